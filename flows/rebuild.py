"""The rebuild flow. Its name and parameters are public: deployments refer to them."""

from pathlib import Path
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact

from flows import preparation, stages
from flows.notification import notify_of_build, notify_of_crash, notifying_of_errors
from flows.publishing import publish
from flows.request import Request
from flows.runtime.engines import open_engine
from flows.runtime.runner import Runner
from flows.runtime.stopping import honouring_signals
from flows.summary import GateFailure, Summary
from flows.unchanged import build_with, inputs_digest, repeat_build
from flows.work import Work, runner_for
from warehouse.store.locking import writing


def run_stages(run: Runner, request: Request) -> Summary:
    """Data moves one way. Each stage adds its tables to the work."""
    work = Work(run, request)
    preparation.fetch(work)
    digest = inputs_digest(request, work.inputs, work.decisions)
    if same := build_with(request, digest):
        return run.step(repeat_build, request, same)
    with run.cache.keeping_parts():
        _compute(work)
        return publish(run, request, work.hand_over(), {"inputs_digest": digest, "warnings": work.warnings})


def _compute(work: Work) -> None:
    preparation.prepare(work)
    stages.apply_decisions(work)
    stages.fit_reported_values(work)
    stages.estimate(work)
    stages.fit_other_methods(work)
    stages.rank_anomalies(work)
    stages.derive_from_curves(work)
    stages.collect_models(work)
    stages.audit(work)
    stages.evaluate(work)


@flow(name="vaporbase-rebuild", persist_result=False, on_crashed=[notify_of_crash])
def rebuild(
    paths: list[str] | None = None,
    warehouse: str = "vaporbase-data",
    config: str | None = None,
    builtin: bool = True,
    accept: bool = False,
    wait: bool = True,
    workers: int | None = None,
    dask: str | None = None,
    with_sources: list[str] | None = None,
    settings: dict[str, Any] | None = None,
) -> int:
    """Rebuild the warehouse, and return the build's number. The parameters are `vaporbase build`'s."""
    request = Request.of(paths, warehouse, config, builtin, accept, with_sources, settings)
    with (
        notifying_of_errors(request),
        writing(Path(warehouse), wait),
        open_engine(
            workers or request.config.execution.workers, dask or request.config.execution.dask
        ) as engine,
        honouring_signals(),
    ):
        summary = run_stages(runner_for(request, engine), request)
    print(summary.text(), flush=True)
    notify_of_build(request, summary)
    create_markdown_artifact(summary.markdown(), key="vaporbase-summary", description=summary.headline)
    if summary.build.held:
        raise GateFailure("; ".join(summary.build.manifest["gate_failures"]))
    return summary.build.build_id
