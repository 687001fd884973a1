"""Collects what the readers find in one source, and keeps count of every record."""

from collections import Counter
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from schemas.config import SourceSettings
from schemas.records import RECORD_MODELS, Records, Source
from schemas.table import Table
from schemas.tables.records import Quarantine

DEFAULT_ORIGINS = {"points": "measured", "constants": "compiled", "correlations": "correlation"}


@dataclass
class Harvest:
    """`part` is the sheet or member being read."""

    settings: SourceSettings
    part: str | None = None
    frames: dict[str, list[pd.DataFrame]] = field(
        default_factory=lambda: {kind: [] for kind in RECORD_MODELS}
    )
    quarantine: list[pd.DataFrame] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)
    # How the units and conventions that the source leaves open were read, and why.
    inferred: list[str] = field(default_factory=list)
    records_read: int = 0
    files_read: int = 0
    files_unreadable: int = 0

    def add(self, kind: str, found: pd.DataFrame, problems: pd.Series | None = None) -> None:
        """Records with a problem go to quarantine."""
        self.records_read += len(found)
        found = found if "source_part" in found else found.assign(source_part=self.part)
        if problems is not None and (failed := problems != "").any():
            self.quarantine.append(found[failed].assign(reason=problems[failed], source_id=""))
            found = found[~failed]
        self.frames[kind].append(found)

    def skip(self, reason: str, count: int = 1) -> None:
        if count:
            self.skipped[reason] += int(count)

    def notice(self, text: str) -> None:
        self.notices.append(f"{self.part}: {text}" if self.part else text)

    def infer(self, text: str) -> None:
        self.notice(text)
        self.inferred.append(self.notices[-1])

    def absorb(self, other: "Harvest") -> None:
        """Takes over what was found in one file of the source."""
        for kind, frames in other.frames.items():
            self.frames[kind] += frames
        self.quarantine += other.quarantine
        self.skipped += other.skipped
        self.notices += other.notices
        self.inferred += other.inferred
        self.records_read += other.records_read

    def source(self, source_id: str, sha256: str, location: str) -> Source:
        settings, frames = self.settings, {}
        for kind, model in RECORD_MODELS.items():
            frame = _joined(model, self.frames[kind])
            origin = (
                DEFAULT_ORIGINS[kind] if kind == "correlations" and settings.origin != "estimated" else None
            )
            defaults = {
                "origin": origin or settings.origin or DEFAULT_ORIGINS[kind],
                "phase": settings.phase or "liquid",
            }
            if "phase" in frame and len(frame):
                is_stated = frame["phase"].notna() | bool(settings.phase)
                frame["phase_basis"] = frame["phase_basis"].fillna("stated").where(is_stated, "assumed")
            frames[kind] = frame.fillna(defaults) if len(frame) else frame
        commonest = max(frames, key=lambda kind: len(frames[kind]))
        return Source(
            source_id,
            sha256,
            settings.origin or DEFAULT_ORIGINS[commonest],
            self.records_read,
            Records(**frames),
            _joined(Quarantine, self.quarantine).assign(source_id=source_id),
            citation=settings.citation,
            licence=settings.licence,
            location=location,
            priority=settings.priority,
            skipped=dict(sorted(self.skipped.items())),
            notices=tuple(dict.fromkeys(self.notices)),
            inferred="\n".join(dict.fromkeys(self.inferred)) or None,
            files_read=self.files_read,
            files_unreadable=self.files_unreadable,
        )


def _joined(model: type[Table], parts: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    if not filled:
        return model.blank()
    frame = pd.concat(filled, ignore_index=True)
    # Left to `conform`, an absent text column would be made of floats and converted cell by cell.
    nothing = pd.array(pa.nulls(len(frame), pa.large_string()), dtype="str")
    absent = [name for name, kind in model.column_types().items() if kind == "str" and name not in frame]
    return model.conform(
        frame.assign(**dict.fromkeys(absent, nothing)).reindex(columns=list(model.column_types()))
    )
