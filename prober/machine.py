"""How much of this machine a long job may use."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_PROCESSES = 4
_ALLOCATIONS_BETWEEN_COLLECTIONS = 2_500_000
"""More than a hundred audits hold at once."""


def processes_for(work: int, least_each: int) -> int:
    """One for each core that we may run on, as long as each gets enough to be worth starting."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(1, min(cores, _MOST_PROCESSES, work // least_each))


def collect_seldom() -> None:
    """With many profiles in memory, the garbage collector's pace takes a quarter of the time."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


@contextmanager
def rare_collections() -> Iterator[None]:
    """For one job in a process that goes on afterwards."""
    usual = gc.get_threshold()
    collect_seldom()
    try:
        yield
    finally:
        gc.set_threshold(*usual)
