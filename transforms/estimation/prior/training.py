"""Trains the prior on a build's compounds, and gives any molecule its traits."""

import zlib
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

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
HALVES = (("volatility", "curvature", "pc", "tb_over_tc"), ("slope", "vc", "zc", "tm", "fusion_entropy"))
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
_NOTHING_PREDICTED = pd.DataFrame(columns=[*Predicted._fields, "error"], dtype=float).assign(trait="")

Tables = dict[str, pd.DataFrame]


def train_traits(features: pd.DataFrame, targets: pd.DataFrame, most_molecules: dict[str, int]) -> Tables:
    """The `arrays` of these traits' processes, and what they have `predicted` for each skeleton.

    A skeleton stands for its stereoisomers and isotopologues, and is held out of its own prediction.
    """
    skeletons = _skeletons(features)
    molecules, index = Molecules.of(skeletons), pd.Index(skeletons["skeleton"])
    pooled, predicted = pooled_targets(features, targets), [_NOTHING_PREDICTED]
    arrays: dict[str, np.ndarray] = {}
    with threadpool_limits(1):
        for name, most in most_molecules.items():
            taught = pooled[pooled["trait"] == name]
            if len(taught) < FEWEST_MOLECULES:
                continue
            rows, used = index.get_indexer(taught["skeleton"]), taught.head(most)
            kernel, inside = tuned_kernels()[name], rows[: len(used)]
            process, held_out = train(
                name, kernel, molecules.take(inside), *used[["value", "sd"]].to_numpy().T
            )
            outside = np.setdiff1d(np.arange(len(molecules)), inside)
            rest = predict(name, kernel, process, molecules.take(outside))
            order = np.argsort(np.concatenate([inside, outside]))
            found = Predicted(*(np.concatenate(pair)[order] for pair in zip(held_out, rest, strict=True)))
            predicted.append(
                pd.DataFrame(found._asdict()).assign(trait=name, error=_standardized(taught, rows, found))
            )
            arrays |= {f"{name}.{part}": array for part, array in vars(process).items()}
            if name == "volatility":
                arrays |= {"salt_fragments": _salt_fragments(molecules.take(inside)), "version": _version()}
    return {"arrays": packed(arrays), "predicted": pd.concat(predicted, ignore_index=True)}


def prior_tables(features: pd.DataFrame, trained: list[Tables]) -> Tables:
    """`structure_priors`, `prior_correlations` and `_prior_arrays`, from results of `train_traits`."""
    skeletons, arrays = _skeletons(features), PriorArrays.concat(part["arrays"] for part in trained)
    by_trait = dict(list(pd.concat(part["predicted"] for part in trained).groupby("trait")))
    if "volatility" not in by_trait:
        return {
            str(model.Config.name): model.blank()
            for model in (StructurePriors, PriorCorrelations, PriorArrays)
        }
    found = {name: Predicted(*rows[list(Predicted._fields)].to_numpy().T) for name, rows in by_trait.items()}
    salt_fragments = unpacked(arrays[arrays["name"] == "salt_fragments"])["salt_fragments"]
    table = _table(skeletons["skeleton"], Molecules.of(skeletons), found, salt_fragments)
    table = features[["compound_id", "skeleton"]].merge(table.rename(columns={"compound_id": "skeleton"}))
    errors = pd.DataFrame({name: rows["error"].to_numpy() for name, rows in by_trait.items()})
    return {
        "structure_priors": StructurePriors.conform(table),
        "prior_correlations": _correlations(errors),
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


def _standardized(taught: pd.DataFrame, rows: np.ndarray, predicted: Predicted) -> pd.Series:
    """The errors in standard deviations, where the value is known well enough to show them."""
    errors = pd.Series((taught["value"].to_numpy() - predicted.value[rows]) / predicted.sd[rows], index=rows)
    return errors[taught["sd"].to_numpy() < predicted.sd[rows]].clip(-3, 3)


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
