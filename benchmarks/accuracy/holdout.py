"""Holds out whole papers from the ThermoML points, and predicts them beside thermo.

For each fifth of the DOIs, the prior is learned and every record is screened and estimated anew without those
papers, and without other papers' exact copies of their points. Every held-out point is scored as it stands.
The error model was tuned on the compounds whose InChI has an even CRC-32.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common.relearning import Corpus
from benchmarks.common.scoring import accuracy, scores, show
from benchmarks.common.thermoml import PRESSURE, SOURCE_ID, TEMPERATURE, hashed, read_points
from schemas.records import Records
from transforms.recommend.prediction import predict_pressures

FOLDS = 5
# A fit serves this far beyond its points. Further out, thermo's default does better.
_FIT_REACH_K = 10.0
_FEWEST_TEMPERATURES, _REWEIGHTINGS = 5, 15
# The ratio of a range's ends that needs a cubic, and the error in ln P below which points weigh alike.
_WIDE_RANGE, _SCATTER = 1.3, 0.002
_DECADES = [-np.inf, -2, 0, 2, 4, 6, np.inf]


def folds(points: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each fold's training and test points."""
    fold, copy = hashed(points["DOI"], FOLDS), points.groupby(["InChI", TEMPERATURE, PRESSURE]).ngroup()
    for number in range(FOLDS):
        yield points[~copy.isin(copy[fold == number])], points[fold == number]


def thermo_pressures(points: pd.DataFrame) -> pd.DataFrame:
    """By thermo's default method, and by a simple fit to the training points wherever those reach."""
    curves = {
        inchi: _thermo_curve(inchi, name) for inchi, name in points.groupby("InChI")["name"].first().items()
    }
    found = pd.DataFrame(np.nan, index=points.index, columns=["thermo_pa", "thermo_fitted_pa"])
    for training, test in folds(points):
        known = dict(list(training.groupby("InChI")))
        for inchi, rows in test.groupby("InChI"):
            default = curves[inchi]
            found.loc[rows.index] = np.array(
                [[default(kelvin) or np.nan] * 2 for kelvin in rows[TEMPERATURE]]
            )
            if inchi in known and (fitted := _simple_fit(known[inchi])):
                low, high = known[inchi][TEMPERATURE].agg(["min", "max"])
                near = rows[TEMPERATURE][rows[TEMPERATURE].between(low - _FIT_REACH_K, high + _FIT_REACH_K)]
                found.loc[near.index, "thermo_fitted_pa"] = fitted(near)
    return found


def _thermo_curve(*identifiers: str) -> Callable[[float], float | None]:
    from chemicals import Pc, Tb, Tc, omega
    from chemicals.identifiers import search_chemical
    from thermo import VaporPressure

    for identifier in identifiers:
        try:
            cas = search_chemical(identifier).CASs
        except ValueError:
            continue
        return VaporPressure(CASRN=cas, Tb=Tb(cas), Tc=Tc(cas), Pc=Pc(cas), omega=omega(cas))
    return lambda kelvin: None


def _simple_fit(rows: pd.DataFrame) -> Callable[[pd.Series], pd.Series] | None:
    """A robust polynomial for ln P in 1/T. It beats thermo's own fit, which minimizes errors in P."""
    x, ln_p = 1 / rows[TEMPERATURE].to_numpy(), np.log(1e3 * rows[PRESSURE].to_numpy())
    if len(set(x)) < _FEWEST_TEMPERATURES:
        return None
    degree, weights = 3 if x.max() > _WIDE_RANGE * x.min() else 2, np.ones(len(x))
    for _ in range(_REWEIGHTINGS):
        line = np.polynomial.Polynomial.fit(x, ln_p, degree, w=weights)
        weights = (np.abs(ln_p - line(x)) + _SCATTER) ** -0.5
    return lambda kelvin: np.exp(line(1 / kelvin))


def without_points(corpus: Corpus, training: pd.DataFrame) -> Corpus:
    """Only these of the file's points. It says that all are of the liquid."""
    points = corpus.records.points
    is_ours = points["source_id"] == SOURCE_ID
    points = points.assign(phase=points["phase"].mask(is_ours, "liquid"))
    points = points[~is_ours | points["source_row"].isin(training.index + 2)].reset_index(drop=True)
    return corpus.with_records(Records(points, corpus.records.correlations, corpus.records.constants))


def held_out_answers(points: pd.DataFrame, corpus: Corpus) -> pd.DataFrame:
    own = corpus.records.points.query("source_id == @SOURCE_ID")
    ids, parts = own["compound_id"].set_axis(own["source_row"] - 2), []
    for training, test in folds(points):
        queries = pd.DataFrame({"compound_id": ids.reindex(test.index), "temperature_k": test[TEMPERATURE]})
        asked, rest = queries["compound_id"].dropna().unique(), without_points(corpus, training)
        tables = rest.recommended(rest.learned(only=asked), asked)
        answers = predict_pressures(queries.assign(phase="liquid"), tables)
        parts.append(answers.assign(trained=test["InChI"].isin(training["InChI"])))
    return pd.concat(parts).sort_index()


def report(rows: pd.DataFrame) -> None:
    untuned = rows[hashed(rows["InChI"], 2) == 1]
    for title, part in (("All compounds", rows), ("The half of the compounds that tuned nothing", untuned)):
        for kind, theirs in (("with", part[part["trained"]]), ("without", part[~part["trained"]])):
            peers = {
                name: pd.Series(accuracy(theirs[f"{name}_pa"], theirs["measured_pa"]))
                for name in ("thermo", "thermo_fitted")
            }
            table = pd.concat({"vaporbase": scores(theirs)} | peers, axis="columns")
            show(f"{title}, {kind} training points", table)
    show("By basis", rows.groupby("basis").apply(scores).T)
    show("By basis, in the half that tuned nothing", untuned.groupby("basis").apply(scores).T)
    show("By basis, without training points", rows[~rows["trained"]].groupby("basis").apply(scores).T)
    decades = pd.cut(np.log10(rows["measured_pa"]), _DECADES)
    show("By log10 of the pressure in Pa", rows.groupby(decades).apply(scores).T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-w", "--warehouse", type=Path, required=True, help="A build with a copy of the points, thermoml.csv."
    )
    points, warehouse = read_points(), parser.parse_args().warehouse
    rows = points.join(held_out_answers(points, Corpus.of(warehouse)))
    with warnings.catch_warnings(action="ignore"):
        report(rows.join(thermo_pressures(points)).assign(measured_pa=1e3 * rows[PRESSURE]))


if __name__ == "__main__":
    main()
