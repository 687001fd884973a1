"""Reads vaporbase.toml."""

import tomllib
import typing
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from schemas.config import Config, SourceSettings
from schemas.errors import InputError
from transforms.ingest.text.conventions import stated_fields
from transforms.ingest.text.units import QUANTITY_OF, check_unit, nearest_unit

DEFAULT_FILE = "vaporbase.toml"


def load_config(path: Path | None = None) -> Config:
    """The file at `path`; without one, ./vaporbase.toml if it exists, or else the defaults."""
    if path is None and not Path(DEFAULT_FILE).exists():
        return Config()
    path = path or Path(DEFAULT_FILE)
    try:
        config = Config.model_validate(_with_listed_sources(_read_toml(path)))
    except ValidationError as error:
        raise InputError("; ".join(_explained(problem) for problem in error.errors()), path) from None
    for number, source in enumerate(config.sources, start=1):
        if not source.path and not source.url:
            raise InputError(f"sources[{number}] needs a path or a url", path)
        if problem := _unit_problem(source) or _equation_problem(source):
            raise InputError(f"sources[{number}].{problem}", path)
    return config.read_from(path)


def settings_from_options(options: Mapping[str, Any]) -> SourceSettings:
    """What a command's flags, or a flow's parameter, say of how to read the files that it is given."""
    try:
        settings = SourceSettings.model_validate(options)
    except ValidationError as error:
        found = (
            _explained({**problem, "loc": ("sources", 0, *problem["loc"])}) for problem in error.errors()
        )
        raise InputError("; ".join(found).replace("sources[1].", "")) from None
    if problem := _unit_problem(settings) or _equation_problem(settings):
        raise InputError(problem)
    return settings


def _unit_problem(source: SourceSettings) -> str | None:
    for role, text in source.units.items():
        if role not in QUANTITY_OF and role != "uncertainty":
            return f"units.{role}: only {', '.join(QUANTITY_OF)} and uncertainty have a unit"
        try:
            if role in QUANTITY_OF:
                check_unit(text, QUANTITY_OF[role])
        except InputError as error:
            close = nearest_unit(text, QUANTITY_OF[role])
            return f"units.{role}: {error}" + (f"; did you mean '{close}'?" if close else "")
    return None


def _equation_problem(source: SourceSettings) -> str | None:
    try:
        stated_fields(source.equation or "")
    except InputError as error:
        return f"equation: {error}"
    return None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the configuration: {error.strerror}", path) from None
    except UnicodeDecodeError:
        raise InputError("the configuration is not UTF-8 text; save it as UTF-8", path) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}", path) from None


def _with_listed_sources(document: dict[str, Any]) -> dict[str, Any]:
    """Takes `[sources.NAME]` as a `[[sources]]` entry with that id."""
    sources = document.get("sources")
    if not isinstance(sources, dict):
        return document
    if not all(isinstance(entry, dict) for entry in sources.values()):
        return {**document, "sources": [sources]}
    return {**document, "sources": [{"id": name, **entry} for name, entry in sources.items()]}


def _explained(problem: Mapping[str, Any]) -> str:
    *parents, last = problem["loc"] or ("the file",)
    place = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in (*parents, last))[1:]
    if problem["type"] == "extra_forbidden":
        keys = list(_model_at(parents).model_fields)
        close = get_close_matches(str(last).lower(), keys, 1)
        return f"unknown key '{place}'; " + (
            f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(keys)}"
        )
    if place == "version":
        return f"version {problem['input']!r} is not one that this vaporbase reads; it reads version 1"
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].split("'")[1::2]
        close = get_close_matches(str(problem["input"]).lower(), choices, 1)
        message += f", not {problem['input']!r}" + (f"; did you mean '{close[0]}'?" if close else "")
    return f"{place}: {message}"


def _model_at(steps: list[Any]) -> type[BaseModel]:
    model: Any = Config
    for step in steps:
        if step in model.model_fields:
            annotation = model.model_fields[step].annotation
            model = next((kind for kind in typing.get_args(annotation) if kind is not str), annotation)
    return typing.cast(type[BaseModel], model)
