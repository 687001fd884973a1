"""The deviation plot of a paper: the user's points and the literature, against a reference curve."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes

from schemas.errors import InputError
from transforms.common.curves import Floats
from transforms.ingest.text.units import Unit
from warehouse.plot import canvas
from warehouse.plot.canvas import BAND, INK, Chart, shown
from warehouse.plot.subjects import Measurements
from warehouse.render.formatting import Units

_MOST_PANELS = 12
_PANEL_INCHES = 4.0
# The literature is shown this far beyond the user's range, as a share of it.
_MARGIN = 0.25
_SAMPLES = 100
# The scale holds all the user's points, and this share of the accepted literature.
_LITERATURE_PERCENTILE = 90
_OWN_MARKERS = "osD^v"


def deviation_plot(series: Sequence[Measurements], units: Units) -> Chart:
    """A panel for each compound and phase. The reference is the recommended curve, or else the first fit."""
    panels: dict[tuple[str, str], list[Measurements]] = {}
    for item in series:
        panels.setdefault((item.fit["compound_id"], item.fit["phase"]), []).append(item)
    if len(panels) > _MOST_PANELS:
        raise InputError(f"a plot holds at most {_MOST_PANELS} compounds, and the table has {len(panels)}")
    with rc_context(canvas.STYLE):
        figure = Chart("Deviations of vapor pressures", _PANEL_INCHES * len(panels))
        for axes, own in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels.values(), strict=True):
            _draw(axes, own, canvas.temperature_unit(units))
    return figure


def _fitted(item: Measurements, t_k: Floats) -> Floats:
    return 10 ** (item.fit["a"] - item.fit["b"] / (t_k + item.fit["c"]))


def _draw(axes: Axes, own: list[Measurements], degrees: Unit) -> None:
    subject, phase, name = own[0].subject, own[0].fit["phase"], own[0].fit["name"]
    measured_k = np.concatenate([item.temperature_k for item in own])
    low, high = (
        measured_k.min() - _MARGIN * np.ptp(measured_k),
        measured_k.max() + _MARGIN * np.ptp(measured_k),
    )
    recommending = subject if subject and not np.isnan(subject.pressure(measured_k, phase)).any() else None

    def off(t_k: Floats, p_pa: Floats) -> Floats:
        return 100 * (
            p_pa / (recommending.pressure(t_k, phase) if recommending else _fitted(own[0], t_k)) - 1
        )

    extents = [_draw_own(axes, item, place, off, degrees) for place, item in enumerate(own)]
    axes.axhline(0, color=INK, linewidth=0.8, label="recommended curve" if recommending else None)
    if recommending:
        t = np.linspace(max(low, recommending.curve_rows[phase]["t_min_k"]), high, _SAMPLES)
        p, factor = recommending.pressure(t, phase), recommending.band(t, phase)
        edges = off(t, p / factor), off(t, p * factor)
        axes.fill_between(
            shown(t, degrees), *edges, color=BAND, linewidth=0, zorder=0, label=canvas.BAND_LABEL
        )
    nearby = [
        s for s in (subject.literature if subject else []) if s.phase == phase and len(s.within(low, high)[0])
    ]
    accepted = []
    for series, style in zip(nearby, canvas.series_styles(nearby), strict=True):
        t, p = series.within(low, high)
        axes.plot(shown(t, degrees), off(t, p), **style)
        accepted += [np.abs(off(t, p))] if series.accepted else []
    sizes = [
        np.percentile(known, _LITERATURE_PERCENTILE)
        for size in accepted
        if len(known := size[~np.isnan(size)])
    ]
    reach = 1.25 * max(*extents, np.percentile(sizes, _LITERATURE_PERCENTILE) if sizes else 0, 0.01)
    reference = "recommended" if recommending else "fit"
    axes.set(xlim=shown([low, high], degrees), ylim=(max(-reach, -100), reach))
    axes.set(xlabel=f"Temperature, {degrees.label}", ylabel=f"100 (P − P {reference}) / P {reference}")
    canvas.set_title(axes, f"{name}, {phase}", subject.notes if subject else [])
    canvas.add_legend(axes)


def _draw_own(
    axes: Axes, item: Measurements, place: int, off: Callable[[Floats, Floats], Floats], degrees: Unit
) -> float:
    """Returns how far the points and their error bars reach."""
    t, deviations = item.temperature_k, off(item.temperature_k, item.pressure_pa)
    bars = np.nan_to_num(off(t, item.pressure_pa + item.uncertainty_pa) - deviations)
    label = canvas.short(f"this work, {item.fit['dataset']}" if "dataset" in item.fit else "this work")
    marker = _OWN_MARKERS[place % len(_OWN_MARKERS)]
    axes.plot(shown(t, degrees), deviations, marker, color="black", markersize=5.5, zorder=5, label=label)
    if bars.any():
        axes.errorbar(
            shown(t, degrees), deviations, bars, fmt="none", color="black", lw=0.8, capsize=2, zorder=5
        )
    grid = np.linspace(t.min(), t.max(), _SAMPLES)
    label = "its Antoine fit" if place == 0 else ""
    axes.plot(
        shown(grid, degrees),
        off(grid, _fitted(item, grid)),
        "--",
        color="black",
        lw=0.9,
        zorder=4,
        label=label,
    )
    return float(np.max(np.abs(deviations) + bars))
