"""How chemical names are spelled, and what their stereo marks say."""

import html
import re
import string
import unicodedata
from functools import lru_cache

_FOLD_CASE = bytes.maketrans(
    (string.ascii_uppercase + "[]{}").encode(), (string.ascii_lowercase + "()()").encode()
)
_IGNORED = b" -_.\r"
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ω": "omega"}
_PLAIN = str.maketrans({**_GREEK, **dict.fromkeys("‐‑‒–—−", "-"), **dict.fromkeys("’′`´", "'"), "±": "+-"})
_MARKUP = re.compile(r"</?(?:i|b|em|su[bp]|small)>")
_DOTTED_GREEK = re.compile(rf"\.({'|'.join(_GREEK.values())})\.")
_NITROGEN = re.compile(r"am|im|anil|nitr|az|pyr|morph|urea|indol|ine|cyan")
_GEOMETRY = re.compile(r"(?<![a-z])(cis|trans)(?![a-z])|(?<=[(,\d])([ez])(?=[,)])|^([ez])(?=-)")
_CHIRALITY = re.compile(
    r"\((?:\d*[rs]\*?,?\s?)+\)|\((?:\+|-|\+/?-|\.\+-\.|d|l|dl)\)|^(?:d|l|dl|d,l|r|s|rs|rac|rel)(?=-|\()"
)
_DIASTEREOMER = re.compile(
    r"(?<![a-z])(?:meso|endo|exo|threo|erythro|syn|anti)(?![a-z])|[rs]\*|[rs],\s?\d*[rs]\)"
    r"|\(\d+[a-z]?[. ]*(?:alpha|beta)[. ]*,|\br-\d"
)
_LOCANTS = re.compile(r"^(?:\d+(?:,\d+)*|[omp])-")
_RESPELLINGS = (
    (re.compile(r"^n-|(?<=[ -])n-(?=[a-z]+yl)"), ""),
    (re.compile(r",\s*(?=\d+-[a-z])(?<=[a-z],)|(?<=[a-z]),\s+(?=\d+-[a-z]+ )"), "-"),
    (re.compile(r"^([a-z]+), (.+)-$"), r"\2\1"),
    (re.compile(r"^(.+)ic acid,? (\S+yl) ester$"), r"\2 \1ate"),
    (
        re.compile(
            r"((?:cyclo)?(?:prop|but|pent|hex|hept|oct|non|(?:un|do|tri|tetra)?dec)(?:an|a)?)-([\d,]+)-"
        ),
        r"-\2-\1",
    ),
    (re.compile(r"sulph"), "sulf"),
    (re.compile(r"\s*\((?:l|liq\.?|liquid|anhydrous|absolute|pure|[>≥]?\s*9\d[.\d]*\s*%)\)$"), ""),
    (re.compile(r"\s*\((?:r|hfc|hfo|hcfc|cfc)-?\d+[a-z]*\)$"), ""),
)


def folded(text: str) -> bytes:
    return text.encode(errors="replace").translate(_FOLD_CASE, _IGNORED)


def name_key(name: str) -> str:
    """A name without case, spaces and hyphens: what the name indexes compare."""
    return folded(name).decode()


@lru_cache(maxsize=200_000)
def plain(name: str) -> str:
    """Lower case, with Greek letters spelled out and one kind of dash and space."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.replace("´", "'")).lower().translate(_PLAIN)
    if "<" in name or "&" in name:
        name = html.unescape(_MARKUP.sub("", name))
    return " ".join(_DOTTED_GREEK.sub(r"\1", name.lower()).split())


@lru_cache(maxsize=200_000)
def key_of(name: str) -> str:
    # `plain` changes nothing in such a name that the key keeps.
    is_simple = name.isascii() and name.isprintable() and "<" not in name and "&" not in name
    return name_key(name if is_simple else plain(name))


def spellings(name: str) -> list[str]:
    """The name, then other ways to write the same name, each of which builds on the last."""
    found = [plain(name)]
    for pattern, replacement in _RESPELLINGS:
        found.append(pattern.sub(replacement, found[-1]).lstrip("-"))
    return list(dict.fromkeys(filter(None, found)))


def geometry_marks(name: str) -> tuple[str, ...]:
    """`cis` or `trans` for each such mark in the name, with Z as cis and E as trans."""
    marks = ("".join(groups) for groups in _GEOMETRY.findall(plain(name)))
    return tuple("cis" if mark in ("cis", "z") else "trans" for mark in marks)


def names_a_diastereomer(name: str) -> bool:
    return bool(geometry_marks(name) or _DIASTEREOMER.search(plain(name)))


def without_stereo_marks(name: str) -> str:
    bare = _GEOMETRY.sub("", _CHIRALITY.sub("", plain(name)))
    bare = re.sub(r"\([\d,+ ]*\)", "", bare) if bare != plain(name) else bare
    return re.sub(r",-(?=\d)", ",", bare).strip(" ,;-")


def other_refrigerant_isomer(name: str) -> str:
    """r1336mzz(z) for R1336mzz(E), since the registry may list just one of the two."""
    found = re.fullmatch(r"((?:r|hfo)-?\d+[a-z]*)\(([ez])\)", plain(name))
    return f"{found[1]}({'z' if found[2] == 'e' else 'e'})" if found else plain(name)


def without_locants(name: str) -> str:
    """`xylene` for o-xylene."""
    return _LOCANTS.sub("", plain(name))


def readable(name: str) -> str:
    """Words in lower case, keeping the capitals of N,N-, (E)- and (IV)."""
    words = re.sub(r"[A-Za-z]{3,}", lambda word: _lower_word(word[0]), " ".join(name.split()))
    words = re.sub(r" -(?=\w)|(?<=\w)- (?=\w)", "-", words)
    if not _NITROGEN.search(words):
        # Some tables have a capital for every n before a hyphen.
        words = words.replace("N-", "n-")
    return re.sub(r"\b(cis|trans)(?=\d)", r"\1-", words)


def _lower_word(word: str) -> str:
    return word if re.fullmatch(r"[IVX]+|[A-Z]{3,4}", word) else word.lower()


def is_catalogue_code(name: str) -> bool:
    """PubChem's common name is often a vendor's code, such as ctk0h8827, or a CAS number."""
    return not re.search(r"[a-z]{4}", name.lower()) or bool(re.search(r"\d{4}|^ac1|^unii|^ctk", name.lower()))
