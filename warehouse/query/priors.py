"""What a build's prior says of any structure, whether or not the build holds it."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables.priors import StructurePriors
from warehouse.render.terminal import warn
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

if TYPE_CHECKING:
    from transforms.estimation.prior.training import PriorModel

# Fewer compounds are learned from before anyone wonders at the wait.
_SLOW_FROM_COMPOUNDS = 2000


def priors_for(
    compounds: pd.DataFrame, tables: BuildTables, may_learn: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`structure_priors` for these rows of `compounds`, and `prior_correlations`.

    A build by another release may hold no prior that this one can use. With `may_learn`, one is then learned
    from the build's records.
    """
    ids, build = compounds["compound_id"], (tables.build.folder, tables.build.build_id)
    is_new = ~among(ids, tables.columns("compounds", ["compound_id"], ids)["compound_id"])
    model = _stored_model(tables) if is_new.any() else None
    is_stored = "structure_priors" in tables.build.manifest["tables"]
    is_stale = not is_stored or (is_new.any() and model is None and len(tables["_prior_arrays"]))
    if is_stale and may_learn:
        learned, model = _relearned(*build)
        held, correlations = learned["structure_priors"], learned["prior_correlations"]
        parts = [held[among(held["compound_id"], ids)]]
    else:
        parts, correlations = [tables.of("structure_priors", ids[~is_new])], tables["prior_correlations"]
    if model:
        from transforms.estimation.prior.features import describe_molecules, has_usable_structure

        parts.append(model.priors(describe_molecules(compounds[is_new & has_usable_structure(compounds)])))
    return StructurePriors.concat(parts), correlations


def _stored_model(tables: BuildTables) -> "PriorModel | None":
    # The learner takes a second to import, and compounds that the build holds do not need it.
    from transforms.estimation.prior.training import PriorModel

    return PriorModel.restore(tables["_prior_arrays"])


@lru_cache(maxsize=1)
def _relearned(folder: Path, build_id: int) -> tuple[dict[str, pd.DataFrame], "PriorModel | None"]:
    from transforms.consensus.provenance.critical import critical_verdicts
    from transforms.consensus.stage import traced
    from transforms.estimation.prior.features import describe_molecules, has_usable_structure
    from transforms.estimation.prior.survey import learn_prior
    from transforms.estimation.prior.training import PriorModel

    tables = BuildTables(find_build(folder.parents[1], build_id))
    compounds = tables["compounds"]
    if len(compounds) > _SLOW_FROM_COMPOUNDS:
        warn("this build is from another release, so a prior is learned first; `vaporbase build` stores one")
    records = Records(*(tables[name] for name in Records().tables())).accepted()
    features = describe_molecules(compounds[has_usable_structure(compounds)])
    learned = learn_prior(traced(records, critical_verdicts(records)), compounds, features)
    return learned, PriorModel.restore(learned["_prior_arrays"])
