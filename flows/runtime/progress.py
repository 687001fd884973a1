"""Progress on standard error: a bar on a terminal, and a line for each step that took a while."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

_SECONDS_WORTH_A_LINE = 1.0
_SECONDS_BETWEEN_LOG_LINES = 10.0


class Display:
    def __init__(self, quiet: bool = False) -> None:
        self._console = Console(stderr=True, quiet=quiet, highlight=False, markup=False)
        self._running: tuple[Progress, TaskID] | None = None
        self._announced: set[str] = set()

    @contextmanager
    def working(self, name: str, parts: int = 1, logged: bool = False) -> Iterator[Callable[..., None]]:
        """Shows the step while it runs. Call what it yields when one of its parts is done, or with
        how many are.

        If `logged`, a log that cannot show a bar gets a line now and then.
        """
        label, started = name.replace("-", " "), time.monotonic()
        columns = SpinnerColumn(), TextColumn("{task.description:<26}"), BarColumn(), TimeElapsedColumn()
        with Progress(
            *columns,
            console=self._console,
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
            disable=not self._console.is_interactive,
        ) as progress:
            bar = progress.add_task(label, total=parts if parts > 1 else None)
            self._running = progress, bar
            next_line = started + _SECONDS_BETWEEN_LOG_LINES

            def advance(done: float = 1) -> None:
                nonlocal next_line
                progress.advance(bar, done)
                if logged and not self._console.is_interactive and time.monotonic() > next_line:
                    next_line = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES
                    self._console.print(f"  {label:<26}{progress.tasks[0].percentage:6.0f} %")

            yield advance
        if (seconds := time.monotonic() - started) >= _SECONDS_WORTH_A_LINE:
            self._console.print(f"  {label:<26}{seconds:6.1f} s", style="dim")

    def downloading(self, name: str, done: int, total: int | None) -> None:
        """Turns the running step's bar into one of bytes. A log gets one line."""
        size = f" ({total / 1e6:,.0f} MB)" if total and total >= 1e6 else ""
        if name not in self._announced:
            self._announced.add(name)
            self._console.print(f"  downloading {name}{size}", style="dim")
        if self._running:
            progress, bar = self._running
            progress.update(bar, description=f"{done / 1e6:,.0f} MB{size}", completed=done, total=total)
