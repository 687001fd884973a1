"""Puts the file's name on errors that are raised by code that sees only its content."""

from collections.abc import Iterator
from contextlib import contextmanager

from schemas.errors import InputError


class LineError(InputError):
    """Bad input on a known line of a file whose name the caller knows."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class NoTableError(LineError):
    """Nothing in the content looks like a table of ours, as in a sheet of notes."""


class _PlacedError(InputError):
    pass


@contextmanager
def reading(place: object) -> Iterator[None]:
    """The innermost place is the one that is named."""
    try:
        yield
    except _PlacedError:
        raise
    except InputError as error:
        raise _PlacedError(str(error), place, getattr(error, "line", None) or None) from None
    except OSError as error:
        raise _PlacedError(f"cannot be read: {error.strerror or error}", place) from None


def setting(line: str) -> str:
    """How a message points to the setting that settles it."""
    return f"set {line} in this file's [[sources]] entry in vaporbase.toml"
