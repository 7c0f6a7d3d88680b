"""The nightly service: run a round at each cron time, one at a time, inside the window."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import datetime, timedelta

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from prober.clock import current
from prober.errors import ProberError
from prober.fleet.timetable import Timetable
from prober.store.runs import Run

Work = Callable[[float | None], Awaitable[object]]
"""It is given the seconds that are left of the window."""


def missed_a_run(timetable: Timetable, last: Run | None) -> bool:
    if last is None or last.finished_at is None:
        return last is not None
    return timetable.next_after(datetime.fromisoformat(last.finished_at)) < current()


def seconds_left(timetable: Timetable) -> float | None:
    """0 outside the window, and None if there is none."""
    opens, closes = timetable.opening(now := current())
    return (closes - now).total_seconds() * (opens <= now) if closes else None


async def keep_schedule(
    timetable: Timetable, last: Run | None, work: Work, tell: Callable[[str], None]
) -> None:
    """Until it is cancelled. However many runs were missed, one makes up for them."""
    due = asyncio.Event()

    async def fire() -> None:
        due.set()

    async def wake() -> None:
        """A timer stands still while the machine sleeps, so look at the clock now and then."""

    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    defaults = {"coalesce": True, "misfire_grace_time": None}
    scheduler = AsyncIOScheduler(timezone=timetable.zone, job_defaults=defaults)
    scheduler.add_job(fire, timetable.trigger)
    scheduler.add_job(wake, "interval", minutes=1)
    scheduler.start()
    try:
        if missed_a_run(timetable, last):
            tell("A run was missed or cut short: catching up.")
            due.set()
        while True:
            if not due.is_set():
                tell(f"Next run: {timetable.next_after(current()):%Y-%m-%d %H:%M:%S %Z}.")
            await due.wait()
            if (left := seconds_left(timetable)) == 0:
                opens, closes = timetable.opening(current())
                tell(f"The window is closed until {opens:%Y-%m-%d %H:%M}.")
                if closes and timetable.next_after(opens) >= closes:
                    soon = opens + timedelta(seconds=0.1)
                    scheduler.add_job(fire, "date", run_date=soon, id="late", replace_existing=True)
            else:
                try:
                    await work(left)
                except ProberError as error:
                    tell(f"The run failed: {error}")
            # A time that came during the run has been served by it.
            due.clear()
    finally:
        with suppress(RuntimeError):
            scheduler.shutdown(wait=False)
