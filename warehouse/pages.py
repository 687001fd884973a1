"""The template environment of the report and the review app. Everything in it is escaped."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from warehouse import formatting

_FILTERS = ("number", "percent", "label", "quantity", "margin", "bias", "suggestion", "counted")


@cache
def templates(package: str) -> Environment:
    """The templates of `package`, with the style sheet and macros that both share."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("warehouse")]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if formatting.is_missing(value) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update({name: getattr(formatting, name) for name in _FILTERS})
    environment.tests["missing"] = formatting.is_missing
    return environment
