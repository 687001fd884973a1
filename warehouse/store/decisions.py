"""The decisions file. Entries are only ever appended, so hand edits and comments survive."""

import os
import re
import shutil
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock, Timeout
from pydantic import ValidationError

from schemas.decisions import FORMAT_VERSION, Decision
from schemas.errors import InputError

_HEADER = f"""\
# Stewards' decisions, applied in this order by the next `vaporbase build`. Values are in SI units.
# Edit freely: vaporbase only appends to this file.
version = {FORMAT_VERSION}
"""
_ENTRY_START = re.compile(r"\s*\[\[\s*decision\s*\]\]")
_CHANGES = ("set", "scale", "shift")
_LOCK_WAIT_S = 30


def read_decisions(path: Path) -> list[Decision]:
    """The decisions in file order, each with an id. A missing file holds none."""
    return _parse(_read(path), path)


def append_decisions(path: Path, decisions: Sequence[Decision]) -> list[Decision]:
    """Adds those that the file lacks, all or none, and returns them. Safe beside other writers."""
    path = path.resolve()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock"), timeout=_LOCK_WAIT_S):
            text = _read(path)
            known = {decision.id for decision in _parse(text, path)}
            by_id = {decision.id: decision for decision in map(Decision.identified, decisions)}
            added = [decision for decision in by_id.values() if decision.id not in known]
            if added:
                text = _extended(text, added)
                _parse(text, path)
                _replace(path, text)
            return added
    except Timeout:
        raise InputError("another program has kept the file locked; nothing was saved", path) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def explain(error: ValidationError) -> str:
    """The first fault of a decision, in plain words."""
    fault = error.errors()[0]
    place = ".".join(str(part) for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        return f"unknown key '{place}'"
    if fault["type"] in ("missing", "string_too_short"):
        return f"'{place}' is missing"
    cause = fault["msg"].removeprefix("Value error, ")
    return f"{place}: {cause}" if place else cause


def _read(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8-sig")
    except FileNotFoundError:
        return ""
    except UnicodeDecodeError as error:
        raise InputError("is not UTF-8 text", path, error.object.count(b"\n", 0, error.start) + 1) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def _parse(text: str, path: Path) -> list[Decision]:
    starts = [number for number, line in enumerate(text.split("\n"), 1) if _ENTRY_START.match(line)]
    found: dict[str, Decision] = {}
    for index, entry in enumerate(_entries(text, path)):
        line = starts[index] if index < len(starts) else None
        try:
            decision = Decision.model_validate(entry).identified()
        except ValidationError as error:
            raise InputError(explain(error), path, line) from None
        if found.setdefault(decision.id, decision) != decision:
            raise InputError(f"another decision has the id '{decision.id}'", path, line)
        if decision.undoes and (decision.undoes not in found or found[decision.undoes].undoes):
            raise InputError(f"there is no earlier decision '{decision.undoes}' to undo", path, line)
    return list(found.values())


def _entries(text: str, path: Path) -> list[Any]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = str(error)[: place.start()] if place else str(error)
        raise InputError(f"is not valid TOML: {cause}", path, int(place[1]) if place else None) from None
    version = document.pop("version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"has format version {version}; this vaporbase reads {FORMAT_VERSION}", path)
    entries = document.pop("decision", [])
    if document or not isinstance(entries, list):
        key = next(iter(document), "decision")
        raise InputError(f"unexpected key '{key}'; each entry begins with [[decision]]", path)
    return entries


def _extended(text: str, decisions: Sequence[Decision]) -> str:
    addition = "".join(map(_entry_text, decisions))
    if not text.strip():
        return _HEADER + addition
    if not text.endswith("\n"):
        addition = "\n" + addition
    return text + (addition.replace("\n", "\r\n") if "\r\n" in text else addition)


def _entry_text(decision: Decision) -> str:
    fields = decision.model_dump(exclude_defaults=True)
    records, dataset = fields.pop("record", []), fields.pop("dataset", None)
    text = "\n[[decision]]\n" + _lines(fields)
    text += "".join("[[decision.record]]\n" + _lines(record) for record in records)
    return text + ("[decision.dataset]\n" + _lines(dataset) if dataset else "")


def _lines(fields: Mapping[str, Any]) -> str:
    names = sorted(fields, key=lambda name: name in _CHANGES)
    return "".join(f"{name} = {_toml(fields[name])}\n" for name in names)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_toml(inner)}" for name, inner in value.items()) + " }"
    # tomlkit writes the escape character as TOML 1.1 does, which tomllib cannot read.
    return tomlkit.item(value.replace("\x1b", " ") if isinstance(value, str) else value).as_string()


def _replace(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.new")
    with draft.open("wb") as stream:
        stream.write(text.encode())
        stream.flush()
        os.fsync(stream.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path)
