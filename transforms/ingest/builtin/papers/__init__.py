"""The points printed in two papers, misprints included. Only CAS numbers and origins are added."""

from pathlib import Path

import pandas as pd

from schemas.records import Records, Source
from schemas.vocabulary import MMHG_PA
from transforms.ingest.builtin.tables import constant_records, file_sha256, read_rows

_FOLDER = Path(__file__).parent
_TABLE_A1_PRESSURES_PA = {"1 Pa": 1.0, "10 Pa": 10.0, "100 Pa": 100.0, "1 kPa": 1e3, "10 kPa": 1e4}


def _source(source_id: str, path: Path, records: Records, citation: str) -> Source:
    return Source(
        source_id,
        file_sha256(path),
        "measured",
        len(records),
        records,
        citation=citation,
        licence="Numerical data from a published paper, shipped with vaporbase.",
        location=f"vaporbase: {path.name}",
    )


def read_yamamoto() -> Source:
    path = _FOLDER / "yamamoto_table_a1.csv"
    rows = read_rows(path, ",")
    points = pd.concat(
        rows.assign(temperature_k=rows[column], pressure_pa=pressure, reported_unit="Pa").dropna(
            subset=column
        )
        for column, pressure in _TABLE_A1_PRESSURES_PA.items()
    )
    constants = constant_records(
        rows.assign(pc=rows["Pc [bar]"] * 1e5), {"tb": "Tb [K]", "tc": "Tc [K]", "pc": "pc", "omega": "ω"}
    )
    constants.loc[constants["property"] == "pc", "reported_unit"] = "bar"
    return _source(
        "yamamoto",
        path,
        Records(points=points, constants=constants.assign(origin="compiled")),
        "Yamamoto and Tochigi, New Low Vapor Pressure Estimation Method for Polar Compounds, Table A-1",
    )


def read_hwang() -> Source:
    """The paper mixes in API Project 44's calculated values: taken to be the round pressures."""
    path = _FOLDER / "hwang_tridecene.csv"
    rows = read_rows(path, ",")
    points = rows.assign(
        temperature_k=rows["T (K)"],
        pressure_pa=rows["P (mmHg)"] * MMHG_PA,
        reported_unit="mmHg",
        dataset="Table 3, " + rows["origin"],
    )
    citation = "Hwang and Chung, Prediction of Vapor Pressures of Monoolefin (1986), Table 3"
    return _source("hwang", path, Records(points=points), citation)
