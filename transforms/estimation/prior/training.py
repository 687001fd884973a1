"""Trains the prior on a build's compounds, and gives any molecule its traits."""

import math
import zlib
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from schemas.frames import among
from schemas.tables.priors import PriorArrays, PriorCorrelations, StructurePriors
from transforms.estimation.cross_validation import compound_hashes
from transforms.estimation.prior.features import COORDINATES, FEATURE_COLUMNS, Molecules
from transforms.estimation.prior.kernel import SETTINGS_FILE, tuned_kernels
from transforms.estimation.prior.packing import packed, unpacked
from transforms.estimation.prior.process import SCALES, Predicted, Process, predict, train
from transforms.saturation.model import Floats
from transforms.saturation.traits import SPREAD_COLUMNS, TRAITS

# With fewer molecules, a process knows less than the general prior does.
FEWEST_MOLECULES = 100
# Training takes time as the cube of the molecules. The best known ones are taken.
MOST_MOLECULES = dict.fromkeys(TRAITS, 2000) | {"volatility": 6500, "slope": 4000, "tm": 5000}
# Two sets of traits that take about equally long to learn.
HALVES = tuple(
    {name: MOST_MOLECULES[name] for name in half}
    for half in (
        ("volatility",),
        ("slope", "curvature", "pc", "tb_over_tc", "vc", "zc", "tm", "fusion_entropy"),
    )
)
# The held-out errors' correlations are multiplied by this. Those of well-known molecules are closer than hold
# for novel ones, where traits that are nearly dependent would amplify each other's errors.
_CORRELATION_KEPT = 0.8
_FEWEST_PAIRS = 50
_LEAST_EIGENVALUE = 0.15
# A molecule is out of domain if its volatility is this uncertain, a factor of 3 in pressure at 1 kPa,
# or if it has an atom type that about no training molecule has.
_VAGUEST_IN_DOMAIN, _MOST_UNSEEN = 0.06, 0.45
# A salt is given no traits unless each of its atom types is common, and it lies among the training salts.
_FEWEST_SALTS, _VAGUEST_SALT = 15, 0.08
# So that a change in the last digit of a sum does not make every compound's estimate stale.
_DECIMALS = 5
_NOTHING_PREDICTED = pd.DataFrame(columns=Predicted._fields, dtype=float).assign(trait="", skeleton="")
_SKELETONS_PER_SHARE = 15_000

Tables = dict[str, pd.DataFrame]


def learned_tables(features: pd.DataFrame, targets: pd.DataFrame, most_molecules: dict[str, int]) -> Tables:
    """The `prior_tables`, in this process. A build runs the same steps side by side."""
    trained = [train_traits(*lesson(features, targets, most_molecules))]
    return prior_tables(
        features, targets, trained, [predict_traits(own, trained) for own in shares(features)]
    )


