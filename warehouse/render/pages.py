"""The template environment of the report and the review app. Everything in it is escaped."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from transforms.common.anomalies import RULES
from warehouse.render import formatting

_FILTERS = (
    *("number", "percent", "effect", "label", "quantity", "deserved", "margin", "pressure_with_band"),
    *("bias", "suggestion", "counted"),
)


def _rule_descriptions() -> dict[str, str]:
    # A rule registers itself when its module is imported.
    import transforms.audit.laws
    import transforms.identity.rules
    import transforms.screening.stage  # noqa: F401

    return {name: rule.description for name, rule in RULES.items()}


@cache
def templates(package: str) -> Environment:
    """The templates of `package`, with the style sheet and macros that both share."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(str(__package__))]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if formatting.is_missing(value) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update({name: getattr(formatting, name) for name in _FILTERS})
    environment.globals["rule_descriptions"] = _rule_descriptions()
    environment.tests["missing"] = formatting.is_missing
    return environment
