"""The text columns of a table: which compound a row is about, its phase, origin and reference."""

import re
import unicodedata
from collections.abc import Callable

import pandas as pd

from schemas.config.sources import IDENTIFIER_ROLES
from transforms.ingest.collector import Harvest
from transforms.ingest.tables.table import Column, Table
from transforms.ingest.text.headings import heading_key, parse_heading
from transforms.ingest.text.numbers import is_missing

_DITTO = ('"', "''", "″", "〃", "”", "ditto", "do.", "idem", "同上")
_PHASES = {
    "liquid": """l liq liquid lv vl lg vle liquidgas liquidvapor liquidvapour supercooledliquid scl
        subcooledliquid flussig liquide 液 液体""",
    "solid": """s sol solid c cr crystal crystalline sv sg sub subl
        sublimation ice solidgas solidvapor solidvapour fest solide 固 固体""",
}
_ORIGINS = {
    "measured": "measured meas m exp expt exptl experiment experimental measurement observed obs",
    "estimated": "estimated estimate est estd predicted prediction pred calculated calc calcd computed",
    "compiled": "compiled handbook literature lit ext extrapolated",
    "correlation": "correlation correlated smoothed fitted",
}
_PHASE_OF, _ORIGIN_OF = (
    {word: term for term, words in terms.items() for word in words.split()} for terms in (_PHASES, _ORIGINS)
)
_SMILES = r"(?:Cl|Br|[CNOSPFIcnos\d()=#/\\.-]|\[[^\]]+\])+"
# A ring label comes in pairs, so a lone digit is a count of atoms.
_FORMULA_OR_NUMBER = r"\D*\d\D*|[\d-]+|(?:[A-Z][a-z]?[2-9]?)+[2-9]"
_POLYMORPH = re.compile(r"(?:(?<=^cr)|(?<=^crystal)|(?<=^solid)|(?<=^ice))(?:[iv]+h?|\d|[αβγ])$")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
# Blanks are a way of writing only if there are many; a few are omissions.
_LEAST_SHARE_OF_BLANKS = 0.25


def by_value(cells: pd.Series, change: Callable[[str], str | None]) -> pd.Series:
    """`change` of each cell, worked out once for each distinct one."""
    codes, texts = pd.factorize(cells)
    return pd.Series(
        pd.array([change(text) for text in texts.tolist()], dtype="str").take(codes), cells.index
    )


def read_labels(
    table: Table, harvest: Harvest, default_name: str | None, in_blocks: bool = True
) -> pd.DataFrame:
    """source_row, raw, the identifiers, reference, method and dataset of each row."""
    columns = {role: column for role in IDENTIFIER_ROLES if (column := table.column(role) or None)}
    if not columns and (unheaded := _unheaded_names(table)):
        columns = {"name": unheaded}
    labels = pd.DataFrame({f"reported_{role}": _text(table, column) for role, column in columns.items()})
    if "name" in columns and "smiles" not in columns and _holds_smiles(labels["reported_name"]):
        labels = labels.rename(columns={"reported_name": "reported_smiles"})
    blocks = table.body.rows["block"]
    notes = {
        role: _text(table, c) for role in ("reference", "method", "dataset") if (c := table.column(role))
    }
    described = pd.DataFrame(notes, index=blocks.index)
    if not columns:
        labels = pd.DataFrame({"reported_name": _names_from_outside(table, harvest, default_name)})
    elif (unnamed := labels.isna().all(axis="columns")).any():
        if table.settings.compound:
            labels.loc[unnamed, "reported_name"] = table.settings.compound
        elif in_blocks:
            labels, described = _filled_down(table, labels, described, unnamed, harvest)
    return pd.concat([table.body.rows[["source_row", "raw"]], labels, described], axis="columns")


def read_phases(table: Table) -> tuple[pd.Series, pd.Series]:
    """Each row's phase, or null; and its problem, where the cell is no phase that we know."""
    nothing = pd.Series("", table.body.rows.index, dtype="str")
    column = table.column("phase")
    if column is None:
        return nothing.mask(nothing == ""), nothing
    cells = _text(table, column)
    # Only a question can leave the phase to the melting point.
    known = _PHASE_OF | ({"stable": "stable"} if table.purpose == "queries" else {})
    phases = by_value(cells.fillna(""), lambda text: known.get(_POLYMORPH.sub("", heading_key(text))))
    # Under `state` there may be something else altogether.
    unknown = cells.notna() & phases.isna() & (column.heading.name != "state" or phases.notna().any())
    return phases, nothing.mask(unknown, "the phase '" + cells[unknown] + "' is neither liquid nor solid")


def read_origins(table: Table, harvest: Harvest, of: str | None = None) -> pd.Series:
    """Each row's origin, or null, from the mark for one property or else from the row's."""
    origins = pd.Series(None, table.body.rows.index, dtype="str")
    own = [*table.having("origin", of), *table.having("reference", of)] if of else []
    for column in (*own, *table.having("origin"), *table.having("method"), *table.having("reference")):
        if column.heading.role == "reference" and column.heading.name != "source":
            continue
        cells, name = table.cells(column), column.heading.name
        words = {
            text: "x" if text == "*" else heading_key(text) for text in cells.unique() if not is_missing(text)
        }
        meaning = _ORIGIN_OF | _marks(name, set(words.values()))
        origins = origins.fillna(
            by_value(cells, {text: meaning.get(word) for text, word in words.items()}.get)
        )
        unknown = [text for text, word in words.items() if word not in meaning]
        if unknown and column.heading.role == "origin" and (name == "origin" or len(unknown) < len(words)):
            harvest.notice(
                f"'{unknown[0]}' under '{column.heading.text}' is no mark of origin, and was left out"
            )
    return origins


