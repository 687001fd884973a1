"""What to build, and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from schemas.config import Config


@dataclass(frozen=True)
class Request:
    paths: tuple[Path, ...]
    warehouse: Path
    config_path: Path | None = None
    builtin: bool = True
    accept: bool = False

    @classmethod
    def of(
        cls, paths: Sequence[str] | None, warehouse: str, config: str | None, builtin: bool, accept: bool
    ) -> "Request":
        """From a flow's parameters, which are JSON."""
        return cls(
            tuple(map(Path, paths or ())), Path(warehouse), Path(config) if config else None, builtin, accept
        )

    def parameters(self) -> dict[str, Any]:
        return {
            "paths": [str(path) for path in self.paths],
            "warehouse": str(self.warehouse),
            "config": str(self.config_path) if self.config_path else None,
            "builtin": self.builtin,
            "accept": self.accept,
        }

    @cached_property
    def config(self) -> "Config":
        from transforms.ingest.config import load_config

        return load_config(self.config_path)
