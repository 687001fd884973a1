"""Handbook values of liquids, from the CRC, Perry and VDI tables in `chemicals`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from chemicals import EQ100, EQ101, EQ105, EQ106, PPDS9, PPDS12, volume_VDI_PPDS

from transforms.ingest.builtin.catalogue import PRIMARY_TABLES, SUPPLEMENTARY_TABLES
from transforms.ingest.builtin.tables import chemicals_file, read_rows

# Where in its range an equation is sampled. The ends are left out: they are often extrapolations.
_SHARES_OF_RANGE = (0.05, 0.25, 0.45, 0.65, 0.85)
_BOILING_POINT_SOURCES = ("heos", "crc_organic", "webbook", "yaws_boiling")
_CRC_ENTHALPIES = "Phase Change/CRC Handbook Heat of Vaporization.tsv"
_VDI_SURFACE_TENSIONS = "Interface/VDI PPDS surface tensions.tsv"
_COLUMNS = [
    "cas",
    "property",
    "temperature_k",
    "value",
    "origin",
    "handbook",
    "location",
    "source_row",
    "per_mole",
]


@dataclass(frozen=True)
class _Equations:
    """A table of equations. `value` takes a temperature and one of its rows, and gives SI units."""

    property: str
    handbook: str
    path: str
    value: Callable[[float, Any], float]
    per_mole: bool = False

    def sample(self, vdi_ranges: pd.DataFrame) -> pd.DataFrame:
        rows = read_rows(chemicals_file(self.path))
        if self.handbook == "vdi":
            rows = rows.join(vdi_ranges, on="reported_cas")
        samples = [
            (row.reported_cas, row.source_row, t, self.value(t, row))
            for row in rows[rows["Tmin"] < rows["Tmax"]].itertuples()
            for t in (round(row.Tmin + share * (row.Tmax - row.Tmin), 2) for share in _SHARES_OF_RANGE)
        ]
        return pd.DataFrame(samples, columns=["cas", "source_row", "temperature_k", "value"]).assign(
            property=self.property,
            origin="correlation",
            handbook=self.handbook,
            location=self.path,
            per_mole=self.per_mole,
        )


_EQUATIONS = (
    _Equations(
        "liquid_density",
        "perry",
        "Density/Perry Parameters 105.tsv",
        lambda t, r: EQ105(t, r.C1, r.C2, r.C3, r.C4),
        per_mole=True,
    ),
    _Equations(
        "liquid_density",
        "vdi",
        "Density/VDI PPDS Density of Saturated Liquids.tsv",
        lambda t, r: volume_VDI_PPDS(t, r.Tc, r.rhoc, r.A, r.B, r.C, r.D),
    ),
    _Equations(
        "surface_tension", "vdi", _VDI_SURFACE_TENSIONS, lambda t, r: EQ106(t, r.Tc, r.A, r.B, r.C, r.D, r.E)
    ),
    _Equations(
        "enthalpy_of_vaporization",
        "perry",
        "Phase Change/Table 2-150 Heats of Vaporization of Inorganic and Organic Liquids.tsv",
        lambda t, r: EQ106(t, r.Tc, r.C1, r.C2, r.C3, r.C4),
    ),
    _Equations(
        "enthalpy_of_vaporization",
        "vdi",
        "Phase Change/VDI PPDS Enthalpies of vaporization.tsv",
        lambda t, r: PPDS12(t, r.Tc, r.A, r.B, r.C, r.D, r.E),
    ),
    _Equations(
        "liquid_viscosity",
        "perry",
        "Viscosity/Table 2-313 Viscosity of Inorganic and Organic Liquids.tsv",
        lambda t, r: EQ101(t, r.C1, r.C2, r.C3, r.C4, r.C5),
    ),
    _Equations(
        "liquid_viscosity",
        "vdi",
        "Viscosity/VDI PPDS Dynamic viscosity of saturated liquids polynomials.tsv",
        lambda t, r: PPDS9(t, r.A, r.B, r.C, r.D, r.E) if r.D < t < r.C else np.nan,
    ),
    _Equations(
        "liquid_thermal_conductivity",
        "perry",
        "Thermal Conductivity/Table 2-315 Thermal Conductivity of Inorganic and Organic Liquids.tsv",
        lambda t, r: EQ100(t, r.C1, r.C2, r.C3, r.C4, r.C5),
    ),
    _Equations(
        "liquid_thermal_conductivity",
        "vdi",
        "Thermal Conductivity/VDI PPDS Thermal conductivity of saturated liquids.tsv",
        lambda t, r: EQ100(t, r.A, r.B, r.C, r.D, r.E),
    ),
)


def read_liquid_references() -> pd.DataFrame:
    """The rows of `liquid_references`, with `cas` in place of `compound_id`.

    Where `per_mole` is set the density is in mol/m³, since its table gives no molar mass.
    """
    # The VDI equations state no range. They are for the saturated liquid, from melting to critical point.
    limits = read_rows(chemicals_file(_VDI_SURFACE_TENSIONS)).set_index("reported_cas")
    vdi_ranges = pd.DataFrame({"Tmin": limits["Tm"], "Tmax": limits["Tc"]})
    found = pd.concat([*(table.sample(vdi_ranges) for table in _EQUATIONS), _crc_enthalpies()])[_COLUMNS]
    return found[(found["value"] > 0) & (found["temperature_k"] > 0)].reset_index(drop=True)


def _crc_enthalpies() -> pd.DataFrame:
    rows = read_rows(chemicals_file(_CRC_ENTHALPIES))
    rows = rows.assign(
        cas=rows["reported_cas"], origin="compiled", handbook="crc", location=_CRC_ENTHALPIES, per_mole=False
    )
    return pd.concat(
        [
            rows.assign(
                property="enthalpy_of_vaporization_at_tb", temperature_k=rows["Tb"], value=rows["HvapTb"]
            ),
            rows.assign(property="enthalpy_of_vaporization", temperature_k=298.15, value=rows["Hvap298"]),
        ]
    )


def handbook_boiling_point(cas: str) -> tuple[float | None, str]:
    """Tb in K and its source's id, for use without a warehouse: from the first table that has it."""
    tables = {table.source_id: table for table in (*PRIMARY_TABLES, *SUPPLEMENTARY_TABLES)}
    for source_id in _BOILING_POINT_SOURCES:
        constants = tables[source_id].read(only=[cas]).records.constants
        for value in constants.loc[constants["property"] == "tb", "value"]:
            return float(value), source_id
    return None, ""
