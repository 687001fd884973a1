"""The ways in which the error tables group their cases."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_PRESSURE_UNITS = {-6: "µPa", -3: "mPa", 0: "Pa", 3: "kPa", 6: "MPa"}


@dataclass(frozen=True, eq=False)
class Slicing:
    """`codes` has each case's row in `slices` (slice_by, slice, slice_value), or -1 for none."""

    name: str
    codes: NDArray[np.int32]
    slices: pd.DataFrame
    head_to_head: bool = True


def _slicing(
    name: str, codes: NDArray, labels: list[str], values: NDArray | None = None, head_to_head: bool = True
) -> Slicing:
    slices = pd.DataFrame({"slice": labels, "slice_value": np.nan if values is None else values})
    return Slicing(name, codes.astype(np.int32), slices.assign(slice_by=name), head_to_head)


def overall(n_cases: int) -> Slicing:
    return _slicing("all", np.zeros(n_cases), ["all"])


def by_label(name: str, labels: pd.Series) -> Slicing:
    codes, unique = pd.factorize(labels, sort=True)
    return _slicing(name, codes, [str(label) for label in unique])


def by_family(families: pd.Series) -> Slicing:
    return by_label("family", families)


def _by_number(name: str, numbers: NDArray, label: Callable[[float], str]) -> Slicing:
    codes, unique = pd.factorize(numbers, sort=True)
    return _slicing(name, codes, [label(number) for number in unique], unique)


def by_reduced_temperature(reduced_temperature: pd.Series) -> Slicing:
    """Bands of 0.1. The critical point itself belongs to the last."""
    tenths = np.floor(10 * reduced_temperature.to_numpy(dtype=float) + 1e-9)
    return _by_number(
        "reduced_temperature", np.minimum(tenths, 9) / 10, lambda low: f"{low:.1f}-{low + 0.1:.1f}"
    )


def by_pressure_decade(pressure_pa: pd.Series) -> Slicing:
    """Decades centred on the powers of ten, at which handbooks tabulate."""
    middles = 10 ** np.floor(np.log10(pressure_pa.to_numpy(dtype=float)) + 0.5)
    return _by_number("pressure_decade", middles, _pressure_label)


def _pressure_label(pressure_pa: float) -> str:
    power = round(np.log10(pressure_pa))
    unit = _PRESSURE_UNITS.get(power - power % 3)
    return f"{10 ** (power % 3)} {unit}" if unit else f"1e{power} Pa"


def crossed(name: str, first: Slicing, second: Slicing) -> Slicing:
    """Both at once, labelled 'first at second' and ordered like the second."""
    labels = [f"{a} at {b}" for a in first.slices["slice"] for b in second.slices["slice"]]
    codes = np.where(
        (first.codes < 0) | (second.codes < 0), -1, first.codes * len(second.slices) + second.codes
    )
    values = np.tile(second.slices["slice_value"].to_numpy(), len(first.slices))
    return _slicing(name, codes, labels, values, head_to_head=False)
