"""Text whose columns are set apart by blanks."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from transforms.ingest.formats.sheet import Row
from transforms.ingest.text.headings import parse_heading

_NUMBER = re.compile(r"(?<!\S)[-−+<>]?\d[\d.,]*(?:[eE][-+]?\d+)?(?:\(\d+\))?(?!\S)")
_RULE = re.compile(r"[\s=+|_-]*[=_-]{4}[\s=+|_-]*")
_GAP = re.compile(r"\s{2,}")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s*±\s*\S+| (?:\([^()]{1,12}\)|\[[^\[\]]{1,12}\]|/ \S+)(?!\S))?)')
_WIDEST = 2_000


def split_at_gutters(lines: Iterable[str]) -> Iterator[Row]:
    """Cuts where every row of the table has blanks, so that an empty cell keeps its place."""
    raws = [line.rstrip("\r\n") for line in lines]
    texts = ["" if _RULE.fullmatch(raw[:_WIDEST]) else raw.expandtabs().rstrip() for raw in raws]
    pieces = [_GAP.split(text.strip()) for text in texts]
    tabular = [len(cells) > 1 and not _is_prose(cells) for cells in pieces]
    spans = _spans([text[:_WIDEST] for text, is_row in zip(texts, tabular, strict=True) if is_row])
    usual = Counter(len(cells) for cells, is_row in zip(pieces, tabular, strict=True) if is_row).most_common(
        1
    )
    # Ragged columns leave too few gutters; the gaps in each line must do.
    is_ragged = bool(usual) and len(spans) < usual[0][0]
    for number, (raw, text, cells) in enumerate(zip(raws, texts, pieces, strict=True), start=1):
        cut = [text[start:end] for start, end in spans]
        if is_ragged:
            yield number, raw, cells if len(cells) in (1, usual[0][0]) else [text]
        else:
            yield (
                number,
                raw,
                cut if " ".join(cut).split() == text.split() and _is_cut(cut, cells) else [text],
            )


def split_at_blanks(lines: Iterable[str]) -> Iterator[Row]:
    """Cuts at every run of blanks, but keeps a unit with its heading and a name's words together."""
    width = 0
    for number, line in enumerate(lines, start=1):
        cells = [quoted or word for quoted, word in _WORD.findall(line.lstrip("# "))]
        if _RULE.fullmatch(line[:_WIDEST]):
            cells = []
        elif sum(parse_heading(cell).role is not None for cell in cells[:50] if not cell[:1].isdigit()) > max(
            1, len(cells) / 2
        ):
            width = len(cells) if parse_heading(cells[0]).role == "name" else 0
        elif line.startswith("#") or not _NUMBER.search(line):
            cells = cells if all(len(cell) < 9 for cell in cells) and line[0] != "#" else [line]
        elif width and len(cells) > width and not _NUMBER.search(" ".join(cells[: len(cells) - width + 1])):
            cells = [" ".join(cells[: len(cells) - width + 1]), *cells[len(cells) - width + 1 :]]
        yield number, line.rstrip("\r\n"), cells


def _is_prose(cells: list[str]) -> bool:
    has_value = any(_NUMBER.match(cell) for cell in cells)
    return not has_value and sum(parse_heading(cell).role is not None for cell in cells[:50]) < 2


def _is_cut(cut: list[str], pieces: list[str]) -> bool:
    """Whether the cuts fell in gaps, and not between the words of a title."""
    return sum(bool(cell.strip()) for cell in cut) <= len(pieces)


def _spans(rows: list[str]) -> list[tuple[int, int | None]]:
    used = np.zeros(max(map(len, rows), default=0), dtype=bool)
    for shape in {re.sub(r"\S", "x", row) for row in rows}:
        used[: len(shape)] |= np.frombuffer(shape.encode("ascii", "replace"), np.uint8) == ord("x")
    profile = "".join("x" if taken else " " for taken in used)
    starts = [0, *(gap.end() - 1 for gap in re.finditer(r"(?<=x) {2,}", profile))]
    return list(zip(starts, [*starts[1:], None], strict=True))
