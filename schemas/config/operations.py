"""The sections of vaporbase.toml that say how builds run. None of them changes a table."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, HttpUrl, model_validator

Percent = Annotated[float, Field(ge=0, le=100)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Gates(_Section):
    """How far a rebuild may depart from the current build and still replace it."""

    max_lost_sources: int = Field(default=0, ge=0, description="Sources that may disappear.")
    max_lost_records_pct: Percent = Field(
        default=50, description="The share of its records that a source may lose."
    )
    max_quarantined_pct: Percent = Field(
        default=25, description="The share of a source that may be quarantined."
    )
    max_unreadable_files_pct: Percent = Field(
        default=50, description="The share of a source's files that may be skipped as unreadable."
    )
    moved_by_pct: float = Field(
        default=5, ge=0, description="The change at which a recommended value has moved."
    )
    max_moved_pct: Percent = Field(default=10, description="The share of recommended values that may move.")
    max_moved_values: int = Field(default=10, ge=0, description="This many may move, whatever their share.")
    max_new_offenders: int = Field(
        default=0, ge=0, description="How many more published values may break a law of the audit."
    )


class Notification(_Section):
    """Where to send word of a build that needs attention."""

    block: str | None = Field(
        default=None, description="The name of a Webhook block saved on the Prefect server."
    )
    url: HttpUrl | None = Field(default=None, description="An address to POST to, in place of a saved block.")
    on: tuple[Literal["failure", "new_errors"], ...] = Field(
        default=("failure", "new_errors"), description="The events to send."
    )

    @property
    def has_destination(self) -> bool:
        return bool(self.block or self.url)

    @model_validator(mode="after")
    def _one_destination(self) -> Self:
        if self.block and self.url:
            raise ValueError("give either block or url, not both")
        return self


class Execution(_Section):
    """Where batches of compounds are computed."""

    workers: int | None = Field(
        default=None, ge=1, description="Worker processes. Default: one per core, up to 4."
    )
    dask: str | None = Field(default=None, description="'local', or the address of a Dask scheduler.")


class Retention(_Section):
    """What pruning leaves."""

    keep_builds: int = Field(default=10, ge=1, description="Builds to keep, and as many that failed a gate.")


class Operations(_Section):
    """The part of the configuration that the flows read."""

    gates: Gates = Gates()
    notification: Notification = Notification()
    execution: Execution = Execution()
    retention: Retention = Retention()
