"""The values against which estimates of liquid properties are scored."""

from typing import ClassVar

from schemas.table import Table, column
from schemas.vocabulary import ORIGINS

LIQUID_UNITS = {
    "liquid_density": "kg/m3",
    "surface_tension": "N/m",
    "enthalpy_of_vaporization": "J/mol",
    "enthalpy_of_vaporization_at_tb": "J/mol",
    "liquid_viscosity": "Pa s",
    "liquid_thermal_conductivity": "W/(m K)",
}


class LiquidReferences(Table):
    """Handbook values of saturated liquids. They train and score methods, and are not curated records."""

    compound_id: str = column("The compound, in `compounds`.")
    property: str = column(", ".join(LIQUID_UNITS) + ".", isin=list(LIQUID_UNITS))
    temperature_k: float = column("Temperature.", "K", gt=0)
    value: float = column("The value in SI units.", "the property's, in `methods`", gt=0)
    origin: str = column(
        "compiled (a handbook value) or correlation (a sample of an equation).", isin=ORIGINS
    )
    handbook: str = column("crc, perry or vdi.")
    location: str = column("The table in the chemicals package.")
    source_row: int = column("The line of that table.", ge=0)

    class Config:
        name = "liquid_references"
        metadata: ClassVar = {"order": ["compound_id", "property", "temperature_k", "location", "source_row"]}
