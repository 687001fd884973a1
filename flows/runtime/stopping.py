"""Ctrl-C and SIGTERM end a build as a request to stop, and never as a failure."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

# Long enough for the main thread to leave the callback that lost the signal.
_SECONDS_BEFORE_REPEATING = 0.05

SCHEDULE_IS_STOPPING = threading.Event()
"""Set in the process of `schedule` before it ends its runs, whose deaths are then no news."""


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised so that it unwinds the program as Ctrl-C does."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C and SIGTERM unwind what is inside, and exit with the status that shells give them."""

    def terminate(*_: object) -> NoReturn:
        raise Terminated

    before = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    except KeyboardInterrupt as interruption:
        print("interrupted", file=sys.stderr)
        sys.exit(128 + (signal.SIGTERM if isinstance(interruption, Terminated) else signal.SIGINT))
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def honouring_signals() -> Iterator[None]:
    """Once a signal's handler has raised inside this block, the block ends with that exception.

    A handler raises wherever the main thread happens to be. While numba compiles, that is often a callback
    from LLVM, where Python can only print the exception; numba then goes on, or fails with an error of
    its own. So the signal is remembered, and is sent again if its exception was lost.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    stops: dict[BaseException, int] = {}
    repeats: list[threading.Timer] = []
    main_thread, report = threading.get_ident(), sys.unraisablehook

    def remember(handler: Callable[[int, Any], Any], number: int, frame: Any) -> None:
        try:
            handler(number, frame)
        except BaseException as stop:
            stops[stop] = number
            raise

    def repeat_if_lost(lost: Any) -> None:
        if lost.exc_value not in stops:
            report(lost)
            return
        arguments = main_thread, stops[lost.exc_value]
        repeats.append(threading.Timer(_SECONDS_BEFORE_REPEATING, signal.pthread_kill, arguments))
        repeats[-1].start()

    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    raising = {number: handler for number, handler in handlers.items() if callable(handler)}
    for number, handler in raising.items():
        signal.signal(number, partial(remember, handler))
    sys.unraisablehook = repeat_if_lost
    try:
        yield
    finally:
        for timer in repeats:
            timer.cancel()
        sys.unraisablehook = report
        for number, handler in raising.items():
            signal.signal(number, handler)
        if stops:
            raise next(iter(stops)) from None
