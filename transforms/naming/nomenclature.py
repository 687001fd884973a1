"""Structures from systematic names of chains and simple rings, where OPSIN cannot run or finds no structure.

A name is read only if it leaves no choice: every substituent needs its locant, unless all places are alike.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count

from transforms.naming import names

_LONGEST_NAME = 120
_UNITS = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_TENS = ("dec", "cos", "triacont", *(f"{unit}cont" for unit in _UNITS[4:]))
_CHAINS = {
    **{unit + ten: 10 * tens + ones for tens, ten in enumerate(_TENS, 1) for ones, unit in enumerate(_UNITS)},
    **{
        stem: n
        for n, stem in enumerate(("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non"), 1)
    },
    **{"undec": 11, "eicos": 20, "icos": 20, "heneicos": 21, "henicos": 21, "hect": 100},
}
_MULTIPLIERS = {
    **{"": 1, "di": 2, "bis": 2, "tris": 3, "tetrakis": 4},
    **{unit: n for n, unit in enumerate(_UNITS) if n > 2},
    **{f"{stem}a": n for stem, n in _CHAINS.items() if 10 <= n < 30},
}
_HALOGENS = {"fluoro": "F", "chloro": "Cl", "bromo": "Br", "iodo": "I"}
_RADICALS = {
    **{"isopropyl": "C(C)C", "isobutyl": "CC(C)C", "secbutyl": "C(C)CC", "tertbutyl": "C(C)(C)C"},
    **{"isopentyl": "CCC(C)C", "neopentyl": "CC(C)(C)C", "tertpentyl": "C(C)(C)CC", "vinyl": "C=C"},
    **{
        "allyl": "CC=C",
        "benzyl": "Cc9ccccc9",
        "trifluoromethyl": "C(F)(F)F",
        "trimethylsilyl": "[Si](C)(C)C",
    },
}
_GROUPS = {
    **_HALOGENS,
    **{
        "nitro": "[N+](=O)[O-]",
        "hydroxy": "O",
        "amino": "N",
        "cyano": "C#N",
        "oxo": "=O",
        "azido": "N=[N+]=[N-]",
    },
    **{"acetoxy": "OC(C)=O", "acetyl": "C(C)=O", "dimethylamino": "N(C)C", "diethylamino": "N(CC)CC"},
}
_REPLACEMENTS = {"oxa": "O", "thia": "S"}
# What a suffix adds to its carbon. `*` is where an ester's alkyl group goes, or the groups on a nitrogen.
_SUFFIXES = {"ol": "(O)", "one": "(=O)", "thiol": "(S)", "amine": "(N*)"}
_END_SUFFIXES = {
    "al": "(=O)",
    "oicacid": "(=O)(O)",
    "oate": "(=O)(O*)",
    "nitrile": "(#N)",
    "amide": "(=O)(N*)",
}
_BENZENES = {
    **{"benzene": "", "phenyl": "", "phenol": "(O)", "aniline": "(N*)", "toluene": "(C)", "anisole": "(OC)"},
    **{"benzoicacid": "(C(=O)O)", "benzoate": "(C(=O)O*)", "benzamide": "(C(=O)N*)", "benzonitrile": "(C#N)"},
    **{"benzaldehyde": "(C=O)", "benzenethiol": "(S)"},
}
_TRIVIAL_ACIDS = {
    "form": "methano",
    "acet": "ethano",
    "propion": "propano",
    "butyr": "butano",
    "valer": "pentano",
}
_NAMED_ACIDS = {
    **{"phosphate": "O=P(O*)(O*)O*", "borate": "B(O*)(O*)O*", "nitrate": "[O-][N+](=O)O*"},
    **{"oxalate": "O=C(O*)C(=O)O*", "malonate": "O=C(O*)CC(=O)O*", "succinate": "O=C(O*)CCC(=O)O*"},
    **{"glutarate": "O=C(O*)CCCC(=O)O*", "adipate": "O=C(O*)CCCCC(=O)O*", "lactate": "CC(O)C(=O)O*"},
    **{"acrylate": "C=CC(=O)O*", "methacrylate": "C=C(C)C(=O)O*", "phthalate": "O=C(O*)c7ccccc7C(=O)O*"},
}
# For a name of several words: what its last word makes of the groups before it, and how many it takes.
_CLASSES = {
    **{"ether": ("O", 2), "sulfide": ("S", 2), "ketone": ("C(=O)", 2), "carbonate": ("O*C(=O)O", 2)},
    **{"disulfide": ("S*S", 2), "alcohol": ("O", 1), "mercaptan": ("S", 1), "azide": ("[N-]=[N+]=N", 1)},
    **{"fluoride": ("F", 1), "chloride": ("Cl", 1), "bromide": ("Br", 1), "iodide": ("I", 1)},
}


def _any_of(words: Iterable[str]) -> str:
    return "|".join(sorted(words, key=len, reverse=True))


_LOCANTS = r"\d+(?:,\d+)*"
_CHAIN = re.compile(
    rf"(?P<lead>{_LOCANTS})?n?(?P<ring>cyclo)?(?P<stem>{_any_of(_CHAINS)})"
    rf"(?:an|a?(?P<bonds>{_LOCANTS})?(?P<bond_count>di|tri)?(?P<bond>en|yn)|(?=yl$))"
    rf"e?(?P<places>{_LOCANTS})?(?P<count>di|tri)?(?P<suffix>yl|{_any_of(_SUFFIXES | _END_SUFFIXES)})?"
)
_SIMPLE = re.compile(
    rf"{_any_of(_GROUPS | _REPLACEMENTS)}|n?(?:(?:di|tri)fluoro(?=meth)|iso|sec|tert|neo|cyclo)?"
    rf"(?:{_any_of([*_CHAINS, 'phen', 'benz', 'vin', 'all', 'trimethylsil'])})(?:yloxy|oxy|yl)"
)

Substituents = list[tuple[str, str]]
"""Each one's locant, which may be empty, and its name or SMILES."""


