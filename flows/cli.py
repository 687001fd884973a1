"""The `vaporbase` command. Each module of `flows.commands` is one subcommand."""

import importlib
import pkgutil
import sys

import typer

from flows import commands
from schemas.errors import InputError


def make_app() -> typer.Typer:
    app = typer.Typer(
        help="Curated vapor pressures and critical constants, with the evidence for every value.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for entry in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{entry.name}")
        app.command(entry.name)(getattr(module, entry.name))
    return app


def main(arguments: list[str] | None = None) -> None:
    try:
        make_app()(arguments, prog_name="vaporbase")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
