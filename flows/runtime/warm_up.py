"""Tiny runs of the compiled stages, for workers to do while the driver is busy and they are not.

After an installation this compiles each kernel once, and not once per worker. Later it only imports them.
"""

from importlib import import_module

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.antoine import fit_antoine
from transforms.common.normalize import normalize
from transforms.estimation.prior.sums import add_up
from transforms.estimation.prior.survey import first_survey
from transforms.ingest.builtin.papers import read_hwang
from transforms.methods.base.expansion_engine import fit_expansion

_COMPOUND = "sample"


def _sample() -> Records:
    return normalize([read_hwang()]).map(lambda frame: frame.fillna({"compound_id": _COMPOUND}))


def _estimate() -> pd.DataFrame:
    return first_survey(_sample(), pd.DataFrame({"compound_id": [_COMPOUND], "family": ["alkene"]}))


def _fit() -> pd.DataFrame:
    x = np.arange(1.0, 9.0)
    fit_expansion(x[:, None], np.sqrt(x), n_terms=1, seed=0)
    add_up(x[None], x, x, x, x.copy(), x.copy())
    return fit_antoine(_sample(), seed=0)["antoine_fits"]


def _import_models() -> None:
    for name in ("sklearn.kernel_ridge", "scipy.linalg"):
        import_module(name)


FROM_THE_START = (_estimate, _fit)
# The few compounds that a decision changes are done in the driver, and only the models on a worker.
AFTER_DECISIONS = (_import_models,)