def _marks(heading: str, words: set[str]) -> dict[str, str]:
    """The marks whose meaning depends on the heading, or on the other marks."""
    if stated := _ORIGIN_OF.get(heading.removeprefix("is")):
        opposite = "measured" if stated == "estimated" else "estimated"
        return dict.fromkeys(_YES, stated) | dict.fromkeys(_NO, opposite)
    if "m" in words:
        return dict.fromkeys("epc", "estimated")
    return (
        {"e": "measured", "c": "estimated", "p": "estimated"} if words & {"p", "c"} and "e" in words else {}
    )


def _text(table: Table, column: Column) -> pd.Series:
    is_symbolic = column.heading.role in ("name", "formula", "smiles")

    def tidied(text: str) -> str | None:
        # Na and Nd are elements.
        if is_missing(text) and not (is_symbolic and text in ("Na", "Nd")):
            return None
        bare = re.sub(r'^="(.*)"$|^\'(\d.*)', r"\1\2", text)
        return " ".join(unicodedata.normalize("NFC", bare).split())

    cells = by_value(table.cells(column), tidied)
    dittos = cells.isin(_DITTO)
    return (
        cells.mask(dittos, cells.fillna("").mask(dittos).ffill()).replace("", None) if dittos.any() else cells
    )


def _holds_smiles(names: pd.Series) -> bool:
    """Among nothing but SMILES, CO is methanol."""
    distinct = pd.Series(names.dropna().unique(), dtype="str")
    is_smiles = distinct.str.fullmatch(_SMILES) & ~distinct.str.fullmatch(_FORMULA_OR_NUMBER)
    return bool(is_smiles.all() and distinct.str.contains("CC|cc|[=#]").any())


def _unheaded_names(table: Table) -> Column | None:
    """A column of words under no heading, or under one that we do not know, may well name compounds."""
    if table.settings.compound:
        return None
    for column in table.columns:
        cells = table.cells(column)
        words = cells[cells.str.contains(r"\pL{3}|^\d+-\d\d-\d$|^R-?\d|\p{Han}|\p{Katakana}")]
        if column.heading.role or len(words) <= (cells != "").sum() / 2:
            continue
        if column.position == 0 and not column.heading.text:
            return column
        is_remark = re.search(r"(?i)note|comment|remark|date|time|operator|instrument", column.heading.text)
        if words.nunique() > 1 and column.heading.text.strip() and not is_remark:
            raise table.error(
                f"no column is headed as a compound, but '{column.heading.text}' may be one; in this file's "
                f'[[sources]] entry, set columns = {{ name = "{column.heading.text}" }}, or '
                'compound = "…" if all rows are of one compound'
            )
    return None


def _names_from_outside(table: Table, harvest: Harvest, default_name: str | None) -> pd.Series:
    """For a table with no compound column: the setting, a line above the rows, or the file's name."""
    blocks = table.body.rows["block"].astype("str")
    if table.settings.compound:
        return pd.Series(table.settings.compound, blocks.index, dtype="str")
    for title in table.titles:
        label, *rest = re.split(r"\s*[:=]\s*,?\s*|, ", title.lstrip("# "), maxsplit=1)
        if rest and rest[0] and parse_heading(label).role in IDENTIFIER_ROLES[:-1]:
            default_name = rest[0]
            break
    else:
        if table.titles and (table.is_stacked or (blocks != "").any()):
            default_name = table.titles[-1].lstrip("# ")
    if (blocks != "").any():
        harvest.notice(
            f"lines such as '{blocks[blocks != ''].iloc[0]}' were taken to name the rows below them"
        )
    return blocks.replace("", default_name)


def _filled_down(
    table: Table, labels: pd.DataFrame, described: pd.DataFrame, unnamed: pd.Series, harvest: Harvest
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A compound that is named once for a block of rows: in its first row, or on a line above it."""
    blocks = table.body.rows["block"]
    opens = unnamed & (blocks != "") & (blocks != blocks.shift())
    labels.loc[opens, labels.columns[0]] = blocks[opens]
    unnamed = unnamed & ~opens
    keys = labels.fillna("")
    is_repeated = (keys == keys.shift()).all(axis="columns") & ~unnamed
    if is_repeated.any() or unnamed.mean() < _LEAST_SHARE_OF_BLANKS or unnamed.all():
        return labels, described
    harvest.notice(f"{unnamed.sum():,} rows name no compound, and were given the one above them")
    block = (~unnamed).cumsum()
    once = [name for name in described if described.loc[unnamed, name].isna().all()]
    return labels.groupby(block).ffill(), described.assign(**described[once].groupby(block).ffill())
