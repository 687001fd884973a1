"""Mends what typesetting and scanning did to a systematic name, so that a parser can read it."""

import re

from transforms.naming import names

# The end of the formula in the column before, as in "6ClN 3-Pentenenitrile, 4-chloro-".
_FORMULA_DEBRIS = re.compile(r"^\d+(?:[A-Z][a-z]?\d*)* (?=\S{4})")
_MIXTURE = re.compile(r"\b(?:mix(?:ed|ture|o)?|isomers)\b")
_SLIPS = (
    (re.compile(r"(?<=[\dn']),-"), "-"),
    (re.compile(r"(?<=[\dn']), (?=\d+[,-]|n[,'-])"), ","),
    (re.compile(r"(?<=[a-z]{2})-(?=[a-z]{3})(?<!sec-)(?<!tert-)(?<!cis-)(?<!trans-)"), ""),
    (re.compile(r"na(?:pht|pth)(?=[aoy])"), "naphth"),
    (re.compile(r"levo-?"), "l-"),
    (re.compile(r"\bdeka"), "deca"),
    (re.compile(r"fluor(?=m?ethyl)"), "fluoro"),
    (re.compile(r"pyrane\b"), "pyran"),
    (re.compile(r"(?<=[a-z)]),? ?(?=ester$)"), " "),
    (re.compile(r"acid,(?=\S)"), "acid, "),
    (re.compile(r"(?<=[\])])-?(?=carbonate$)"), " "),
    (re.compile(r"^([a-z]+yl)-?(?=\[.* carbonate$)"), r"\1 "),
)
_RING_FACES = re.compile(r"\((?:\d+[a-z]?[. ]*(?:alpha|beta)[., ]*)+\)-?|\b[rct]-(?=\d)")
_GROUP = r"(?:di|tri)?(?:fluoro|chloro|bromo|iodo|m?ethoxy|m?ethyl|propyl|butyl|vinyl|allyl|phenyl)"
_HYDRIDE = re.compile(rf"((?:{_GROUP}-?){{2,}})(silane|germane|stannane|phosphine|arsine|borane)")
_SILICATE = re.compile(r"(?!di|tri|tetra)([a-z]+yl) (?:ortho)?silicate")


def legible_forms(name: str) -> list[str]:
    """The forms to try, in order. A mixture's name has none."""
    whole = "".join(filter(str.isprintable, " ".join(name.split())))
    plain = names.plain(_FORMULA_DEBRIS.sub("", whole))
    if _MIXTURE.search(plain):
        return []
    if hydride := _HYDRIDE.fullmatch(plain):
        # By custom each group of chloromethylsilane is on the silicon; a parser sees a chloromethyl group.
        first, *others = re.findall(_GROUP, hydride[1])
        bracketed = (re.sub(r"^(di|tri)?(.+)", r"\1(\2)", group) for group in others)
        return [first + "".join(bracketed) + hydride[2]]
    if ester := _SILICATE.fullmatch(plain):
        # By custom ethyl silicate is the full ester. "Tetradecyl" would be read as one chain.
        return [f"tetrakis({ester[1]}) silicate"]
    mended = plain
    for pattern, replacement in _SLIPS:
        mended = pattern.sub(replacement, mended)
    flat = [names.without_stereo_marks(_RING_FACES.sub("", form)) for form in (plain, mended)]
    return list(dict.fromkeys(filter(None, [whole, plain, mended, *flat])))
