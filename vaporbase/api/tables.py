"""The user's own table, as a data frame or a file. Both go through the one reader that the commands use."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from schemas.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from schemas.config import Config
    from schemas.records import Source

FilePath: TypeAlias = "str | os.PathLike[str]"
Table: TypeAlias = "pd.DataFrame | FilePath"


@contextmanager
def as_file(table: Table) -> Iterator[Path]:
    """A frame becomes a CSV file, so its first row is line 2. An index with a name is a column too."""
    if isinstance(table, str | os.PathLike):
        yield Path(table)
        return
    if not hasattr(table, "to_csv"):
        raise InputError(f"give a pandas data frame or a file's path, not a {type(table).__name__}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data frame.csv"
        table.to_csv(path, index=any(table.index.names))
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name).replace(path.name, path.stem)) from None


def configuration(path: "FilePath | None") -> "Config":
    from transforms.ingest.config import load_config

    return load_config(None if path is None else Path(path))


def read_sources(table: Table, config: "Config", settings: Mapping[str, Any]) -> "list[Source]":
    """`settings` are keys of a `[[sources]]` entry, such as compound or units."""
    from transforms.ingest.config import settings_from_options
    from transforms.ingest.files import read_file

    with as_file(table) as path:
        return read_file(path, config, settings_from_options(settings))
