"""vaporbase beside a project's own `flows`, `transforms`, `schemas` and `warehouse`."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from vaporbase._internal import PACKAGES

ROOT = Path(__file__).parents[2]

ASK = """
import sys
{first}
from vaporbase.cli.main import main
import flows, schemas

try:
    main(["show", "toluene", "--warehouse", sys.argv[1]])
finally:
    print(flows.OWNER, "and", schemas.OWNER)
"""

LIST_KERNELS = """
import vaporbase._internal.transforms.antoine.search as search
folders = {value.stats.cache_path for value in vars(search).values() if hasattr(value, "py_func")}
print(*folders - {None}, sep="\\n")
"""


def run(code, *arguments, cwd):
    done = subprocess.run([sys.executable, "-c", code, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("first", ["import flows, schemas", ""], ids=["theirs first", "ours first"])
def test_each_side_keeps_its_modules(project_with_namesakes, small_warehouse, first):
    lines = run(ASK.format(first=first), small_warehouse, cwd=project_with_namesakes)
    assert "108-88-3" in "".join(lines)
    assert lines[-1] == "the user and the user"


def test_without_namesakes_there_is_one_copy_of_each_module():
    import flows.rebuild
    import vaporbase.flow

    assert vaporbase.flow.rebuild is flows.rebuild.rebuild


def test_kernels_under_the_long_names_have_a_cache_of_their_own(project_with_namesakes):
    [folder] = run(LIST_KERNELS, cwd=project_with_namesakes)
    assert "vaporbase-kernels" in Path(folder).parts


def test_no_module_is_named_in_a_way_that_cannot_be_redirected():
    def is_ours(name):
        return isinstance(name, str) and name.partition(".")[0] in PACKAGES

    def named_in_a_string(node):
        function = ast.unparse(node.func).rpartition(".")[2]
        if function not in ("import_module", "files", "PackageLoader", "find_spec") or not node.args:
            return False
        text = node.args[0].values[0] if isinstance(node.args[0], ast.JoinedStr) else node.args[0]
        return is_ours(getattr(text, "value", None))

    faults = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for package in ("vaporbase", *PACKAGES)
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and named_in_a_string(node)
    ]
    assert faults == [], "derive the module's name from __package__"

    top = ast.walk(ast.parse((ROOT / "vaporbase" / "__init__.py").read_bytes()))
    imported = [node.module for node in top if isinstance(node, ast.ImportFrom) and is_ours(node.module)]
    assert imported == [], "vaporbase/__init__.py is loaded before imports can be redirected"
