"""Look-ups from Python beside `thermo`'s: the first answer of a new process, and a million pressures."""

import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import typer

import vaporbase
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_rows
from warehouse.store.builds import DEFAULT_WAREHOUSE

COMPOUNDS, TEMPERATURES, REPEATS = 1000, 1000, 3
_CHOSEN = """
    SELECT cas, evidence_t_min_k, least(evidence_t_max_k, t_max_k) AS t_max_k
    FROM recommended_curves JOIN compounds USING (compound_id)
    WHERE phase = 'liquid' AND cas IS NOT NULL AND n_correlations > 0 AND evidence_t_min_k >= t_min_k
    ORDER BY n_correlations DESC, cas LIMIT $n
"""
_THERMO_FIRST = "from thermo import VaporPressure; VaporPressure(CASRN='108-88-3')(350.0)"


def _timed(action: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    result = action()
    return time.process_time() - started, result


def _process_seconds(program: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-c", program], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    """Times are CPU seconds. Both libraries are given CAS numbers, and have loaded their tables."""
    from thermo import VaporPressure

    ours_first = f"import vaporbase; vaporbase.open({str(warehouse)!r}).vapor_pressure('108-88-3', 350.0)"
    firsts = [
        statistics.median(map(_process_seconds, [code] * REPEATS)) for code in (ours_first, _THERMO_FIRST)
    ]

    chosen = vaporbase.open(warehouse).sql(_CHOSEN, {"n": COMPOUNDS})
    numbers, t = (
        chosen["cas"].tolist(),
        np.linspace(chosen["evidence_t_min_k"], chosen["t_max_k"], TEMPERATURES).T,
    )
    t, rows = np.ascontiguousarray(t), t.tolist()
    VaporPressure(CASRN="108-88-3")
    making, objects = _timed(lambda: [VaporPressure(CASRN=number) for number in numbers])
    evaluating, theirs = _timed(lambda: [list(map(f, row)) for f, row in zip(objects, rows, strict=True)])

    results = [("first answer of a new process", firsts[0], firsts[1])]
    column = pd.Series(np.repeat(numbers, TEMPERATURES), dtype="str")
    calls: dict[str, Callable[[vaporbase.Warehouse], Any]] = {
        "a grid": lambda data: data.vapor_pressure(np.array(numbers)[:, None], t),
        "two columns": lambda data: data.vapor_pressure(column, t.ravel()),
        "a call for each compound": lambda data: list(map(data.vapor_pressure, numbers, t)),
    }
    for shape, call in calls.items():
        cold, warm = [], []
        for _ in range(REPEATS):
            data = vaporbase.open(warehouse)
            cold.append(_timed(partial(call, data))[0])
            warm.append(_timed(partial(call, data))[0])
        results.append((f"{shape}, finding the compounds too", statistics.median(cold), making + evaluating))
        results.append((f"{shape}, compounds already found", statistics.median(warm), evaluating))
    table = [(case, round(ours, 3), round(peer, 3), round(peer / ours, 1)) for case, ours, peer in results]
    print_rows(["case", "vaporbase, s", "thermo, s", "times as fast"], table)
    ratios = data.vapor_pressure(column, t.ravel()).to_numpy() / np.array(theirs, dtype=float).ravel()
    print(
        f"\n{ratios.size:,} pressures; the two differ by a median {100 * np.nanmedian(abs(ratios - 1)):.2f} %"
    )


if __name__ == "__main__":
    typer.run(main)