def lesson(
    features: pd.DataFrame, targets: pd.DataFrame, most_molecules: dict[str, int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bounded sample that trains these traits: its skeletons' features, and their pooled targets."""
    pooled = pooled_targets(features, targets[targets["trait"].isin(list(most_molecules))])
    by_trait = pooled.groupby("trait")["trait"]
    is_used = by_trait.cumcount() < pooled["trait"].map(most_molecules).astype(int)
    used = pooled[is_used & (by_trait.transform("size") >= FEWEST_MOLECULES)].reset_index(drop=True)
    return _skeletons(features[among(features["skeleton"], used["skeleton"])]), used


def train_traits(skeletons: pd.DataFrame, pooled: pd.DataFrame) -> Tables:
    """From a `lesson`, the processes' `arrays`, and each skeleton as the others have it when `held_out`.

    A skeleton stands for its stereoisomers and isotopologues.
    """
    index, held_out = pd.Index(skeletons["skeleton"]), [_NOTHING_PREDICTED]
    arrays: dict[str, np.ndarray] = {}
    with threadpool_limits(1):
        for name, used in pooled.groupby("trait"):
            molecules = Molecules.of(skeletons.take(index.get_indexer(used["skeleton"])))
            process, found = train(
                name, tuned_kernels()[name], molecules, *used[["value", "sd"]].to_numpy().T
            )
            held_out.append(pd.DataFrame(found._asdict()).assign(trait=name, skeleton=used["skeleton"].array))
            arrays |= {f"{name}.{part}": array for part, array in vars(process).items()}
            if name == "volatility":
                arrays |= {"salt_fragments": _salt_fragments(molecules), "version": _version()}
    return {"arrays": packed(arrays), "held_out": pd.concat(held_out, ignore_index=True)}


def shares(features: pd.DataFrame) -> list[pd.DataFrame]:
    """The skeletons, in shares for `predict_traits`. These do not depend on the number of workers."""
    skeletons = _skeletons(features)
    count = math.ceil(len(skeletons) / _SKELETONS_PER_SHARE)
    return [skeletons[first::count].reset_index(drop=True) for first in range(count)]


def predict_traits(skeletons: pd.DataFrame, trained: list[Tables]) -> pd.DataFrame:
    """Rows of `structure_priors` by skeleton. None has a part in its own prediction."""
    model = PriorModel.restore(PriorArrays.concat(part["arrays"] for part in trained))
    if model is None:
        return StructurePriors.blank()
    molecules, found = Molecules.of(skeletons), {}
    held_out = pd.concat(part["held_out"] for part in trained)
    with threadpool_limits(1):
        for name, process in model.processes.items():
            own = held_out[held_out["trait"] == name].set_index("skeleton").reindex(skeletons["skeleton"])
            values = np.array(own[list(Predicted._fields)], dtype=float).T
            if len(outside := np.flatnonzero(own["trait"].isna())):
                values[:, outside] = predict(name, tuned_kernels()[name], process, molecules.take(outside))
            found[name] = Predicted(*values)
    return _table(skeletons["skeleton"], molecules, found, model.salt_fragments)


def prior_tables(
    features: pd.DataFrame, targets: pd.DataFrame, trained: list[Tables], predicted: list[pd.DataFrame]
) -> Tables:
    """`structure_priors`, `prior_correlations` and `_prior_arrays`. `features` need only skeletons."""
    by_skeleton = StructurePriors.concat(predicted).rename(columns={"compound_id": "skeleton"})
    arrays = PriorArrays.concat(part["arrays"] for part in trained if len(by_skeleton))
    table = features[["compound_id", "skeleton"]].merge(by_skeleton)
    return {
        "structure_priors": StructurePriors.conform(table),
        "prior_correlations": _correlations(_standardized(pooled_targets(features, targets), by_skeleton)),
        "_prior_arrays": arrays,
    }


@dataclass(frozen=True)
class PriorModel:
    processes: dict[str, Process]
    salt_fragments: np.ndarray

    @staticmethod
    def restore(table: pd.DataFrame) -> "PriorModel | None":
        """From `_prior_arrays`; None if it is empty, or was made with other features or settings."""
        arrays = unpacked(table)
        if not np.array_equal(arrays.get("version", []), _version()):
            return None
        processes = {
            name: Process(*(arrays[f"{name}.{part.name}"] for part in fields(Process)))
            for name in TRAITS
            if f"{name}.points" in arrays
        }
        return PriorModel(processes, arrays["salt_fragments"])

    def priors(self, features: pd.DataFrame) -> pd.DataFrame:
        """`structure_priors` for molecules that did not train the model."""
        if features.empty:
            return StructurePriors.blank()
        molecules = Molecules.of(features)
        with threadpool_limits(1):
            found = {
                name: predict(name, tuned_kernels()[name], p, molecules) for name, p in self.processes.items()
            }
        return _table(features["compound_id"], molecules, found, self.salt_fragments)


def _version() -> np.ndarray:
    described = repr((FEATURE_COLUMNS, COORDINATES, SCALES)).encode() + SETTINGS_FILE.read_bytes()
    return np.array([zlib.crc32(described)])


def _skeletons(features: pd.DataFrame) -> pd.DataFrame:
    return features.sort_values("compound_id").drop_duplicates("skeleton").reset_index(drop=True)


def pooled_targets(features: pd.DataFrame, targets: pd.DataFrame) -> pd.DataFrame:
    """One value for each trait and skeleton, the best known first."""
    rows = targets.merge(features[["compound_id", "skeleton"]], on="compound_id").sort_values("compound_id")
    weight = 1 / (rows["sd"] ** 2 + 1e-5)
    rows = rows.assign(weight=weight, value=weight * rows["value"])
    pooled = rows.groupby(["trait", "skeleton"], as_index=False).agg(
        value=("value", "sum"),
        weight=("weight", "sum"),
        sd=("sd", "min"),
        compound_id=("compound_id", "first"),
    )
    # In steps of a factor of two, so that the rank is mostly left to chance and seldom changes.
    pooled["rank"] = np.floor(np.log2(pooled["sd"].clip(0.008) / 0.008))
    pooled = pooled.assign(
        value=pooled["value"] / pooled["weight"], lot=compound_hashes(pooled["compound_id"], 0)
    )
    return pooled.sort_values(["trait", "rank", "lot", "skeleton"], ignore_index=True)


def _standardized(pooled: pd.DataFrame, by_skeleton: pd.DataFrame) -> pd.DataFrame:
    """Each learned trait's errors in standard deviations, where a value is known well enough to show them."""
    errors = {}
    for name, taught in pooled.groupby("trait"):
        if by_skeleton[name].notna().any():
            rows = taught.merge(by_skeleton[["skeleton", name, f"{name}_sd"]]).set_index("skeleton")
            error = (rows["value"] - rows[name]) / rows[f"{name}_sd"]
            errors[name] = error[rows["sd"] < rows[f"{name}_sd"]].clip(-3, 3)
    return pd.DataFrame(errors)


def _correlations(errors: pd.DataFrame) -> pd.DataFrame:
    if errors.empty:
        return PriorCorrelations.blank()
    matrix = errors.corr(min_periods=_FEWEST_PAIRS).fillna(0.0).to_numpy() * _CORRELATION_KEPT
    np.fill_diagonal(matrix, 1.0)
    # Each pair was taken from other molecules, so together they may contradict each other.
    spreads, axes = np.linalg.eigh(matrix)
    matrix = (axes * spreads.clip(_LEAST_EIGENVALUE)) @ axes.T
    matrix /= np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    table = pd.DataFrame(
        matrix.round(3), index=errors.columns.rename("trait"), columns=errors.columns.rename("other_trait")
    )
    return PriorCorrelations.conform(table.stack().rename("correlation").reset_index())


def _is_salt(molecules: Molecules) -> np.ndarray:
    return molecules.count("pieces") > 1


def _salt_fragments(molecules: Molecules) -> np.ndarray:
    """The atom types of the training salts, if there are enough of those to learn from."""
    salts = molecules.take(np.flatnonzero(_is_salt(molecules)))
    columns = np.unique(salts.fragments.indices) if len(salts) >= _FEWEST_SALTS else np.zeros(0, dtype=int)
    return molecules.keys[columns[molecules.radii[columns] == 0]]


def _table(
    ids: pd.Series, molecules: Molecules, found: dict[str, Predicted], salt_fragments: np.ndarray
) -> pd.DataFrame:
    columns: dict[str, Floats] = {}
    for name, predicted in found.items():
        columns[name], columns[f"{name}_sd"] = predicted.value, predicted.sd
    volatility = found["volatility"]
    table = pd.DataFrame(columns).reindex(columns=[*TRAITS, *SPREAD_COLUMNS]).round(_DECIMALS)
    table = table.assign(
        compound_id=ids.array,
        chain=molecules.chain,
        in_domain=(volatility.sd < _VAGUEST_IN_DOMAIN)
        & (volatility.unseen < _MOST_UNSEEN)
        & ~_is_salt(molecules),
    )
    foreign = molecules.fragments @ (
        (molecules.radii == 0) & ~np.isin(molecules.keys, salt_fragments)
    ).astype(float)
    is_known_salt = (foreign == 0) & (volatility.sd < _VAGUEST_SALT) & (molecules.count("ion") > 0)
    return StructurePriors.conform(table[~_is_salt(molecules) | is_known_salt])
