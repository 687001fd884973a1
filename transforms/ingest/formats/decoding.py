"""From bytes to text."""

import codecs
import re
import unicodedata

from transforms.ingest.faults import LineError, setting

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other code pages read as Shift-JIS give lone rare kanji and half-width kana, never these.
# Ranges this wide are slow to compile, so that is left to the few files that need them.
_JAPANESE = "[ぁ-ヿα-ω℃°±×−（）　]|[一-鿿]{2}"
_NOT_JAPANESE = "[a-z][一-鿿]+[a-z]|[一-鿿]*[｡-ﾟ][｡-ﾟ一-鿿]*"
# Western words never have this many accents in a row; Cyrillic or Chinese read as Windows-1252 does.
_NOT_WESTERN = re.compile("[\xa1-\xff]{4}")
_BINARY = "holds binary data, not a table in any format that can be read"
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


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
    if len(_CONTROL.findall(text[:4000])) > 2:
        raise LineError(_BINARY)
    # Fixed-width exports pad with NULs.
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\0", " ")
    return unicodedata.normalize("NFC", text), tuple(notices)


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(content: bytes, first_fault: int) -> tuple[str, str]:
    if len(_CONTROL.findall(content[:4000].decode("latin-1"))) > 2:
        raise LineError(_BINARY)
    japanese, western = (_attempt(content, name) for name in ("cp932", "cp1252"))
    if japanese and _reads_as_japanese(re.sub(_NOT_JAPANESE, "", japanese) if western else japanese):
        return japanese, "Shift-JIS"
    # Text pasted together from two programs keeps the part that is UTF-8.
    mixed = content.decode("utf-8", "surrogateescape")
    strays = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    is_mostly_utf8 = len(content) - len(mixed) >= len(_STRAY_BYTE.findall(mixed))
    text = strays if is_mostly_utf8 or western is None else western
    if "\ufffd" in text or _NOT_WESTERN.search(text):
        raise _undecodable("is not UTF-8, UTF-16, Windows-1252 or Shift-JIS text", content, first_fault)
    return text, "Windows-1252"


def _reads_as_japanese(text: str) -> bool:
    """Shift-JIS has its signs, kana and everyday kanji first, and the rare kanji from 0x99 on."""
    return any(max(found[0].encode("cp932")[::2]) < 0x99 for found in re.finditer(_JAPANESE, text))


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _undecodable(cause: str, content: bytes, position: int) -> LineError:
    return LineError(
        f"{cause}; save it as UTF-8, or {setting('encoding')}", content.count(b"\n", 0, position) + 1
    )
