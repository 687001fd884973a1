"""From bytes to text."""

import codecs
import re

from transforms.ingest.faults import LineError, setting

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 read as Shift-JIS gives lone rare kanji and half-width kana, never these.
_JAPANESE = re.compile("[ぁ-ヿα-ω℃°±×−（）　]|[一-鿿]{2}|[ｦ-ﾟ]{3}")
_WESTERN_NEIGHBOUR = re.compile("[a-z][一-鿿]+[a-z]")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a notice if its encoding had to be inferred. A byte-order mark outranks `encoding`."""
    stated = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    name = stated or _unmarked_utf16(content[:2000]) or "utf-8"
    try:
        text, notices = content.decode(name), []
    except UnicodeDecodeError as error:
        if stated or name != "utf-8":
            raise _undecodable(f"is not valid {name} text", content, error.start) from None
        text, name = _legacy(content, error.start)
        notices = [f"not UTF-8, so read as {name}; if that garbles names, {setting('encoding')}"]
    if "\0" in text.rstrip("\0"):
        raise LineError("holds binary data, not a table in any format that can be read")
    return text.lstrip("\ufeff").rstrip("\0\x1a"), tuple(notices)


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(content: bytes, first_fault: int) -> tuple[str, str]:
    japanese, western = (_attempt(content, name) for name in ("cp932", "cp1252"))
    if japanese and (not western or _JAPANESE.search(_WESTERN_NEIGHBOUR.sub("", japanese))):
        return japanese, "Shift-JIS"
    if western is None:
        raise _undecodable("is not UTF-8, UTF-16, Windows-1252 or Shift-JIS text", content, first_fault)
    # Lines pasted together from two programs.
    lines = (_attempt(line, "utf-8") or line.decode("cp1252") for line in content.splitlines(keepends=True))
    return "".join(lines), "Windows-1252"


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _undecodable(cause: str, content: bytes, position: int) -> LineError:
    return LineError(
        f"{cause}; save it as UTF-8, or {setting('encoding')}", content.count(b"\n", 0, position) + 1
    )
