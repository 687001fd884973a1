"""What the command does when the things around the flow fail."""

import errno

import httpx
import pytest

from flows import launch
from flows.runtime.warm_up import FROM_THE_START


def test_a_lost_server_is_an_error_until_the_build_is_published(tmp_path, publish_frames, capsys):
    with pytest.raises(OSError, match="the Prefect server failed: refused"):  # noqa: SIM117
        with launch._reporting_server_failure(tmp_path):
            raise httpx.ConnectError("refused")
    with launch._reporting_server_failure(tmp_path):
        publish_frames(tmp_path, {})
        raise httpx.ConnectError("refused")
    assert capsys.readouterr().err == "warning: the Prefect server failed: refused\n"


@pytest.mark.parametrize(
    ("number", "said"), [(errno.ENOSPC, "^the disk is full"), (errno.EACCES, r"^\[Errno")]
)
def test_only_a_full_disk_is_called_one(tmp_path, number, said):
    with pytest.raises(OSError, match=said), launch._blaming_a_full_disk(tmp_path):
        raise OSError(number, "failed")


def test_the_warm_ups_work_since_a_build_would_hide_their_errors():
    targets, fits = (job() for job in FROM_THE_START)
    assert "volatility" in set(targets["trait"]) and set(fits["method"]) == {"ga", "marquardt"}
