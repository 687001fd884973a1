"""What `vaporbase lle` prints and draws."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from transforms.mixtures.binodal import trace_binodal
from transforms.mixtures.gcmw import Floats, cautions
from transforms.mixtures.studies import Row, Study
from vaporbase.cli.lle_system import System
from warehouse.render.terminal import print_rows, printable, warn

_COMPOSITIONS = [f"x{number}_{phase}" for phase in ("i", "ii") for number in (1, 2, 3)]
_COLUMNS = ["kind", *_COMPOSITIONS, "fraction_i", "deviation", "d", "temperature_k"]
_INPUT_COLUMNS = ["", "compound", "Tb, °C", "Tb from", "v25, cm³/mol", "vb, cm³/mol", "δ25, (J/cm³)^0.5"]


def print_study(system: System, study: Study, d_origin: str, notices: Sequence[str], format: str) -> None:
    for message in [*notices, *cautions(system.model_components, system.temperature_k, study.mixture.d)]:
        warn(message)
    rows = [_cells(system, row) for row in study.rows]
    if format != "table":
        print_rows(_COLUMNS, rows, format)
        for remark in study.remarks:
            print(remark, file=sys.stderr)
        return
    print(f"{printable(_title(system, study))} ({d_origin})\n")
    inputs = [
        (number, c.name, c.tb_c, source, c.v25, c.vb, c.delta25)
        for number, (c, source) in enumerate(zip(system.components, system.tb_sources, strict=True), start=1)
    ]
    print_rows(_INPUT_COLUMNS, inputs)
    if any(row.phase_ii is not None for row in study.rows):
        print("\nMole fractions in phase I (rich in methanol) and phase II (rich in alkane):\n")
        shown = [i for i in range(_COLUMNS.index("d")) if any(row[i] is not None for row in rows)]
        print_rows([_COLUMNS[i] for i in shown], ([_rounded(row[i]) for i in shown] for row in rows))
    if study.remarks:
        print("", *study.remarks, sep="\n")


def draw(system: System, study: Study, path: Path | None) -> None:
    from vaporbase.cli.printing.ternary import draw_ternary

    names = [component.name for component in system.model_components]
    stem = re.sub(r"[^A-Za-z0-9]+", "-", " ".join(name[:40] for name in names)).strip("-")
    path = path or Path(f"{stem}-{system.temperature_k:.0f}K.png")
    binodal = study.binodal or trace_binodal(study.mixture)
    draw_ternary(path, names, _title(system, study), binodal, study.tie_lines, study.measured, study.feed)
    print(f"The diagram is in {printable(str(path))}", file=sys.stderr)


def _title(system: System, study: Study) -> str:
    names = " + ".join(component.name for component in system.components)
    return f"{names} at {system.temperature_k:g} K, GC-MW with D = {study.mixture.d:.3f}"


def _cells(system: System, row: Row) -> list[object]:
    def fractions(x: Floats | None) -> list[object]:
        return [None] * 3 if x is None else system.to_user(x).tolist()

    phases = *fractions(row.phase_i), *fractions(row.phase_ii)
    return [row.kind, *phases, row.fraction_i, row.deviation, row.d, system.temperature_k]


def _rounded(value: object) -> object:
    return f"{value:.4f}" if isinstance(value, float) else value
