"""Writes the tables that spare a command slow work: `python -m flows.structure_tables`.

Run it after changing how one is computed, a built-in source, or the version of RDKit or CoolProp.
"""

from flows.stages import studied_compounds
from transforms.chemistry.homologs import PLACES
from transforms.chemistry.registry import INDEX
from transforms.chemistry.rough_boiling import INCREMENTS
from transforms.common.normalize import normalize
from transforms.estimation.described import DESCRIPTORS, FEATURES
from transforms.estimation.prior.features import has_usable_structure
from transforms.identity import identify
from transforms.ingest.builtin import read_builtin
from transforms.ingest.builtin.saturation import COOLPROP_SAMPLES


def main() -> None:
    for result in (INDEX, INCREMENTS, COOLPROP_SAMPLES):
        result.write()
    found = identify(normalize(read_builtin()))
    PLACES.write(found.compounds["smiles"])
    FEATURES.write(found.compounds["smiles"][has_usable_structure(found.compounds)])
    DESCRIPTORS.write(studied_compounds(found.compounds, found.records)["smiles"])


if __name__ == "__main__":
    main()
