"""`prober schedule`."""

from typing import Annotated

import typer

from prober.cli.options import (
    DEFAULT_CRON,
    DEFAULT_DB,
    DEFAULT_TIMEOUT,
    Contact,
    Cron,
    Db,
    Json,
    Rate,
    Tags,
    Timeout,
    Timezone,
    WebhookOption,
    WindowOption,
)
from prober.cli.output import warn


def schedule(
    cron: Cron = DEFAULT_CRON,
    timezone: Timezone = None,
    window: WindowOption = None,
    once: Annotated[
        bool, typer.Option("--once", help="Do one night's work now, and exit. For cron.")
    ] = False,
    tag: Tags = None,
    webhook: WebhookOption = None,
    contact: Contact = None,
    rate: Rate = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Audit the enabled targets every night, until stopped."""
    from prober.cli.nightly import Nightly
    from prober.cli.serving import run_until_stopped
    from prober.fleet.connect import Connector
    from prober.fleet.schedule import seconds_left
    from prober.fleet.timetable import read_timetable
    from prober.store.store import Store

    timetable, tags = read_timetable(cron, timezone, window), tuple(tag or ())
    with Store(db) as store:
        nightly = Nightly(
            store, timetable, tags, lambda: Connector(rate, timeout, contact), webhook, json
        )
        if not once:
            run_until_stopped(nightly.keep())
            warn("Stopped.")
        elif (left := seconds_left(timetable)) == 0:
            warn("Nothing was done: the window is closed.")
        elif not run_until_stopped(nightly.once(left)):
            raise typer.Exit(1)
