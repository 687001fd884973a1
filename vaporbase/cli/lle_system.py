"""The mixture that `vaporbase lle` is asked about: its compounds, their boiling points, and the feed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from schemas.errors import InputError
from transforms.mixtures.components import Component, make_component, role_of, role_order
from transforms.mixtures.gcmw import Floats, Mixture, make_mixture
from transforms.mixtures.studies import mole_fractions
from warehouse.query.lookup import find_compound, select
from warehouse.render.terminal import warn
from warehouse.store.builds import DEFAULT_WAREHOUSE, current_build
from warehouse.store.connection import open_warehouse


@dataclass(frozen=True)
class Compound:
    name: str
    smiles: str | None
    tb_k: float | None
    tb_source: str


@dataclass(frozen=True)
class System:
    """The compounds stand as the user named them; `order` has the places of alkane, methanol and aromatic."""

    components: list[Component]
    tb_sources: list[str]
    order: list[int]
    temperature_k: float

    @property
    def model_components(self) -> list[Component]:
        return [self.components[place] for place in self.order]

    def mixture(self, d: float | None) -> Mixture:
        return make_mixture(self.model_components, self.temperature_k, d)

    def to_model(self, x: Floats) -> Floats:
        return x[..., self.order]

    def to_user(self, x: Floats) -> Floats:
        return x[..., np.argsort(self.order)]


def find_system(texts: Sequence[str], temperature_k: float, warehouse: Path) -> System:
    """Boiling points come from the warehouse, and where it has none, from the built-in handbook tables."""
    texts = [text.encode(errors="replace").decode().strip() for text in texts]
    # Elsewhere CO is a formula. Here it can only be meant as SMILES.
    texts = ["methanol" if text == "CO" else text for text in texts]
    # Only the default folder may be absent: one that the user names is meant to be used.
    is_built = warehouse != DEFAULT_WAREHOUSE or current_build(warehouse) is not None
    compounds = [(is_built and _from_warehouse(warehouse, text)) or _from_handbooks(text) for text in texts]
    order = role_order([c.name for c in compounds], [c.smiles for c in compounds])
    components = []
    for compound in compounds:
        if compound.tb_k is None:
            raise InputError(
                f"no boiling point is known for {compound.name}; add a file with its Tb to `vaporbase build`"
            )
        components.append(make_component(compound.name, str(compound.smiles), compound.tb_k))
    if not is_built:
        warn("no warehouse has been built here, so the boiling points are uncurated handbook values")
    return System(components, [c.tb_source for c in compounds], order, temperature_k)


def _from_warehouse(warehouse: Path, text: str) -> Compound | None:
    query = """
        SELECT name, smiles, tb_k, 'warehouse (' || tb_origin || ')' AS tb_source
        FROM compounds JOIN recommended_constants USING (compound_id)
        WHERE compound_id = $id AND tb_k IS NOT NULL
    """
    with open_warehouse(warehouse) as database:
        found = select(database, query, id=find_compound(database, text))
    return Compound(**found[0]) if found else None


def _from_handbooks(text: str) -> Compound:
    from transforms.identity import resolve_text
    from transforms.ingest.builtin.liquid_references import handbook_boiling_point

    found = resolve_text([text]).fillna("").iloc[0]
    if not found["smiles"]:
        raise InputError(f"'{text}' is not a compound that vaporbase knows; try its CAS number or SMILES")
    role_of(found["name"], found["smiles"])
    tb_k, source_id = handbook_boiling_point(found["cas"])
    return Compound(found["name"], found["smiles"], tb_k, f"built-in {source_id}")


def parse_feed(text: str) -> Floats:
    try:
        x1, x2, x3 = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--feed needs three mole fractions, such as 0.4,0.5,0.1, not '{text}'") from None
    try:
        return mole_fractions([x1, x2, x3])
    except ValueError as error:
        raise InputError(f"--feed: {error}") from None
