"""The Cox chart: log P against −1/(T + c), on which vapor-pressure curves are nearly straight."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from schemas.errors import InputError
from schemas.vocabulary import ATMOSPHERE_PA, ROOM_TEMPERATURE_K
from transforms.common.curves import Floats
from transforms.ingest.text.units import Unit
from warehouse.plot import canvas
from warehouse.plot.canvas import BAND, BAND_LABEL, INK, PALETTE, Chart, shown
from warehouse.plot.subjects import Subject
from warehouse.query.literature import Series
from warehouse.render.formatting import Units, power_of_ten

_COX_C_K = -43.0
# On a cold chart that c would bend the lines, so it is at most this share of the lowest temperature.
_LARGEST_C_OVER_T = 0.2
# Without data further down, a curve is drawn from this pressure, or from this many decades below its top.
_LOWEST_PRESSURE_PA, _FEWEST_DECADES = 10.0, 4
_SAMPLES = 200
_MOST_DEVIATION_PANELS = 6
_CHART_INCHES, _PANEL_INCHES = 4.6, 2.2
_TICKS_THAT_FIT, _MOST_STEPS = 14, 60
# The scale of deviations is linear within this, in log10 P, and logarithmic beyond.
_LINEAR_DEVIATION = 0.008
_DEVIATION_TICKS = {1.01: "1 %", 1.05: "5 %", 1.2: "20 %", 2: "2", 10: "10", 1e3: "1000", 1e9: "10⁹"}


def cox_chart(subjects: Sequence[Subject], units: Units) -> Chart:
    """One compound has a colour for each source. Several have a colour and a lower panel each."""
    for subject in subjects:
        if not (subject.curve_rows or subject.literature):
            raise InputError(f"{subject.name} has no vapor-pressure data or curve to draw")
    if not subjects:
        raise InputError("name a compound to draw")
    compared = [subject for subject in subjects if subject.curve_rows and subject.literature]
    compared = compared if len(compared) <= _MOST_DEVIATION_PANELS else []
    heights = [_CHART_INCHES, *[_PANEL_INCHES] * len(compared)]
    names, is_alone = ", ".join(subject.name for subject in subjects), len(subjects) == 1
    every_series = [series for subject in subjects for series in subject.literature]
    with rc_context(canvas.STYLE):
        figure = Chart(f"Vapor pressure of {names}", sum(heights))
        chart, *panels = figure.subplots(len(heights), squeeze=False, sharex=True, height_ratios=heights)[
            :, 0
        ]
        for place, subject in enumerate(subjects):
            _draw_pressures(chart, subject, None if is_alone else PALETTE[place % len(PALETTE)], units)
        for panel, subject in zip(panels, compared, strict=True):
            _draw_deviations(panel, subject, every_series, canvas.temperature_unit(units))
            if not is_alone:
                canvas.set_title(panel, subject.name, [])
                canvas.add_legend(panel)
        notes = [note if is_alone else f"{s.name}: {note}" for s in subjects for note in s.notes]
        canvas.set_title(chart, names if is_alone else "Recommended vapor pressures", notes)
        _scale_pressures(chart, subjects, units.pressure or Unit("Pa"))
        spans = np.array([_span(subject) for subject in subjects])
        _scale_temperatures([chart, *panels][-1], spans.min(), spans.max(), canvas.temperature_unit(units))
        if is_alone:  # The legend serves both panels, and may be longer than the upper one.
            figure.legend(*chart.get_legend_handles_labels(), loc="outside right upper")
        else:
            for label, marker, _ in _landmarks(subjects[0]):
                chart.plot([], [], color=INK, label=label, **_landmark_style(marker))
            canvas.add_legend(chart)
    return figure


def _span(subject: Subject) -> tuple[float, float]:
    """The temperatures to show. A rejected equation's range may be the very thing that is wrong."""
    trusted = [s for s in subject.literature if s.accepted or not s.equation or not subject.curve_rows]
    ends = [end for series in trusted for end in series.temperature_k[[0, -1]]]
    for phase in subject.curve_rows:
        curve = subject.curves.of_phase(phase).take(0)
        top = float(curve.ln_pressure(curve.t_max_k))
        lowest = min(math.log(_LOWEST_PRESSURE_PA), top - _FEWEST_DECADES * math.log(10))
        is_leading = phase == "liquid" or len(subject.curve_rows) == 1
        ends += [float(curve.temperature_at(lowest)), float(curve.t_max_k)] if is_leading else []
        ends += [ROOM_TEMPERATURE_K] if phase == "solid" and curve.covers(ROOM_TEMPERATURE_K) else []
    return min(ends), max(ends)


