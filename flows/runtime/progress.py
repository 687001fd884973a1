"""Progress on standard error: a bar on a terminal, and a line for each step that took a while."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

_SECONDS_WORTH_A_LINE = 1.0


class Display:
    def __init__(self, quiet: bool = False) -> None:
        self._console = Console(stderr=True, quiet=quiet, highlight=False, markup=False)

    @contextmanager
    def working(self, name: str, parts: int = 1) -> Iterator[Callable[[], None]]:
        """Shows the step while it runs. Call what it yields when one of its parts is done."""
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
            yield lambda: progress.advance(bar)
        if (seconds := time.monotonic() - started) >= _SECONDS_WORTH_A_LINE:
            self._console.print(f"  {label:<26}{seconds:6.1f} s", style="dim")
