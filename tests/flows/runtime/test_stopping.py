import ctypes
import signal
import time

import pytest

from flows.runtime.stopping import honouring_signals, interruptible


def signal_inside_a_callback_from_c():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()


def test_a_signal_that_a_callback_loses_still_stops_the_work(capfd):
    reached = []
    with pytest.raises(SystemExit) as stop, interruptible(), honouring_signals():
        signal_inside_a_callback_from_c()
        time.sleep(30)
        reached.append("the end")
    assert (stop.value.code, reached) == (143, [])
    assert capfd.readouterr().err == "interrupted\n"


def test_an_error_that_follows_a_signal_is_not_reported():
    with pytest.raises(SystemExit) as stop, interruptible(), honouring_signals():
        signal_inside_a_callback_from_c()
        raise RuntimeError("no compiled object yet")
    assert stop.value.code == 143


def test_other_errors_pass_and_the_handlers_are_restored():
    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(RuntimeError), honouring_signals():
        raise RuntimeError
    assert signal.getsignal(signal.SIGINT) is before
