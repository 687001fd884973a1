"""Speed and optimality of the Antoine GA on the ThermoML compounds, beside thermo and SciPy."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import typer

from benchmarks.common import antoine_peers as peers
from transforms.antoine.batch import Series, fit_points, fit_series
from transforms.antoine.objective import NOISE_FLOOR, Floats, cost
from transforms.antoine.polish import polish
from transforms.antoine.search import physical_start

RUNS = 5


def time_ga(series: Series, threads: int | None, clock: Callable[[], float]) -> float:
    """Milliseconds a series, the mean of several runs. Each includes the Marquardt fit."""
    start = clock()
    for seed in range(RUNS):
        fit_series(series, seed, threads=threads)
    return 1e3 * (clock() - start) / (RUNS * len(series.names))


def run_peer(fit: Callable[[Floats, Floats], Floats], series: Series, sample: range) -> tuple[float, Floats]:
    """CPU milliseconds a series, and each series' sum of absolute errors; infinite where the peer fails."""
    fit(*series.points(0))
    errors = np.full(len(sample), np.inf)
    start = time.process_time()
    for position, index in enumerate(sample):
        try:
            errors[position] = peers.absolute_error(fit(*series.points(index)), *series.points(index))
        except (ArithmeticError, ValueError):
            continue
    return 1e3 * (time.process_time() - start) / len(sample), errors


def fit_singly(t: Floats, y: Floats) -> Floats:
    """One call for one series, as the peers are called."""
    return np.array(fit_points(t, 10**y)[:3])


def polished_error(t: Floats, y: Floats) -> float:
    """The sum of absolute errors that the polish reaches from the physical curve, with no GA and no prior."""
    start, prior = physical_start(t, y, 0.0, False)
    return cost(t, y, *polish(t, y, start, prior), prior) - NOISE_FLOOR * len(t)


def main(
    exact_every: int = typer.Option(1, help="Solve the linear programs for every nth compound."),
) -> None:
    warnings.simplefilter("ignore")
    series, _ = peers.thermoml_series(["InChI"])
    count = len(series.names)
    free = fit_series(series, seed=0, prior=False).ga
    ga_errors = np.array([peers.absolute_error(free[i], *series.points(i)) for i in range(count)])
    one_thread, all_threads = time_ga(series, 1, time.process_time), time_ga(series, None, time.perf_counter)
    print(
        f"{count} compounds, {len(series.log_p)} points, {np.isnan(ga_errors).sum()} left unfitted by the GA"
    )
    print(f"GA: {one_thread:.3f} ms of CPU a fit on one thread, {all_threads:.3f} ms elapsed on all")
    singly, _ = run_peer(fit_singly, series, range(count))
    print(f"GA, one call for each compound: {singly:.3f} ms of CPU a fit")
    alone = np.array([polished_error(*series.points(i)) for i in range(count)]) / ga_errors
    print(
        f"the polish alone is within 1 % of GA and polish on {np.sum(alone <= 1.01)} of {count} compounds, "
        f"and within 0.01 % on {np.sum(alone <= 1.0001)}; its worst ratio is {np.nanmax(alone):.3f}"
    )

    for name, fit, sample in (
        ("thermo fit_data_to_model", peers.fit_by_thermo, range(count)),
        ("SciPy differential_evolution", peers.fit_by_differential_evolution, range(0, count, 10)),
    ):
        milliseconds, errors = run_peer(fit, series, sample)
        print(
            f"{name}, {len(sample)} compounds: {milliseconds:.1f} ms a fit; the GA is "
            f"{milliseconds / one_thread:.0f} times as fast in a batch on one thread, "
            f"{milliseconds / all_threads:.0f} on all, and {milliseconds / singly:.0f} in single calls; "
            f"the peer's error is within 1 % of the GA's, "
            f"or lower, on {np.mean(errors <= 1.01 * ga_errors[sample]):.1%}"
        )

    sample = range(0, count, exact_every)
    ratios = ga_errors[sample] / np.array([peers.exact_error(*series.points(i)) for i in sample])
    print(
        f"prior off: within 1 % of the exact optimum on {np.sum(ratios <= 1.01)} of {len(sample)} compounds "
        f"({np.mean(ratios <= 1.01):.1%}); worst ratio {np.nanmax(ratios):.4f}"
    )


if __name__ == "__main__":
    typer.run(main)
