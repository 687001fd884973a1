"""What a build's prior says of any structure, whether or not the build holds it."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from schemas.records import Records
from schemas.tables.priors import StructurePriors
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.stage import traced
from transforms.estimation.prior.features import describe_molecules, has_usable_structure
from transforms.estimation.prior.survey import learn_prior
from transforms.estimation.prior.training import PriorModel
from warehouse.render.terminal import warn
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

# Fewer compounds are learned from before anyone wonders at the wait.
_SLOW_FROM_COMPOUNDS = 2000


def priors_for(
    compounds: pd.DataFrame, tables: BuildTables, may_learn: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`structure_priors` for these rows of `compounds`, and `prior_correlations`.

    A build by another release may hold no prior that this one can use. With `may_learn`, one is then learned
    from the build's records.
    """
    learned: BuildTables | dict[str, pd.DataFrame] = tables
    is_new = ~compounds["compound_id"].isin(tables.columns("compounds", ["compound_id"])["compound_id"])
    is_stored = "structure_priors" in tables.build.manifest["tables"]
    model = PriorModel.restore(tables["_prior_arrays"]) if is_new.any() else None
    is_stale = not is_stored or (is_new.any() and model is None and len(tables["_prior_arrays"]))
    if is_stale and may_learn:
        learned = _relearned(tables.build.folder, tables.build.build_id)
        model = PriorModel.restore(learned["_prior_arrays"])
    held = learned["structure_priors"]
    parts = [held[held["compound_id"].isin(compounds["compound_id"])]]
    if model:
        parts.append(model.priors(describe_molecules(compounds[is_new & has_usable_structure(compounds)])))
    return StructurePriors.concat(parts), learned["prior_correlations"]


@lru_cache(maxsize=1)
def _relearned(folder: Path, build_id: int) -> dict[str, pd.DataFrame]:
    tables = BuildTables(find_build(folder.parents[1], build_id))
    compounds = tables["compounds"]
    if len(compounds) > _SLOW_FROM_COMPOUNDS:
        warn("this build is from another release, so a prior is learned first; `vaporbase build` stores one")
    records = Records(*(tables[name] for name in Records().tables())).accepted()
    features = describe_molecules(compounds[has_usable_structure(compounds)])
    return learn_prior(traced(records, critical_verdicts(records)), compounds, features)
