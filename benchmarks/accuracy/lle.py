"""GC-MW against Tables 5 and 6 of Kobuchi, Yonezawa and Arai, and its two solvers against each other."""

from itertools import pairwise

import numpy as np
import typer

from transforms.mixtures.binodal import tie_line_at, trace_binodal
from transforms.mixtures.gcmw import STANDARD_K, Floats
from transforms.mixtures.solvers import TieLine, solve_flash, solve_k_value
from vaporbase.cli.lle_system import find_system
from vaporbase.cli.options import WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE

TABLE_5 = np.array([[0.1737, 0.7824, 0.0439], [0.6546, 0.2516, 0.0938]])
TABLE_6 = np.array([[0.1698, 0.7887, 0.0415], [0.6626, 0.2469, 0.0905]])
TABLE_6_FEED = np.array([0.4072, 0.5277, 0.0651])


def gap(line: TieLine | None, expected: Floats) -> float:
    return float(np.abs([line.phase_i, line.phase_ii] - expected).max()) if line else np.inf


def main(warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    system = find_system(["heptane", "methanol", "benzene"], STANDARD_K, warehouse)
    mixture = system.mixture(None)
    binodal = trace_binodal(mixture)
    between = [
        gap(solve_k_value(mixture, line.phase_i[2], before), np.array([line.phase_i, line.phase_ii]))
        for before, line in pairwise(binodal.tie_lines)
    ]
    print(f"Tb: {', '.join(f'{c.tb_c:g}' for c in system.components)} °C; D = {mixture.d:.4f}")
    print("Largest difference in mole fraction")
    print(f"  Table 5, by K-value: {gap(tie_line_at(mixture, binodal, TABLE_5[0, 2]), TABLE_5):.4f}")
    print(f"  Table 6, by flash: {gap(solve_flash(mixture, TABLE_6_FEED), TABLE_6):.4f}")
    print(f"  between the solvers, on {len(between)} tie lines up to the plait point: {max(between):.0e}")


if __name__ == "__main__":
    typer.run(main)
