"""The structure that a systematic name spells out: by OPSIN, or else by the smaller parser in Python."""

import re
from functools import cache
from typing import NamedTuple

from transforms.chemistry.drawings import is_whole
from transforms.chemistry.structures import Structure, from_smiles
from transforms.naming import nomenclature, opsin

_ADDUCT = re.compile(r"hydro-?(?:chlor|brom|iod)ide|hydrate|salt", re.IGNORECASE)


class Spelled(NamedTuple):
    structure: Structure
    # The name leaves a position open, and this is one of the isomers that it could mean.
    is_open: bool = False


@cache
def spelled_out(name: str) -> Spelled | None:
    reading = opsin.reading_of(name)
    structure = _sound(reading.smiles, name) if reading else None
    if reading and structure and not reading.is_open:
        return Spelled(structure)
    if plain := strictly_spelled_out(name):
        return Spelled(plain)
    return Spelled(structure, is_open=True) if structure else None


def strictly_spelled_out(name: str) -> Structure | None:
    """Only for a name that has every locant and no trivial part."""
    smiles = nomenclature.smiles_of(name)
    return from_smiles(smiles) if smiles else None


def _sound(smiles: str, name: str) -> Structure | None:
    """OPSIN reads half a name as an ion or a radical, and two names in a row as a mixture."""
    structure = from_smiles(smiles)
    if structure is None or not is_whole(structure):
        return None
    is_salt = any(map(_is_ion, smiles.split("."))) or _ADDUCT.search(name)
    return None if "." in smiles and not is_salt else structure


def _is_ion(smiles: str) -> bool:
    """The charges of a nitro group cancel."""
    return bool(sum(int(sign + (size or "1")) for sign, size in re.findall(r"([+-])(\d?)\]", smiles)))
