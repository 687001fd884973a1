"""Writes the shipped tables of the built-in structures: `python -m flows.structure_tables`.

Run it after changing how one is computed, a built-in source, or the version of RDKit.
"""

from flows.stages import studied_compounds
from transforms.chemistry.homologs import PLACES
from transforms.common.normalize import normalize
from transforms.estimation.described import DESCRIPTORS, FEATURES
from transforms.estimation.prior.features import has_usable_structure
from transforms.identity import identify
from transforms.ingest.builtin import read_builtin


def main() -> None:
    found = identify(normalize(read_builtin()))
    PLACES.write(found.compounds["smiles"])
    FEATURES.write(found.compounds["smiles"][has_usable_structure(found.compounds)])
    DESCRIPTORS.write(studied_compounds(found.compounds, found.records)["smiles"])


if __name__ == "__main__":
    main()
