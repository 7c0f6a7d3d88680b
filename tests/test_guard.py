"""The guard is tried with an audit event alone: no socket is opened and no name is looked up."""

import subprocess
import sys

import pytest

EVENT = ("socket.connect", None, ("not-loopback", 210))


def test_guard_stops_this_process(guard_log):
    with pytest.raises(RuntimeError, match="loopback only"):
        sys.audit(*EVENT)
    assert "not-loopback" in guard_log.read_text()
    guard_log.write_text("")


def test_guard_stops_a_child_process(guard_log):
    done = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.audit{EVENT}"], capture_output=True
    )
    assert b"loopback only" in done.stderr
    guard_log.write_text("")
