"""The model of vaporbase.toml."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from schemas.config.downloads import DOWNLOADS, Mirror
from schemas.config.operations import Operations
from schemas.config.sources import Limits, SourceSettings
from schemas.errors import InputError

__all__ = ["Config", "Limits", "SourceSettings"]


class Config(Operations):
    """Relative paths are taken from the folder of the file that states them."""

    version: Literal[1] = Field(default=1, description="The version of this file format.")
    seed: int = Field(default=0, ge=0, lt=2**32, description="Seeds every random choice.")
    decisions: str = Field(
        default="decisions.toml", min_length=1, description="The steward's decisions file."
    )
    cache: str | None = Field(
        default=None, description="The folder for downloads. Default: the user's cache folder."
    )
    aliases: dict[str, str] = Field(
        default={}, description="For a name or number in the data, the compound it means."
    )
    sources: tuple[SourceSettings, ...] = Field(
        default=(), description="Files to read, and how to read them."
    )
    mirrors: dict[str, Mirror] = Field(default={}, description="Other addresses for `--with`'s sources.")
    limits: Limits = Limits()

    _path: Path | None = PrivateAttr(None)

    @property
    def path(self) -> Path | None:
        """The file that this was read from."""
        return self._path

    @property
    def folder(self) -> Path:
        return self._path.parent if self._path else Path.cwd()

    @property
    def decisions_path(self) -> Path:
        return self.locate(self.decisions)

    def locate(self, path: str) -> Path:
        return self.folder / Path(path).expanduser()

    def read_from(self, path: Path) -> Self:
        copy = self.model_copy()
        copy._path = path.absolute()
        return copy

    def with_downloads(self, names: Iterable[str]) -> Self:
        """Adds public sources by name. An entry that already has that id or that content stands."""
        sources = list(self.sources)
        for name in names:
            if name not in DOWNLOADS:
                raise InputError(f"--with takes {' or '.join(DOWNLOADS)}, not '{name}'")
            mirror = self.mirrors[name].model_dump(exclude_none=True) if name in self.mirrors else {}
            added = DOWNLOADS[name].model_copy(update=mirror)
            if not any(source.id == name or source.sha256 == added.sha256 for source in sources):
                sources.append(added)
        return self.model_copy(update={"sources": tuple(sources)})

    @model_validator(mode="after")
    def _mirrors_are_of_downloads(self) -> Self:
        for name in self.mirrors.keys() - DOWNLOADS.keys():
            raise ValueError(f"mirrors.{name}: only {' and '.join(DOWNLOADS)} can have a mirror")
        return self

    @model_validator(mode="after")
    def _aliases_have_targets(self) -> Self:
        for alias, target in self.aliases.items():
            if not alias.strip() or not target.strip():
                raise ValueError(f"the alias '{alias}' = '{target}' has an empty side")
        return self
