"""The list of anomaly rules, from their definitions: `python -m warehouse.rule_reference`."""

from collections.abc import Iterator

from transforms.audit.laws import LAWS
from transforms.common.anomalies import Rule
from transforms.identity import rules as identity
from transforms.screening.rules import (
    consistency,
    constants,
    copies,
    correlations,
    homologous,
    points,
    series,
    structure,
    templates,
)

_INTRODUCTION = """\
# Rules

Each finding in `anomalies` has one of these names, a sentence with its evidence and, where the cause can be
inferred, a suggested value. An `error` rejects the record until a [steward](review.md) decides otherwise; a
`warning` or `info` does not. In a build, a warning that leaves nothing to decide is lowered to `info`.
[Screening](screening.md) explains how records are judged.

This page is generated from the rules: `python -m warehouse.rule_reference > docs/rules.md`."""
_SECTIONS = {
    "Points": [points],
    "Series of points": [series],
    "Correlations": [correlations],
    "Another compound's data": [copies, templates],
    "Constants": [constants, consistency, homologous],
    "Structure and critical point": [structure],
    "Identity": [identity],
}


def rule_reference() -> str:
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:
    yield _INTRODUCTION
    # These are defined in one module, and imported by others.
    shared = {structure.CONTRADICTED, structure.REDUCED_PRESSURE}
    for title, modules in _SECTIONS.items():
        yield from (f"\n## {title}\n", "| Rule | Severity | Finds |", "|---|---|---|")
        defined = (value for module in modules for value in vars(module).values() if isinstance(value, Rule))
        for rule in dict.fromkeys(defined):
            if rule not in shared or structure in modules:
                yield f"| `{rule.name}` | {rule.severity} | {rule.description} |"
    yield from ("\n## Published values\n", "| Rule | Severity | Finds an exception to |", "|---|---|---|")
    yield from (f"| `{law.rule.name}` | {law.rule.severity} | {law.rule.description} |" for law in LAWS)


if __name__ == "__main__":
    print(rule_reference(), end="")
