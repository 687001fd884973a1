"""Word of a failed build or of new errors, through a Prefect Webhook block."""

import asyncio
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect.blocks.webhook import Webhook
from prefect.exceptions import TerminationSignal
from pydantic import SecretStr

from flows.request import Request
from flows.runtime.stopping import SCHEDULE_IS_STOPPING
from flows.runtime.tasks import named_task
from flows.summary import Summary
from schemas.config.operations import Notification
from warehouse.render.terminal import warn


def notify_of_build(request: Request, summary: Summary) -> None:
    event = "failure" if summary.build.held else "new_errors" if summary.counts["new_errors"] else None
    if event:
        details = {"build_id": summary.build.build_id, "report": str(summary.build.report)}
        _notify(request, event, summary.text(), details | {"counts": summary.counts})


@contextmanager
def notifying_of_errors(request: Request) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        _notify(request, "failure", f"The build failed: {error}", {})
        raise


def notify_of_crash(flow: Any, flow_run: Any, state: Any) -> None:
    """Whoever started a run calls this if its process is killed, as for want of memory."""
    # Ctrl-C and SIGTERM are someone's wish, not news.
    if isinstance(sys.exception(), KeyboardInterrupt | TerminationSignal) or SCHEDULE_IS_STOPPING.is_set():
        return
    given = flow.validate_parameters(flow_run.parameters)
    request = Request.of(*(given[name] for name in ("paths", "warehouse", "config", "builtin", "accept")))
    _notify(request, "failure", f"The build crashed: {state.message}", {})


def _notify(request: Request, event: str, text: str, details: dict[str, Any]) -> None:
    """An undelivered notification is a warning, and leaves the build's outcome as it is."""
    settings = request.config.notification
    if not settings.has_destination or event not in settings.on:
        return
    payload = {"event": event, "text": text, "warehouse": str(request.warehouse.resolve()), **details}

    def send() -> None:
        response = asyncio.run(_webhook(settings).call(payload))
        if response.is_error:
            raise ConnectionError(f"the webhook answered {response.status_code}")

    try:
        named_task(send, "notify", retries=2)()
    except Exception as error:
        warn(f"could not send the notification: {error}")


def _webhook(settings: Notification) -> Webhook:
    if settings.block:
        saved: Any = Webhook.load(settings.block)
        return saved
    return Webhook(url=SecretStr(str(settings.url)))
