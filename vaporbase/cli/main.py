"""The `vaporbase` command. Each module of `operations` and `questions` is one subcommand.

`--help` loads all of them, so they import heavy libraries inside their functions.
"""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from schemas.errors import InputError
from vaporbase.cli import operations, questions

_ALLOCATIONS_PER_COLLECTION = 1_000_000


def make_app(asked: str | None = None) -> typer.Typer:
    """With only the command that is `asked` for, if there is one of that name."""
    app = typer.Typer(
        help="Curated vapor pressures and critical constants, with the evidence for every value.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_global_options)
    modules = {
        entry.name: f"{package.__name__}.{entry.name}"
        for package in (questions, operations)
        for entry in pkgutil.iter_modules(package.__path__)
    }
    for name in [asked] if asked in modules else modules:
        app.command(name)(getattr(importlib.import_module(modules[name]), name))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"vaporbase {version('vaporbase')}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _allow_any_character() -> None:
    """Whatever the locale, files and pipes get UTF-8, and a terminal gets escapes for what it lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")


def _spare_the_collector() -> None:
    """It would keep visiting the libraries' million objects as they load, and all of them again at exit."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    _allow_any_character()
    _spare_the_collector()
    # No command gains from these threads, and starting them costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    try:
        make_app(next(iter(sys.argv[1:] if arguments is None else arguments), None))(
            arguments, prog_name="vaporbase"
        )
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
