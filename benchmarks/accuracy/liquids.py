"""Each liquid-property method's error in a built warehouse, and how it fares against the classical method."""

import typer

from schemas.tables.liquids import LIQUID_UNITS
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_frame
from warehouse.store.builds import DEFAULT_WAREHOUSE
from warehouse.store.connection import open_warehouse

CLASSICAL = ["yen_woods", "brock_bird", "vetere", "letsou_stiel", "sato_riedel"]
# The methods' domains differ, so only the last two columns compare them on the same values.
_QUERY = """
    SELECT e.property, e.method, e.evaluation, e.n_compounds, e.n,
        round(e.median_abs_pct, 1) AS median_pct, round(e.mean_abs_pct, 1) AS mean_pct,
        round(10 ** e.bias, 2) AS reads_times,
        round(w.win_pct) AS closer_than_classical_pct,
        round(w.mean_abs_log10 / w.opponent_mean_abs_log10, 2) AS error_over_classical
    FROM method_errors e
    LEFT JOIN method_wins w ON (w.property, w.method, w.slice_by) = (e.property, e.method, e.slice_by)
        AND list_contains($classical, w.opponent)
    WHERE e.slice_by = 'all' AND list_contains($properties, e.property)
    ORDER BY list_position($properties, e.property), NOT list_contains($classical, e.method), e.method
"""


def main(warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    with open_warehouse(warehouse) as database:
        print_frame(database.execute(_QUERY, {"classical": CLASSICAL, "properties": list(LIQUID_UNITS)}).df())


if __name__ == "__main__":
    typer.run(main)