def _grid(subject: Subject, phase: str) -> Floats:
    row, (low, high) = subject.curve_rows[phase], _span(subject)
    low, high = max(low, row["t_min_k"]), min(high, row["t_max_k"])
    melting_k = subject.curves.melting_k[0]
    breaks = [melting_k * (1 - 1e-9), melting_k, row["evidence_t_min_k"] or 0, row["evidence_t_max_k"] or 0]
    t = np.union1d(np.linspace(low, high, _SAMPLES), breaks)
    return t[(t >= low) & (t <= high)]


def _stable_grid(subject: Subject, phase: str) -> Floats:
    """Below the melting point the liquid's line and band would lie over the solid's."""
    t = _grid(subject, phase)
    return t if phase == "solid" else t[~subject.curves.take(0).is_solid(t)]


def _draw_pressures(axes: Axes, subject: Subject, colour: str | None, units: Units) -> None:
    degrees, pressures = canvas.temperature_unit(units), units.pressure or Unit("Pa")
    ink, is_alone = colour or INK, colour is None

    def draw(t: Floats, p: Floats, label: str | None, **style: object) -> None:
        is_new = label not in axes.get_legend_handles_labels()[1]
        axes.plot(shown(t, degrees), shown(p, pressures), label=label if is_new else None, **style)  # type: ignore[arg-type]

    if not is_alone:
        draw(np.array([]), np.array([]), canvas.short(subject.name), color=ink)
    for phase, row in subject.curve_rows.items():
        t = _stable_grid(subject, phase)
        p, factor = subject.pressure(t, row["phase"]), subject.band(t, phase)
        edges, label = shown([p / factor, p * factor], pressures), BAND_LABEL if is_alone else None
        label = None if label in axes.get_legend_handles_labels()[1] else label
        axes.fill_between(shown(t, degrees), *edges, color=ink, alpha=0.1, linewidth=0, label=label)
        backed = (t >= (row["evidence_t_min_k"] or math.inf)) & (t <= (row["evidence_t_max_k"] or 0))
        dotted = "extrapolated" if row["evidence_t_min_k"] else "estimated"
        if backed.any():
            draw(
                t[backed], p[backed], "recommended" if is_alone else None, color=ink, linewidth=1.2, zorder=3
            )
        if not backed.all():
            draw(t, p, dotted if is_alone else None, color=ink, linewidth=1.2, linestyle=":", zorder=3)
        if phase == "liquid" and len(cold := np.setdiff1d(_grid(subject, phase), t)):
            look = {"color": ink, "linewidth": 0.7, "linestyle": (0, (6, 3)), "alpha": 0.7}
            draw(cold, subject.pressure(cold, "liquid"), "supercooled liquid" if is_alone else None, **look)
    for series, style in zip(subject.literature, canvas.series_styles(subject.literature), strict=True):
        if is_alone:
            axes.plot(shown(series.temperature_k, degrees), shown(series.pressure_pa, pressures), **style)
        elif series.accepted and not series.equation:
            draw(series.temperature_k, series.pressure_pa, **style | {"color": ink, "label": None})
    for label, marker, t in _landmarks(subject):
        p = subject.pressure(t, "stable")
        if not np.isnan(p).any() and _span(subject)[0] <= t[0]:
            draw(t, p, label if is_alone else None, color=ink, **_landmark_style(marker))


def _landmark_style(marker: str) -> dict[str, Any]:
    size = 11 if marker == "*" else 6
    return {
        "marker": marker,
        "markersize": size,
        "markerfacecolor": "white",
        "linestyle": "none",
        "zorder": 4,
    }


def _landmarks(subject: Subject) -> list[tuple[str, str, Floats]]:
    boiling_k = subject.curves.temperature([0], np.array([ATMOSPHERE_PA]), "stable")
    return [
        ("melting point", "^", subject.curves.melting_k),
        ("1 atm", "o", boiling_k),
        ("critical point", "*", subject.curves.liquid.tc_k),
    ]


