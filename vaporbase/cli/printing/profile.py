"""One compound as text for a terminal."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from schemas.vocabulary import ZERO_CELSIUS_K
from transforms.ingest.text.conventions import Convention
from transforms.ingest.text.units import Unit
from warehouse.query.lookup import Row
from warehouse.render.formatting import (
    Units,
    counted,
    deserved,
    label,
    number,
    percent,
    pressure_with_band,
    quantity,
)

_MOST_SOURCES = 3
_MOST_ANOMALIES = 10
_LEAST_WEIGHT = 0.005
_LEAST_OWN_WEIGHT = 0.2  # of evidence that is no source, such as the structure
_CELSIUS = Units(temperature=Unit("°C", 1.0, ZERO_CELSIUS_K))
_BAND = "where 95 % of new measurements would fall"
_ORIGINS = {
    "measured": "from measurements",
    "compiled": "from handbook values",
    "correlation": "from published equations",
    "estimated": "estimated",
    None: "as reported",
}


def answer_lines(compound: Row, chosen: Sequence[Units]) -> Iterator[str]:
    """A line for each of the compound's states `at`, each in its own units, and the compound's notes."""
    for state, units in zip(compound["at"], chosen, strict=True):
        if state["given"] == "temperature_k":
            asked, found = _temperature(state["temperature_k"], None, units), _pressure(state, units)
        else:
            asked, found = (
                quantity(state["pressure_pa"], "vapor_pressure", units=units),
                _boiling(state, units),
            )
        yield f"{compound['name']} at {asked}: {_state(state, found, units)}"
    yield from _notes(compound)
    if any(state["basis"] for state in compound["at"]):
        yield f"  Each range is {_BAND}."


def profile_lines(compound: Row, everything: bool, units: Units) -> Iterator[str]:
    """`compound` is from `Warehouse.describe`. `everything` lists all evidence and anomalies."""
    yield compound["name"]
    facts = (compound["formula"], compound["cas"] and f"CAS {compound['cas']}", compound["family"])
    yield "  " + ", ".join(fact for fact in facts if fact)
    yield "  " + "  ".join(fact for fact in (compound["compound_id"], compound["smiles"]) if fact)
    yield from _notes(compound)
    yield from _constants(compound, everything, units)
    # An equation for a liquid that is supercooled throughout is seldom wanted.
    melting_k = 0 if everything or not compound["melting_point"] else compound["melting_point"]["value"]
    wanted = [
        row
        for row in compound["recommended_antoine"]
        if row["phase"] == "solid" or row["t_max_k"] > melting_k
    ]
    yield from _recommended_antoine(wanted, units)
    for curve in compound["curves"]:
        yield from _curve(curve, everything, units)
    if not compound["curves"]:
        yield from ("", "No recommended vapor-pressure curve.")
    if everything:
        yield from _fits_to_data(compound["antoine_fits"])
    yield from _anomalies(compound["open_anomalies"], everything)


def _notes(compound: Row) -> Iterator[str]:
    return (f"  Note: {row['note']}" for row in compound["notes"])


def _temperature(kelvin: float, uncertainty: float | None, units: Units) -> str:
    """In the chosen unit, or else in both K and °C."""
    text = quantity(kelvin, "tb", uncertainty, units)
    return text if units.temperature else f"{text} ({deserved(kelvin, 'tb', uncertainty, _CELSIUS)})"


def _span(low_k: float, high_k: float, units: Units) -> str:
    unit = units.temperature or Unit("K")
    low, high = ((end - unit.offset) / unit.scale for end in (low_k, high_k))
    return f"{low:z.1f} to {high:z.1f} {unit.label}"


def _pressure(state: Row, units: Units) -> str | None:
    ends = state["pressure_pa"], state["lower_pa"], state["upper_pa"]
    return state["basis"] and pressure_with_band(*ends, units)


def _boiling(state: Row, units: Units) -> str | None:
    if not state["basis"]:
        return None
    kelvin, low, high = state["temperature_k"], state["lower_k"], state["upper_k"]
    spread = (high - low) / 2 if high else kelvin - low
    return f"{'sublimes' if state['phase'] == 'solid' else 'boils'} at {_temperature(kelvin, spread, units)}"


def _state(state: Row, found: str | None, units: Units) -> str:
    if not found:
        return f"no value: {state['note']}"
    parts = [f"{found}, {state['phase']}", _enthalpy(state, units), _grounds(state), state["note"]]
    return "; ".join(filter(None, parts))


def _enthalpy(state: Row, units: Units) -> str | None:
    """Three digits, since it is good to a per cent at best, and two where the pressure is itself in doubt."""
    if not (value := state["enthalpy_j_mol"]):
        return None
    digits = 3 if state["upper_pa"] < 2 * state["pressure_pa"] else 2
    last_place = 5 * 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits)
    change = "sublimation" if state["phase"] == "solid" else "vaporization"
    return f"enthalpy of {change} {deserved(value, 'hvap', last_place, units)}"


def _grounds(state: Row) -> str:
    is_extrapolated = state["extrapolated"] and state["basis"] != "estimated"
    return ("extrapolated " if is_extrapolated else "") + _ORIGINS[state["basis"]]


def _constants(compound: Row, everything: bool, units: Units) -> Iterator[str]:
    listed = compound["melting_point"], *compound["constants"], compound["enthalpy_of_fusion"]
    constants = [row for row in listed if row]
    lines = [_constant(row, everything, units) for row in constants]
    room, place = compound["at_25_c"], sum(row["property"] in ("tm", "tb") for row in constants)
    if found := _pressure(room, units):
        remarks = f"{room['phase']}, {_grounds(room)}", _enthalpy(room, units), room["note"]
        lines.insert(place, ("P(25 °C)", found, "; ".join(filter(None, remarks)), []))
    elif compound["curves"]:
        lines.insert(place, ("P(25 °C)", "no value", room["note"], []))
    heading = "Recommended values, with 95 % intervals" + (f"; that of P is {_BAND}" if found else "")
    yield from ("", heading if lines else "No recommended constants.")
    width = max((len(value) for _, value, _, _ in lines), default=0)
    for name, value, grounds, evidence in lines:
        yield f"  {name:<8}  {value:<{width}}  {grounds}"
        yield from evidence


def _constant(row: Row, everything: bool, units: Units) -> tuple[str, str, str, list[str]]:
    """Its name, its value, where it comes from, and the lines of its evidence."""
    name, value, uncertainty = row["property"], row["value"], row["uncertainty"]
    is_temperature = name in ("tm", "tb", "tc")
    shown = (
        _temperature(value, uncertainty, units)
        if is_temperature
        else quantity(value, name, uncertainty, units)
    )
    evidence = list(_evidence(row, units)) if everything else []
    return label(name), shown, _provenance(row), evidence


def _provenance(row: Row) -> str:
    """Such as 'from measurements; iupac and crc agree'."""
    evidence, words = row["evidence"], _ORIGINS[row["origin"]]
    leading = max(evidence, key=lambda item: item.get("weight", 0), default=None)
    reported = [item for item in evidence if item["source_id"] and item["reported"] is not None]
    if leading and row["origin"] == "estimated" and leading["source_id"]:
        # A source cannot confirm a value that is mostly its own estimate.
        words += f", mainly from the value in {leading['source_id']}"
        reported = [item for item in reported if item["source_id"] != leading["source_id"]]
    # The first release's "the estimate of <method>" would only repeat the origin.
    elif leading and not leading["source_id"] and not leading["description"].startswith("the estimate of"):
        if row["origin"] == "estimated":
            words += f" from {leading['description']}"
        elif leading["origin"] == "estimated":
            words += f", but mainly from {leading['description']}"
    if not row["uncertainty"]:
        return words + (f" by {_listed(_names(reported))}" if reported and not row["origin"] else "")
    agreeing = _names(
        [item for item in reported if abs(item["reported"] - row["value"]) <= row["uncertainty"]]
    )
    others = [name for name in _names(reported) if name not in agreeing]
    verdicts = [
        f"{_listed(names)} {verb}{'s' * (len(names) == 1)}"
        for names, verb in ((agreeing, "agree"), (others, "differ"))
        if names
    ]
    return "; ".join([words, *verdicts])


def _names(evidence: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(item["source_id"] for item in evidence if item["source_id"]))


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_SOURCES:
        names = [*names[: _MOST_SOURCES - 1], f"{len(names) - _MOST_SOURCES + 1} more sources"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _recommended_antoine(rows: list[Row], units: Units) -> Iterator[str]:
    if not rows:
        return
    convention = Convention(
        pressure_unit=units.pressure.label if units.pressure else "Pa",
        temperature_unit=units.temperature.label if units.temperature else "K",
    )
    yield from ("", f"Recommended Antoine constants: {convention}")
    for row in sorted(rows, key=lambda row: (row["phase"] != "solid", row["t_min_k"])):
        a, b, c = convention.from_si(row["a"], row["b"], row["c"])
        name, span = f"{row['phase']}, {row['pressure_range']}", _span(row["t_min_k"], row["t_max_k"], units)
        constants = f"A = {a:<8.5f}  B = {b:<8.7g}  C = {c:<z8.3f}"
        error = percent(max(row["max_abs_pct"], 0.01))
        yield f"  {name:<14}  {constants}  {span}, within {error} of the curve"


def _curve(curve: Row, everything: bool, units: Units) -> Iterator[str]:
    reach = _span(curve["t_min_k"], curve["t_max_k"], units)
    yield from ("", f"{label(curve['property'])}: {reach}, {_ORIGINS[curve['basis']]}")
    if curve["evidence_t_min_k"] is not None:
        yield f"  {_extent_of_evidence(curve, units)}"
    if everything:
        names = [name for name in ("a", "b", "c", "d", "e", "tc_k", "pc_pa") if curve[name] is not None]
        yield f"  {curve['equation']}: " + ", ".join(f"{name} = {curve[name]:.8g}" for name in names)
        yield from _evidence(curve, units)
        return
    grounds = [
        item["source_id"] or item["description"]
        for item in curve["evidence"]
        if item["weight"] >= (_LEAST_WEIGHT if item["source_id"] else _LEAST_OWN_WEIGHT)
    ]
    if grounds:
        yield f"  It rests on {_listed(list(dict.fromkeys(grounds)))}."


def _extent_of_evidence(curve: Row, units: Units) -> str:
    ends = curve["evidence_t_min_k"], curve["evidence_t_max_k"]
    low, high = (min(end, curve["t_max_k"]) for end in ends)
    counts = {"point": curve["n_points"], "equation": curve["n_correlations"]}
    records = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    reach = f"outside {_span(low, high, units)}" if low < high else f"from {quantity(low, 'tb', units=units)}"
    return f"{records}; extrapolated {reach}" if records else f"No measured curve; extrapolated {reach}"


def _evidence(value: Row, units: Units) -> Iterator[str]:
    for row in value["evidence"]:
        # Behind a curve stand constants of several kinds, and each one's description states it.
        reported = "" if "equation" in value else quantity(row["reported"], value["property"], units=units)
        weight = f"{100 * row['weight']:5.1f} %" if "weight" in row else ""
        source = row["source_id"] or "vaporbase"
        yield f"    {weight:<7}  {source:<24} {reported:<16} {row.get('description', '')}".rstrip()


def _fits_to_data(fits: list[Row]) -> Iterator[str]:
    if fits:
        yield from ("", "Antoine constants fitted to the data: log10(P/Pa) = a - b/(T/K + c)")
    for fit in fits:
        yield (
            f"  {fit['method']:<10} a = {fit['a']:.5f}, b = {fit['b']:.3f}, c = {fit['c']:.3f}"
            f"{' (held)' if fit['c_held'] else ''}, {number(fit['t_min_k'])} to {number(fit['t_max_k'])} K, "
            f"{fit['basis']}"
        )


def _anomalies(anomalies: list[Row], everything: bool) -> Iterator[str]:
    yield from ("", f"Open anomalies: {len(anomalies) or 'none'}")
    shown = anomalies if everything else _leading(anomalies)
    sizes = Counter(row["cause_id"] for row in anomalies)
    for row in shown:
        others = 0 if everything else sizes[row["cause_id"]] - 1
        alike = f", and {others} alike" if others else ""
        yield f"  {row['severity']}: {row['rule']} ({row['source_id']}, row {row['source_row']}{alike})"
        yield f"    {row['message']}"
        if row["suggested_value"] is not None:
            yield f"    Suggested: {row['suggested_field']} = {row['suggested_value']}"
    covered = {row["cause_id"] for row in shown}
    if rest := Counter(row["rule"] for row in anomalies if row["cause_id"] not in covered):
        yield "  " + ", ".join(f"{count} {rule}" for rule, count in rest.items()) + "; --all lists them."


def _leading(anomalies: list[Row]) -> list[Row]:
    """The first error or warning of each cause."""
    firsts: dict[str, Row] = {}
    for row in anomalies:
        if row["severity"] != "info":
            firsts.setdefault(row["cause_id"], row)
    return list(firsts.values())[:_MOST_ANOMALIES]
