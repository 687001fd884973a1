"""Tiny runs of the compiled stages, for workers to do while the driver is busy and they are not.

After an installation this compiles each kernel once, and not once per worker. Later it only imports them.
"""

import pandas as pd

from schemas.records import Records
from transforms.antoine import fit_antoine
from transforms.common.normalize import normalize
from transforms.ingest.builtin.papers import read_hwang
from transforms.screening.stage import screen_compounds

_COMPOUND = "sample"


def _sample() -> Records:
    return normalize([read_hwang()]).map(lambda frame: frame.fillna({"compound_id": _COMPOUND}))


def _screen() -> pd.DataFrame:
    return screen_compounds(_sample(), pd.DataFrame({"compound_id": [_COMPOUND], "family": ["alkene"]}))


def _fit() -> pd.DataFrame:
    return fit_antoine(_sample(), seed=0)["antoine_fits"]


WARM_UPS = (_screen, _fit)
