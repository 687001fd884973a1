"""Describes what programs can rely on, in the same way for a release and for the code under test.

It imports nothing of vaporbase's at the top, since record.py runs it in a release's own environment.
"""

import csv
import io
import json
import shlex
import shutil
import tarfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module, metadata
from pathlib import Path
from typing import Literal, get_args, get_origin

import duckdb
import typer

FORMAT_1 = Path(__file__).parent / "format_1"
RECORD = Path(__file__).parent / "released.json"


def unpack_project(folder):
    """The format-1 project: sources, configuration, decisions, and a warehouse of two builds."""
    project = shutil.copytree(FORMAT_1, folder / "project", ignore=shutil.ignore_patterns("*.xz"))
    with tarfile.open(FORMAT_1 / "vaporbase-data.tar.xz") as archive:
        archive.extractall(project, filter="data")
    return project


def command_line():
    [script] = metadata.entry_points(group="console_scripts", name="vaporbase")
    return import_module(script.module)


def call(line, project):
    """Runs `vaporbase LINE` in this process, and returns its exit status, output and errors."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(project), redirect_stdout(out), redirect_stderr(err):
        try:
            command_line().main(shlex.split(line))
        except SystemExit as stop:
            return stop.code or 0, out.getvalue(), err.getvalue()
    return 0, out.getvalue(), err.getvalue()


def commands():
    """Each command's parameters: every spelling of an option, or an argument's position."""
    root = typer.main.get_command(command_line().make_app())
    found = {}
    for name, command in {"vaporbase": root, **root.commands}.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        found[name] = {
            spelling: {
                "required": p.required,
                "values": 0 if getattr(p, "is_flag", False) else p.nargs,
                "repeats": p.multiple,
                "default": json.loads(json.dumps(p.default, default=str)),
                "choices": choices(p.type_descriptor.annotation),
            }
            for p in command.params
            for spelling in (
                [f"argument {arguments.index(p) + 1}"] if p in arguments else p.opts + p.secondary_opts
            )
        }
    return found


def choices(annotation):
    return sorted(get_args(annotation)) if get_origin(annotation) is Literal else []


def keys_of(output):
    """The columns of CSV, or the paths to the keys of JSON. A path to nothing, or to no item, ends in `?`."""
    if not output.startswith(("{", "[")):
        return next(csv.reader(io.StringIO(output)), [])
    return sorted(set(json_paths(json.loads(output))))


def json_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from json_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from json_paths(item, f"{path}[]")
    if value is None or value == []:
        yield f"{path}?"


def database(project):
    with duckdb.connect(project / "vaporbase-data" / "vaporbase.duckdb", read_only=True) as connection:
        columns = connection.sql(
            "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        ).fetchall()
        macros = connection.sql(
            "SELECT function_name, function_type, parameters FROM duckdb_functions() "
            "WHERE NOT internal AND database_name = current_database() ORDER BY ALL"
        ).fetchall()
        methods = connection.sql("SELECT property || ': ' || method FROM methods ORDER BY ALL").fetchall()
    tables = {}
    for table, column, kind in columns:
        if not table.startswith("_") and not column.startswith("_"):
            tables.setdefault(table, {})[column] = kind
    return {
        "tables": dict(sorted(tables.items())),
        "macros": [[name, kind, parameters] for name, kind, parameters in macros if not name.startswith("_")],
        "methods": [name for (name,) in methods],
    }


def paths(project):
    """The files that users reach through the warehouse's links."""
    warehouse = project / "vaporbase-data"
    found = [*warehouse.glob("*.*"), *warehouse.glob("current/*.*"), *warehouse.glob("current/parquet/*")]
    return sorted(path.relative_to(warehouse).as_posix() for path in found if not path.name.startswith("."))


def counts(project):
    """The keys of `counts`, which the webhook's JSON takes from the manifest."""
    return sorted(json.loads((project / "vaporbase-data/current/manifest.json").read_bytes())["counts"])


def configuration():
    from schemas.config import Config

    schema = Config.model_json_schema()
    sections = [schema, *schema["$defs"].values()]
    return sorted({key for section in sections for key in section.get("properties", ())})


def flow(entry_point):
    from prefect.flows import load_flow_from_entrypoint

    loaded = load_flow_from_entrypoint(entry_point)
    described = loaded.parameters.properties
    return {
        "entry_point": entry_point,
        "name": loaded.name,
        "parameters": [[name, described[name].get("default")] for name in described],
    }