@dataclass
class _Skeleton:
    """Numbered atoms, each with the bond to the next and the branches on it."""

    atoms: list[str]
    is_ring: bool = False
    bonds: dict[int, str] = field(default_factory=dict)
    branches: dict[int, str] = field(default_factory=dict)

    def add(self, place: int, branch: str) -> None:
        self.branches[place] = self.branches.get(place, "") + branch

    def smiles(self) -> str | None:
        size = len(self.atoms)
        if any(not 1 <= place <= size for place in self.branches) or any(
            not 1 <= p < size for p in self.bonds
        ):
            return None
        inner = "".join(self.branches.values())
        label = next(f"%{n}" for n in count(10) if f"%{n}" not in inner) if self.is_ring else ""
        return "".join(
            atom + label * (place in (1, size)) + self.branches.get(place, "") + self.bonds.get(place, "")
            for place, atom in enumerate(self.atoms, 1)
        )


def smiles_of(name: str) -> str | None:
    """The SMILES, without stereochemistry, or None. RDKit has yet to check its valences."""
    text = names.without_stereo_marks(name).translate(str.maketrans("[]{}", "()()"))
    if len(text) > _LONGEST_NAME or re.search(r"\d[ -]+\d|-$|[^a-z\d(), -]", text):
        return None
    *groups, last = text.replace("-", "").split() or [""]
    whole = "".join([*groups, last])
    if last in _CLASSES:
        return _functional_class(groups, last)
    if last.endswith("ate"):
        return _ester(_radicals("".join(groups[:1])), _acid("".join([*groups[1:], last])))
    # In phenylethylamine the ring is on the ethyl, and no locant says where.
    if re.search(r"^(?:di|tri)?(?:phen|cyclo[a-z]+?)yl(?:meth|eth|prop|but)ylamine", whole):
        return None
    if whole.endswith("ylamine") and (alkyls := _radicals(re.sub(r"^n,n", "", whole.removesuffix("amine")))):
        return "N" + "".join(f"({alkyl})" for alkyl in alkyls)
    return None if whole.endswith("yl") else _compound(whole)


