"""What to build, and where."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schemas.errors import InputError

if TYPE_CHECKING:
    from schemas.config import Config, SourceSettings
    from transforms.ingest.discovery import SourceInput
    from transforms.ingest.downloads import Progress


@dataclass(frozen=True)
class Request:
    paths: tuple[Path, ...]
    warehouse: Path
    config_path: Path | None = None
    builtin: bool = True
    accept: bool = False
    # The public sources to download, by name.
    with_sources: tuple[str, ...] = ()
    # Keys of a `[[sources]]` entry, for the files at `paths`.
    settings: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        paths: Sequence[str] | None,
        warehouse: str,
        config: str | None,
        builtin: bool,
        accept: bool,
        with_sources: Sequence[str] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "Request":
        """From a flow's parameters, which are JSON."""
        return cls(
            tuple(map(Path, paths or ())),
            Path(warehouse),
            Path(config) if config else None,
            builtin,
            accept,
            tuple(with_sources or ()),
            settings or {},
        )

    def parameters(self) -> dict[str, Any]:
        return {
            "paths": [str(path) for path in self.paths],
            "warehouse": str(self.warehouse),
            "config": str(self.config_path) if self.config_path else None,
            "builtin": self.builtin,
            "accept": self.accept,
            "with_sources": list(self.with_sources),
            "settings": dict(self.settings),
        }

    def find_inputs(self, give_up: bool = True, progress: "Progress | None" = None) -> list["SourceInput"]:
        from transforms.ingest.discovery import discover

        inputs = discover(self.paths, self.config, give_up, self.options, progress)
        if not inputs and not self.builtin:
            raise InputError("there is nothing to read: name a file, or leave out --no-builtin")
        return inputs

    @cached_property
    def config(self) -> "Config":
        from transforms.ingest.config import load_config

        return load_config(self.config_path).with_downloads(self.with_sources)

    @cached_property
    def options(self) -> "SourceSettings | None":
        from transforms.ingest.config import settings_from_options

        return settings_from_options(self.settings) if self.settings else None
