"""One compound as text for a terminal."""

from collections import Counter
from collections.abc import Iterator

from warehouse.query.lookup import Row
from warehouse.render.formatting import counted, label, number, quantity

_MOST_SOURCES = 4
_MOST_ANOMALIES = 10


def profile_lines(compound: Row, everything: bool) -> Iterator[str]:
    """`compound` is from `lookup.describe_compound`. `everything` lists all evidence and anomalies."""
    yield compound["name"]
    facts = (compound["formula"], compound["cas"] and f"CAS {compound['cas']}", compound["family"])
    yield "  " + ", ".join(fact for fact in facts if fact)
    yield "  " + "  ".join(fact for fact in (compound["compound_id"], compound["smiles"]) if fact)
    yield from _constants(compound["constants"], everything)
    for curve in compound["curves"]:
        yield from _curve(curve, everything)
    if not compound["curves"]:
        yield from ("", "No recommended vapor-pressure curve.")
    yield from _antoine(compound["antoine_fits"])
    yield from _anomalies(compound["open_anomalies"], everything)


def _constants(constants: list[Row], everything: bool) -> Iterator[str]:
    yield from ("", "Recommended constants (± 95 %)" if constants else "No recommended constants.")
    for row in constants:
        value = quantity(row["value"], row["property"], row["uncertainty"])
        start = f"  {label(row['property']):<3} {value:<24} {row['origin'] or '':<12}"
        yield start.rstrip() if everything else start + _shares(row["evidence"])
        if everything:
            yield from _evidence(row)


def _curve(curve: Row, everything: bool) -> Iterator[str]:
    reach = f"{number(curve['t_min_k'])} to {number(curve['t_max_k'])} K"
    yield from ("", f"{label(curve['property'])}: {curve['equation']}, {reach}, {curve['basis']}")
    names = [name for name in ("a", "b", "c", "d", "e", "tc_k", "pc_pa") if curve[name] is not None]
    yield "  " + ", ".join(f"{name} = {curve[name]:.8g}" for name in names)
    if curve["evidence_t_min_k"] is not None:
        span = f"{number(curve['evidence_t_min_k'])} to {number(curve['evidence_t_max_k'])} K"
        yield (
            f"  {counted(curve['n_points'], 'point')} and {counted(curve['n_correlations'], 'correlation')}; "
            f"extrapolated outside {span}"
        )
    if everything:
        yield from _evidence(curve)
    elif curve["evidence"]:
        yield "  " + _shares(curve["evidence"])


def _shares(evidence: list[Row]) -> str:
    weights: dict[str, float] = {}
    for row in evidence:
        name = row["source_id"] or row["description"].rstrip(".")
        weights[name] = weights.get(name, 0) + row["weight"]
    ranked = sorted(weights, key=lambda name: -weights[name])
    shown = [
        f"{name} {100 * weights[name]:.0f} %" for name in ranked[:_MOST_SOURCES] if weights[name] >= 0.005
    ]
    return ", ".join(shown + ([f"{len(ranked) - len(shown)} more"] if ranked[len(shown) :] else []))


def _evidence(value: Row) -> Iterator[str]:
    for row in value["evidence"]:
        reported = quantity(row["reported"], value["property"])
        source = row["source_id"] or "vaporbase"
        yield f"    {100 * row['weight']:5.1f} %  {source:<22} {reported:<16} {row['description']}"


def _antoine(fits: list[Row]) -> Iterator[str]:
    if fits:
        yield from ("", "Antoine constants: log10(P/Pa) = a - b/(T/K + c)")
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