def _acid(text: str) -> str | None:
    if text.endswith("ylphosphonate"):
        alkyl = _radical(text.removesuffix("phosphonate"))
        return alkyl and f"O=P(O*)(O*){alkyl}"
    return _NAMED_ACIDS.get(text) or _compound(text)


def _ester(alkyls: list[str] | None, acid: str | None) -> str | None:
    if not alkyls or not acid or len(set(alkyls)) > 1 or acid.count("*") != len(alkyls):
        return None
    # The alkyl group's rings may come to lie inside the acid's, and need other labels.
    return acid.replace("*", alkyls[0].replace("%1", "%5"))


def _functional_class(groups: list[str], word: str) -> str | None:
    core, needed = _CLASSES[word]
    parts = [_radicals(group) for group in groups]
    alkyls = [alkyl for part in parts for alkyl in part or ()]
    if not all(parts) or len(alkyls) != needed:
        return None
    left, _, right = core.partition("*")
    return f"{left}({alkyls[0]}){right}{alkyls[1]}" if needed == 2 else core + alkyls[0]


def _radicals(text: str) -> list[str] | None:
    """One substituted group, or a row of plain ones as in methyldipropyl."""
    if single := _radical(text) or _radical(re.sub(r"^1(?=[a-z]+yl$)", "", text)):
        return [single]
    for row in _substituents(text):
        found = [
            _radical(name) for locant, name in row if locant in ("", "n") and name.rstrip(")").endswith("yl")
        ]
        if row and len(found) == len(row) and all(found):
            return [radical for radical in found if radical]
    return None


@lru_cache(maxsize=4096)
def _radical(text: str) -> str | None:
    """The SMILES of a substituent, starting at the atom by which it is attached."""
    if text[:1] == "(" and _closing(text) == len(text):
        return _radical(text[1:-1])
    if known := (_GROUPS | _RADICALS).get(text):
        return known
    for ending, atom, restored in (
        ("yloxy", "O", "yl"),
        ("oxy", "O", "yl"),
        ("thio", "S", ""),
        ("amino", "N", ""),
    ):
        if text.endswith(ending) and (alkyl := text.removesuffix(ending) + restored).endswith("yl"):
            inner = _radical(alkyl)
            return inner and atom + inner
    return _compound(text) if text.endswith("yl") else None


def _compound(text: str) -> str | None:
    for trivial, systematic in _TRIVIAL_ACIDS.items():
        text = re.sub(
            rf"{trivial}(?=ate$|icacid$)",
            systematic,
            re.sub(rf"{trivial}amide$", f"{systematic[:-1]}amide", text),
        )
    for start in range(len(text)):
        if (start and text[start - 1] in "0123456789,") or _skeleton(text[start:]) is None:
            continue
        for substituents in _substituents(text[:start]):
            skeleton = _skeleton(text[start:])
            if skeleton and (found := _substituted(skeleton, substituents, text[start:])):
                return found
    return None


def _skeleton(text: str) -> _Skeleton | None:
    if text in _BENZENES:
        return _Skeleton(["c"] * 6, True, branches={1: _BENZENES[text]} if _BENZENES[text] else {})
    if text == "pyridine":
        return _Skeleton(["n", *"ccccc"], True)
    found = _CHAIN.fullmatch(text)
    if not found or (not found["suffix"] and (found["places"] or found["count"] or text[-1] != "e")):
        return None
    size, is_ring, suffix = _CHAINS[found["stem"]], bool(found["ring"]), found["suffix"]
    lead, bonds, places = found["lead"], found["bonds"], found["places"]
    if found["bond"] and not bonds:
        has_one_place = size == 2 or (not suffix and (is_ring or size == 3))
        bonds, lead = lead or ("1" if has_one_place else None), None
    if suffix in _SUFFIXES and not places:
        places, lead = lead or ("1" if (is_ring or size < 3) and not found["count"] else None), None
    elif suffix and not places:
        places = f"1,{size}" if found["count"] else "1"
    if lead or (is_ring and (size < 3 or suffix in _END_SUFFIXES)) or (suffix == "yl" and places != "1"):
        return None
    skeleton = _Skeleton(["C"] * size, is_ring)
    for wanted, locants, multiplier in ((found["bond"], bonds, "bond_count"), (suffix, places, "count")):
        if wanted and len(_numbers(locants)) != _MULTIPLIERS[found[multiplier] or ""]:
            return None
    skeleton.bonds = dict.fromkeys(_numbers(bonds), "=" if found["bond"] == "en" else "#")
    for place in _numbers(places) if suffix != "yl" else ():
        skeleton.add(place, (_SUFFIXES | _END_SUFFIXES)[suffix])
    return skeleton


