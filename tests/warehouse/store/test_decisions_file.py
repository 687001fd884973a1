import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.decisions import Decision
from schemas.errors import InputError
from warehouse.store.decisions import append_decisions, read_decisions

BY_HAND = """\
# Checked against the printed table.
[[decision]]
action = "correct"
author = "steward"
time = 2026-01-05
reason = "lost decimal point"
[[decision.record]]
id = "0123456789abcdef"
set = { value = 630.32 }
"""
STEWARD = """
import sys
from pathlib import Path
from schemas.decisions import Decision
from warehouse.store.decisions import append_decisions

print("ready", flush=True)
sys.stdin.read()
for n in range(15):
    fields = dict(action="reject", author=sys.argv[2], time="2026-01-05", reason="x", record=[{"id": str(n)}])
    append_decisions(Path(sys.argv[1]), [Decision.model_validate(fields)])
"""


def rejection(reason="scatter"):
    signed = {"author": "steward", "time": "2026-01-05T10:00:00Z", "reason": reason}
    return Decision.model_validate({"action": "reject", **signed, "record": [{"id": "abc"}]})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "decisions.toml"


def test_a_missing_file_holds_no_decisions(path):
    assert read_decisions(path) == []


@pytest.mark.parametrize("text", [BY_HAND, BY_HAND.rstrip(), BY_HAND.replace("\n", "\r\n")])
def test_saving_only_appends_to_a_hand_written_file(path, text):
    path.write_bytes(text.encode())
    [before] = read_decisions(path)
    [added] = append_decisions(path, [rejection()])
    assert path.read_bytes().startswith(text.encode())
    assert read_decisions(path) == [before, added]
    assert before.record[0].set == {"value": 630.32}


def test_a_decision_that_is_already_there_is_not_added_again(path):
    append_decisions(path, [rejection()])
    assert append_decisions(path, [rejection()]) == []
    assert len(read_decisions(path)) == 1


@given(reason=st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x1b")).map("a{}z".format))
def test_any_reason_is_read_back_as_written(tmp_path_factory, reason):
    path = tmp_path_factory.mktemp("text") / "decisions.toml"
    append_decisions(path, [rejection(reason + '"""\n[[decision]]\nz')])
    assert [decision.reason for decision in read_decisions(path)] == [reason + '"""\n[[decision]]\nz']


def test_stewards_saving_at_once_lose_nothing(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    stewards = [subprocess.Popen([sys.executable, "-c", STEWARD, path, name], **pipes) for name in "ABC"]
    for steward in stewards:
        steward.stdout.readline()
    for steward in stewards:
        steward.stdin.close()
    assert [steward.wait(120) for steward in stewards] == [0, 0, 0]
    saved = {(decision.author, decision.record[0].id) for decision in read_decisions(path)}
    assert saved == {(name, str(n)) for name in "ABC" for n in range(15)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"correct"', '"fix"', "line 2: action: Input should be 'keep'"),
        ('reason = "lost decimal point"\n', "", "line 2: 'reason' is missing"),
        ('"steward"', '" "', "line 2: 'author' is missing"),
        ("set =", "sett =", "line 2: unknown key 'record.sett'"),
        ("630.32", '"630,32"', "line 2: 'value' takes a number"),
        ("630.32", "nan", "line 2: record.set.value"),
        ("value =", "status =", "line 2: 'status' cannot be corrected"),
        ('"correct"', '"keep"', "line 2: 'keep' changes no values"),
        ("[[decision.record]]", "<<<<<<< HEAD", "line 7: is not valid TOML"),
        ("# Checked", "version = 2 #", "format version 2"),
        ("[[decision]]", "[[decisions]]", "unexpected key 'decisions'"),
    ],
)
def test_a_faulty_file_is_explained_and_never_overwritten(path, old, new, message):
    path.write_text(BY_HAND.replace(old, new))
    for use in (lambda: read_decisions(path), lambda: append_decisions(path, [rejection()])):
        with pytest.raises(InputError, match=r"decisions\.toml") as raised:
            use()
        assert message in str(raised.value)
    assert path.read_text() == BY_HAND.replace(old, new)


def test_an_undo_must_name_an_earlier_decision(path):
    undo = rejection().model_copy(update={"action": "undo", "record": [], "undoes": "unknown"})
    with pytest.raises(InputError, match="no earlier decision 'unknown'"):
        append_decisions(path, [rejection(), undo])
    assert not path.exists()
