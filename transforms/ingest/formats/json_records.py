"""JSON and JSON Lines: lists of records, nested lists of them, or lists by column."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schemas.config import Limits
from transforms.ingest.faults import LineError
from transforms.ingest.formats.sheet import Sheet, check_columns, sheet_of
from transforms.ingest.text.headings import heading_key, parse_heading
from transforms.ingest.text.numbers import parse_number

_TOKEN = re.compile(r'"(?:[^"\\]+|\\.)*+"|[{}\n]')
_BETWEEN_DOCUMENTS = re.compile(r"(?:[\s,\x1e\ufeff]+|(?://|#|```)[^\n{}]*)*+")
_SURROGATE = re.compile("[\ud800-\udfff]")
_STATE = re.compile(
    r"(?:normal)?(critical|crit|boiling|triple|melting)(?:point|state|properties|parameters)?"
)
_SYMBOLS = {"t": "temperature", "p": "pressure", "v": "volume"}
_SYMBOL = re.compile(r"^[tpv](?![a-z])", re.I)
_QUANTITY_OF_A_STATE = re.compile(r"(?:[tpv]|temperature|pressure|volume|density)(?![a-z]).*", re.I)
_ONE_ATMOSPHERE = (1, 760, 101_325, 101.325, 1013.25, 1.01325, 0.101325)

Record = tuple[int, dict[str, str]]


class _Object(dict[str, Any]):
    line = 0


def read_json(text: str, limits: Limits) -> Sheet:
    """A record's number is its line, or its position where records share a line."""
    try:
        records = [record for document in _documents(text) for record in _records(document, {}, 0)]
    except json.JSONDecodeError as error:
        raise LineError(f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise LineError("the JSON is nested too deeply") from None
    numbers = [line for line, _ in records]
    if len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(numbers) + 1))
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    check_columns(len(keys))
    table = [keys, *([record.get(key, "") for key in keys] for _, record in records)]
    rows = ((number, "\t".join(cells), cells) for number, cells in zip([0, *numbers], table, strict=True))
    return replace(sheet_of(rows, limits), typed=True)


def _documents(text: str) -> Iterator[Any]:
    lines = _opening_lines(text)

    def located(pairs: list[tuple[str, Any]]) -> _Object:
        found = _Object((_text(key), value) for key, value in pairs)
        found.line = next(lines, 0)
        if len(found) < len(pairs):
            raise LineError("an object has the same key twice", found.line)
        return _with_states_unnested(found)

    decoder = json.JSONDecoder(object_pairs_hook=located, parse_float=str, parse_int=str, parse_constant=str)
    position = 0
    while (gap := _BETWEEN_DOCUMENTS.match(text, position)) and gap.end() < len(text):
        document, position = decoder.raw_decode(text, gap.end())
        yield document


def _with_states_unnested(node: _Object) -> _Object:
    """`"critical": {"temperature": 563}` becomes `"critical temperature": 563`, which is not a point."""
    for key, block in list(node.items()):
        state = _STATE.fullmatch(heading_key(key)) if isinstance(block, dict) else None
        if not state or (state[1] == "boiling" and _is_at_other_pressure(block)):
            continue
        word = {"crit": "critical"}.get(state[1], state[1])
        for inner in list(block):
            if _QUANTITY_OF_A_STATE.fullmatch(inner):
                spelled_out = _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0].lower()], inner)
                node.setdefault(f"{word} {spelled_out}", block.pop(inner))
        if not block:
            del node[key]
    return node


def _is_at_other_pressure(block: dict[str, Any]) -> bool:
    """Whether a boiling temperature comes with a pressure other than one atmosphere, in any unit."""
    stated = (_text(value) for key, value in block.items() if parse_heading(key).role == "pressure")
    return any(parse_number(text).value not in (0, *_ONE_ATMOSPHERE) for text in stated if text)


def _opening_lines(text: str) -> Iterator[int]:
    """The line on which each object opens, in the order in which objects close."""
    line, opened = 1, []
    for token in map(re.Match.group, _TOKEN.finditer(text)):
        if token == "\n":
            line += 1
        elif token == "{":
            opened.append(line)
        elif token == "}" and opened:
            yield opened.pop()


def _records(node: Any, inherited: dict[str, str], line: int) -> Iterator[Record]:
    """Each innermost record, with the plain fields of the objects around it."""
    if isinstance(node, list):
        if node and all(isinstance(item, list) for item in node):
            yield from _records(
                [_Object(zip(map(_text, node[0]), row, strict=False)) for row in node[1:]], inherited, line
            )
        else:
            for item in node:
                yield from _records(item, inherited, line)
    elif isinstance(node, _Object):
        yield from _object_records(node, inherited, node.line or line)


def _object_records(node: _Object, inherited: dict[str, str], line: int) -> Iterator[Record]:
    content: dict[str, Any] = dict(node)
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        content["data"] = [content.pop("columns"), *content["data"]]
        content.pop("index", None)
    content.pop("schema", None)
    units = content.pop("units") if isinstance(content.get("units"), dict) else {}
    fields = inherited | {f"{key} unit": _text(unit) for key, unit in units.items()}
    columns = {}
    children: list[tuple[str, Any]] = []
    for key, value in content.items():
        if isinstance(value, dict) and value and all(name.isdecimal() for name in value):
            value = list(value.values())  # pandas writes a column as an object by row number
        if not isinstance(value, dict | list):
            fields[key] = _text(value)
        elif (
            isinstance(value, dict)
            and "value" in value
            and not value.keys() - {"value", "unit", "units", "uncertainty"}
        ):
            spread = f" ± {_text(value['uncertainty'])}" if value.get("uncertainty") else ""
            unit = _text(value.get("unit") or value.get("units"))
            fields[key] = f"{_text(value['value'])}{spread} {unit}" if value["value"] else ""
        elif isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
            if parse_heading(key).role:
                columns[key] = value
        else:
            children.append((key, value))
    groups = [(key, value) for key, value in children if _is_flat(value)]
    is_by_compound = len(groups) > 1 and bool(groups[0][1].keys() & groups[1][1].keys()) and not fields
    if not is_by_compound:
        fields |= {name: _text(cell) for _, group in groups for name, cell in group.items()}
        children = [(key, value) for key, value in children if not _is_flat(value)]
    if len({len(values) for values in columns.values()}) > 1:
        raise LineError(f"the lists {', '.join(columns)} differ in length", line)
    found = [
        (line, fields | dict(zip(columns, map(_text, cells), strict=True)))
        for cells in zip(*columns.values(), strict=True)
    ]
    for key, child in children:
        named = (
            {"name": key} if is_by_compound or (len(children) > 1 and not fields and _is_name(key)) else {}
        )
        nested = list(_records(child, fields | named, line))
        # A list of authors, say, holds no records.
        found += [
            r
            for r in nested
            if any(parse_heading(k).role not in (None, "name") for k in r[1].keys() - fields)
        ]
    yield from found or [(line, fields)] * bool(fields)


def _is_flat(value: Any) -> bool:
    return isinstance(value, dict) and not any(isinstance(cell, dict | list) for cell in value.values())


def _is_name(key: str) -> bool:
    return key.lower() not in ("data", "points", "records", "rows", "items", "constants", "results")


def _text(value: Any) -> str:
    return "" if value is None else _SURROGATE.sub("\ufffd", str(value))