def _numbers(locants: str | None) -> list[int]:
    return [int(number) for number in locants.split(",")] if locants else []


def _substituents(text: str) -> Iterator[Substituents]:
    """Each way to read the prefixes, with tridecyl tried before three decyls."""
    if not text:
        yield []
        return
    listed = re.match(r"(?:(?:\d+|n)(?:,(?:\d+|n))*(?!itro|on[ya]|eo))?", text)
    locants = listed[0].split(",") if listed and listed[0] else []
    rest = text[listed.end() if listed else 0 :]
    for word, times in _MULTIPLIERS.items():
        if not rest.startswith(word) or (locants and times != len(locants)):
            continue
        tail = rest[len(word) :]
        simple = _SIMPLE.match(tail)
        end = _closing(tail) if tail[:1] == "(" else simple.end() if simple else 0
        for others in _substituents(tail[end:]) if end else ():
            yield [*((locant, tail[:end]) for locant in locants or [""] * times), *others]


def _closing(text: str) -> int:
    """Where the bracket that opens the text ends; 0 if it never does."""
    depth = 0
    for position, character in enumerate(text, 1):
        depth += (character == "(") - (character == ")")
        if not depth:
            return position
    return 0


def _substituted(skeleton: _Skeleton, substituents: Substituents, parent: str) -> str | None:
    has_nitrogen = any("N*" in branch for branch in skeleton.branches.values())
    # Elsewhere, n- says only that a chain is straight.
    substituents = [
        ("" if locant == "n" and not has_nitrogen else locant, name) for locant, name in substituents
    ]
    on_skeleton = [(locant, name) for locant, name in substituents if locant != "n"]
    if any(not locant for locant, _ in on_skeleton):
        on_skeleton = _placed(skeleton, on_skeleton, parent)
        if not on_skeleton:
            return None
    on_nitrogen = [_radical(name) for locant, name in substituents if locant == "n"]
    if not all(on_nitrogen) or (on_nitrogen and "".join(skeleton.branches.values()).count("N*") > 1):
        return None
    skeleton.branches = {
        place: branch.replace("N*", "N" + "".join(f"({group})" for group in on_nitrogen))
        for place, branch in skeleton.branches.items()
    }
    for locant, name in on_skeleton:
        if name in _REPLACEMENTS and skeleton.atoms[int(locant) - 1 : int(locant)] == ["C"]:
            skeleton.atoms[int(locant) - 1] = _REPLACEMENTS[name]
        elif group := _radical(name):
            skeleton.add(int(locant), f"({group})")
        else:
            return None
    return skeleton.smiles()


def _placed(skeleton: _Skeleton, substituents: Substituents, parent: str) -> Substituents:
    """The substituents with locants, where there is only one way to place them; or else none."""
    size, groups = len(skeleton.atoms), [name for _, name in substituents]
    if any(locant for locant, _ in substituents):
        return []
    is_plain = not skeleton.branches and not parent.endswith("yl") and "n" not in skeleton.atoms
    is_halogenated = all(name in _HALOGENS for name in groups)
    if (size == 1 and is_halogenated) or (
        len(groups) == 1 and is_plain and (size < 3 or (skeleton.is_ring and not skeleton.bonds))
    ):
        return [("1", name) for name in groups]
    if (
        is_halogenated
        and len(set(groups)) == 1
        and parent.endswith("yl")
        and not skeleton.is_ring
        and len(groups) == 2 * size + 1
    ):
        return [(str(min(number // 2 + 1, size)), name) for number, name in enumerate(groups)]
    return []
