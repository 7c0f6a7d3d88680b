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
    from prober.cli.audit_run import run_round
    from prober.cli.serving import run_until_stopped
    from prober.fleet.connect import Connector
    from prober.fleet.rounds import OverlapError, Round, Scope
    from prober.fleet.schedule import keep_schedule, seconds_left
    from prober.fleet.selection import tagged
    from prober.fleet.timetable import read_timetable
    from prober.fleet.webhook import Webhook
    from prober.probing.audit import AuditOptions
    from prober.store.runs import last_run
    from prober.store.store import Store

    timetable = read_timetable(cron, timezone, window)
    scope = Scope(tuple(tag or ()), is_scheduled=True)

    async def work(seconds: float | None) -> bool:
        try:
            with Round(store, (), tagged(store, scope.tags), scope) as round_:
                connector = Connector(rate, timeout, contact)
                return await run_round(round_, connector, AuditOptions(), json, hook, seconds)
        except OverlapError as error:
            warn(f"Nothing was done: {error}.")
            return False

    with Store(db) as store:
        if not tagged(store, scope.tags):
            warn(f"No target in {db} is enabled yet.")
        hook = Webhook(store, webhook) if webhook else None
        if not once:
            run_until_stopped(keep_schedule(timetable, last_run(store, scope.key), work, warn))
            warn("Stopped.")
        elif (left := seconds_left(timetable)) == 0:
            warn("Nothing was done: the window is closed.")
        elif not run_until_stopped(work(left)):
            raise typer.Exit(1)
