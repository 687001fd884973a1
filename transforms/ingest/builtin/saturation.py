"""Saturation tables. Their points come from equations, so none counts as a measurement."""

import hashlib
import json
import re
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.records import Records, Source
from transforms.chemistry.shipped import ShippedResult
from transforms.ingest.builtin.catalogue import VDI_CITATION
from transforms.ingest.builtin.tables import CHEMICALS_LICENCE, chemicals_file, file_sha256

_VDI_PATH = "Misc/VDI Saturation Compounds Data.json"
_CAS = re.compile(r"\d+-\d\d-\d")
_SAMPLES_PER_FLUID = 24
_COLUMNS = ["source_row", "reported_name", "reported_cas", "temperature_k", "pressure_pa"]


def _records(rows: list[tuple[int, str | None, str, float, float]]) -> Records:
    raw = [
        f"{name or cas}: {temperature:.6g} K, {pressure:.6g} Pa"
        for _, name, cas, temperature, pressure in rows
    ]
    return Records(points=pd.DataFrame(rows, columns=_COLUMNS).assign(raw=raw, reported_unit="Pa"))


def read_vdi_saturation() -> Source:
    """`source_row` is the line on which the fluid's entry begins."""
    path = chemicals_file(_VDI_PATH)
    text = path.read_text(encoding="utf-8")
    fluids = json.loads(text)
    pure = {cas: fluid for cas, fluid in fluids.items() if _CAS.fullmatch(cas)}
    rows = [
        (text.count("\n", 0, text.index(f'"{cas}"')) + 1, fluid["Name"], cas, temperature, pressure)
        for cas, fluid in pure.items()
        for temperature, pressure in zip(fluid["T"], fluid["P"], strict=True)
        if temperature is not None and pressure is not None
    ]
    return Source(
        "vdi_saturation",
        file_sha256(path),
        "correlation",
        len(rows),
        _records(rows),
        citation=VDI_CITATION,
        licence=CHEMICALS_LICENCE,
        location=f"chemicals: {_VDI_PATH}",
        skipped={"mixtures": len(fluids) - len(pure)} if len(pure) < len(fluids) else {},
    )


def _coolprop_samples() -> pa.Table:
    """A fluid that is not pure has one row, with no temperature or pressure."""
    import CoolProp
    from CoolProp.CoolProp import PropsSI, get_fluid_param_string

    rows: list[tuple[str, str, float | None, float | None]] = []
    for name in sorted(CoolProp.__fluids__):
        if not _CAS.fullmatch(cas := get_fluid_param_string(name, "CAS")):
            rows.append((name, cas, None, None))
            continue
        lowest = max(PropsSI("Ttriple", name), PropsSI("Tmin", name))
        temperatures = np.linspace(lowest + 0.01, 0.998 * PropsSI("Tcrit", name), _SAMPLES_PER_FLUID).round(3)
        pressures = PropsSI("P", "T", temperatures, "Q", 0, name)
        for temperature, pressure in zip(temperatures, pressures, strict=True):
            # Seven digits, so that record ids do not depend on the solver's last bits.
            rows.append((name, cas, float(temperature), float(f"{pressure:.7g}")))
    return pa.table(list(zip(*rows, strict=True)), names=_COLUMNS[1:])


# Importing CoolProp parses its whole fluid library, which takes seconds.
COOLPROP_SAMPLES = ShippedResult(
    Path(__file__).with_name("coolprop_samples.parquet"),
    _coolprop_samples,
    lambda: (_coolprop_samples, _CAS, _SAMPLES_PER_FLUID, metadata.version("CoolProp")),
)


def read_coolprop() -> Source:
    """Each pure fluid from its lowest temperature to just under its critical point, numbered in order."""
    samples = list(zip(*COOLPROP_SAMPLES.read().to_pydict().values(), strict=True))
    pure = [sample for sample in samples if sample[-1] is not None]
    rows = [(number, *sample) for number, sample in enumerate(pure, 1)]
    return Source(
        "coolprop",
        hashlib.sha256(repr(rows).encode()).hexdigest(),
        "correlation",
        len(rows),
        _records(rows),
        citation="Bell, Wronski, Quoilin and Lemort, Ind. Eng. Chem. Res. 53, 2498 (2014)",
        licence="MIT",
        location=f"CoolProp {metadata.version('CoolProp')}: saturation curves",
        skipped={"blends and spin isomers": len(samples) - len(pure)},
    )
