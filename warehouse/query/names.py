"""Which of a warehouse's compounds a text means.

The warehouse's own names answer first, through SQL's `find_compound`. Only a text that they lack is passed
to the resolver, which is slow to load.
"""

import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING

from transforms.naming import everyday

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_LONGEST_TEXT = 2000
CAS_SHAPE = re.compile(r"[0-9]+-[0-9]{2}-[0-9]")
_EACH_TEXT = """(SELECT unnest(from_json($texts, '["VARCHAR"]')) AS text)"""


class NameIndex:
    """The warehouse's spellings in memory. It gives what `find_compound` would, or else None."""

    _EXACT = """SELECT _spelling, substr(min(_closeness(_spelling, _spelling, _kind) || _id), 2)
                FROM _spellings() GROUP BY 1"""
    _ANY_CASE = """SELECT lower(_spelling), min(_id) FROM _spellings()
                   WHERE _kind NOT IN ('smiles', 'formula') GROUP BY 1"""

    def __init__(self, database: "DuckDBPyConnection") -> None:
        self._database = database

    def get(self, text: str) -> str | None:
        text = everyday.with_plain_digits(text.strip())
        # A capital in a Greek letter or an id's prefix changes the key that the macro searches by.
        is_caseless = text.isascii() and ":" not in text
        return self._exact.get(text) or (self._any_case.get(text.lower()) if is_caseless else None)

    @cached_property
    def _exact(self) -> dict[str, str]:
        return self._read(self._EXACT)

    @cached_property
    def _any_case(self) -> dict[str, str]:
        return self._read(self._ANY_CASE)

    def _read(self, query: str) -> dict[str, str]:
        cursor = self._database.cursor()
        return dict(cursor.execute(query).fetchall()) if _has_vetted_names(cursor) else {}


def find_compounds(
    database: "DuckDBPyConnection", texts: Iterable[str], aliases: Mapping[str, str] | None = None
) -> dict[str, str | None]:
    """For each distinct text, its compound's id; None if the warehouse lacks it or the text is unclear."""
    found = find_by_own_names(database, texts)
    unknown = [
        text
        for text, compound_id in found.items()
        if not compound_id and 0 < len(text.strip()) <= _LONGEST_TEXT and not everyday.meaning_of(text)
    ]
    if unknown:
        from transforms.identity import resolve_text

        resolved = resolve_text(map(_encodable, unknown), aliases)
        resolved = resolved.astype(object).where(resolved.notna(), None).to_dict("records")
        found |= zip(unknown, held_ids(partial(ask_sql, database), resolved), strict=True)
    return found


def find_by_own_names(database: "DuckDBPyConnection", texts: Iterable[str]) -> dict[str, str | None]:
    """As `find_compounds`, with no help from the resolver."""
    asked = {text: _encodable(text).strip() for text in texts}
    found = _find_by_cas(database, asked.values())
    if rest := {spelling: spelling for spelling in asked.values() if spelling not in found}:
        found |= (ask_sql if _has_vetted_names(database) else _find_in_first_format)(database, rest)
    return {text: found[spelling] for text, spelling in asked.items()}


def held_ids(
    find: Callable[[Collection[str]], dict[str, str | None]], resolved: list[dict]
) -> list[str | None]:
    """The warehouse's id for each of the resolver's compounds, also in a release with other ids."""
    spellings = [[] if row["is_unclear"] else _ids_then_and_now(row) for row in resolved]
    found = find({spelling for listed in spellings for spelling in listed})
    return [next(filter(None, map(found.get, listed)), None) for listed in spellings]


def _ids_then_and_now(compound: dict) -> list[str]:
    from transforms.identity.builtin import former_ids

    compound_id = compound["compound_id"]
    if not compound_id or compound_id.startswith("name:"):
        return []
    return [compound_id, *former_ids().get(compound_id, ()), compound_id.removeprefix("cas:")]


def ask_sql(database: "DuckDBPyConnection", texts: Iterable[str]) -> dict[str, str | None]:
    """What `find_compound` says of each text."""
    query = f"SELECT text, find_compound(text) FROM {_EACH_TEXT}"
    distinct = list(dict.fromkeys(texts))
    return dict(database.execute(query, {"texts": json.dumps(distinct)}).fetchall()) if distinct else {}


def _find_by_cas(database: "DuckDBPyConnection", texts: Iterable[str]) -> dict[str, str | None]:
    """A compound's own CAS number is found ten times faster than among the synonyms."""
    if not (numbers := list(filter(CAS_SHAPE.fullmatch, texts))):
        return {}
    query = """SELECT cas, min(compound_id) FROM compounds
               WHERE cas IN (SELECT unnest(string_split($numbers, ' '))) GROUP BY cas HAVING count(*) = 1"""
    return dict(database.execute(query, {"numbers": " ".join(numbers)}).fetchall())


def _has_vetted_names(database: "DuckDBPyConnection") -> bool:
    return "search_key" in [
        column[0] for column in database.execute("FROM compound_synonyms LIMIT 0").description
    ]


def _find_in_first_format(database: "DuckDBPyConnection", asked: Mapping[str, str]) -> dict[str, str | None]:
    """Such a warehouse has the registry's obscure synonyms, so a short one must be its compound's name."""
    query = f"""
        SELECT text, compound_id, lower(name) = lower(text) OR smiles IS NULL
        FROM (SELECT text, find_compound(text) AS compound_id FROM {_EACH_TEXT})
        JOIN compounds USING (compound_id)
    """
    meanings = {text: everyday.meaning_of(text) for text in asked.values()}
    numbers = {text: m.cas for text, m in meanings.items() if isinstance(m, everyday.Meaning)}
    rows = database.execute(query, {"texts": json.dumps([*meanings, *numbers.values()])}).fetchall()
    listed = {text: compound_id for text, compound_id, _ in rows}
    own = {text for text, _, is_own in rows if is_own}
    by_formula = f"""
        SELECT text, min(compound_id) FROM {_EACH_TEXT} JOIN compounds ON formula = text
        GROUP BY 1 HAVING count(*) = 1
    """
    formulas = dict(database.execute(by_formula, {"texts": json.dumps(list(meanings))}).fetchall())

    def found(text: str) -> str | None:
        if text in numbers:
            return listed.get(numbers[text])
        if meanings[text]:
            return None
        is_trusted = text in own or not everyday.is_short(text) or text.replace("-", "").isdigit()
        return formulas.get(text) or (listed.get(text) if is_trusted else None)

    return {text: found(spelling) for text, spelling in asked.items()}


def _encodable(text: str) -> str:
    """A shell can pass bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()