def _draw_deviations(axes: Axes, subject: Subject, every_series: Sequence[Series], degrees: Unit) -> None:
    def squeezed(ratio: Floats) -> Floats:
        return np.arcsinh(np.log10(ratio) / _LINEAR_DEVIATION)

    for phase in subject.curve_rows:
        t = _stable_grid(subject, phase)
        band = squeezed(subject.band(t, phase))
        label = BAND_LABEL if phase == next(iter(subject.curve_rows)) else None
        axes.fill_between(shown(t, degrees), -band, band, color=BAND, linewidth=0, zorder=0, label=label)
    axes.axhline(0, color=INK, linewidth=0.8)
    reach = float(squeezed(np.array(1.06)))
    styles = canvas.series_styles(subject.literature, every_series)
    for series, style in zip(subject.literature, styles, strict=True):
        deviations = squeezed(series.pressure_pa / subject.pressure(series.temperature_k, series.phase))  # type: ignore[arg-type]
        axes.plot(shown(series.temperature_k, degrees), deviations, **style)
        reach = np.nanmax([reach, *np.abs(deviations)])
    ticks = {0.0: "0"}
    for factor, text in _DEVIATION_TICKS.items():
        place = float(squeezed(np.array(factor)))
        if place - max(ticks) > 0.16 * reach and factor < 2:
            ticks |= {place: f"+{text}", float(squeezed(np.array(2 - factor))): f"−{text}"}
        elif place - max(ticks) > 0.16 * reach:
            ticks |= {place: f"× {text}", -place: f"÷ {text}"}
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set(ylim=(-1.12 * reach, 1.12 * reach), ylabel="Deviation from the curve")


def _scale_pressures(axes: Axes, subjects: Sequence[Subject], unit: Unit) -> None:
    """A wild equation may leave the chart, but a point may not."""
    values = [
        s.pressure(_grid(s, phase), row["phase"]) for s in subjects for phase, row in s.curve_rows.items()
    ]
    values += [
        series.pressure_pa
        for subject in subjects
        for series in subject.literature
        if not subject.curve_rows or (not series.equation and (series.accepted or len(subjects) == 1))
    ]
    low, high = (extreme(shown(np.concatenate(values), unit)) for extreme in (np.nanmin, np.nanmax))
    axes.set(yscale="log", ylim=(low / 2, high * 2), ylabel=f"Vapor pressure, {unit.label}")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick_label(value)))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _tick_label(value: float) -> str:
    power = round(math.log10(value))
    return f"{value:g}" if -2 <= power <= 3 else power_of_ten(power)


def _scale_temperatures(axes: Axes, low_k: float, high_k: float, unit: Unit) -> None:
    # The hot end is crowded, so its margin is a share of the axis, which leaves room for a star.
    margin = min(0.025 * (1 / low_k - 1 / high_k), 0.5 / high_k)
    low_k, high_k = 0.98 * low_k, max(1.04 * high_k, 1 / (1 / high_k - margin))
    c = max(_COX_C_K, -float(f"{_LARGEST_C_OVER_T * low_k:.2g}"))

    def place(value: Floats) -> Floats:
        return -1 / np.maximum(np.asarray(value) * unit.scale + unit.offset + c, 1e-9)

    def value_at(position: Floats) -> Floats:
        return shown(-1 / np.minimum(position, -1e-12) - c, unit)

    axes.set_xscale("function", functions=(place, value_at))
    low, high = shown([low_k, high_k], unit)
    # Round temperatures that keep their distance on an axis that crowds the high ones.
    gap, ticks = (place(high) - place(low)) / _TICKS_THAT_FIT, list[float]()
    for step in (
        step for step in (1000, 500, 100, 50, 20, 10, 5, 1, 0.5, 0.1) if place(low + step) - place(low) > gap
    ):
        for tick in step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)[:_MOST_STEPS]:
            if all(abs(place(tick) - place(np.array(other))) > gap for other in ticks):
                ticks.append(tick)
    axes.set_xticks(sorted(ticks), [f"{tick:g}".replace("-", "−") for tick in sorted(ticks)])
    axes.set(xlim=(low, high), xlabel=f"Temperature, {unit.label}, on a scale of −1/(T − {-c:.3g} K)")
