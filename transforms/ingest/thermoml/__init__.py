"""Single-compound vapor pressures, fixed points and enthalpies from ThermoML XML."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from transforms.ingest.collector import Harvest
from transforms.ingest.thermoml.papers import Paper, read_paper
from transforms.ingest.thermoml.values import Record

__all__ = ["Datasets", "Paper", "is_json_twin", "read_paper"]


def is_json_twin(content: bytes) -> bool:
    """NIST's archive holds each paper twice, as XML and as JSON."""
    return content.lstrip()[:1] == b"{" and b'"Citation"' in content and b'"Compound"' in content


@dataclass
class Datasets:
    """Gathers the papers of one source, so that a dataset which arrives twice counts once."""

    harvest: Harvest
    _datasets: dict[tuple[Any, ...], list[Record]] = field(default_factory=dict)

    def add(self, paper: Paper) -> None:
        for reason, count in paper.skipped.items():
            self.harvest.skip(reason, count)
        for records in paper.datasets:
            self._keep(records)

    def finish(self) -> None:
        records = [record for dataset in self._datasets.values() for record in dataset]
        for kind in ("points", "constants"):
            if found := [record for record in records if ("property" in record) == (kind == "constants")]:
                frame = pd.DataFrame(found)
                self.harvest.add(kind, frame, frame["problem"])

    def _keep(self, records: list[Record]) -> None:
        first = records[0]
        key = (
            *(first.get(name) for name in ("reference", "reported_name", "phase", "method")),
            *(r["raw"] for r in records),
        )
        earlier = self._datasets.get(key)
        if earlier and earlier[0]["source_part"] == first["source_part"]:
            # Two samples in one paper may well give the same value.
            key, earlier = (*key, first["source_row"]), self._datasets.get((*key, first["source_row"]))
        if earlier:
            self.harvest.skip("values of datasets that arrived twice", len(records))
        # The copy that is kept must not depend on the order of the files.
        if not earlier or (first["source_part"] or "") < (earlier[0]["source_part"] or ""):
            self._datasets[key] = records
