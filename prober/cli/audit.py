"""`prober audit`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from prober.cli.options import (
    DEFAULT_DB,
    DEFAULT_TIMEOUT,
    Contact,
    Db,
    Json,
    Rate,
    Timeout,
    WebhookOption,
)
from prober.errors import ProberError
from prober.machine import collect_seldom


class AuditDepth(StrEnum):
    AUTO = "auto"
    QUICK = "quick"
    STANDARD = "standard"
    DEEP = "deep"


def audit(
    targets: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TARGET]...", help="Names, or addresses, which get registered."),
    ] = None,
    all_: Annotated[bool, typer.Option("--all", help="Every enabled target.")] = False,
    tag: Annotated[list[str] | None, typer.Option(help="Every target with this tag.")] = None,
    depth: Annotated[
        AuditDepth, typer.Option(help="How much to test. auto only rechecks a known target.")
    ] = AuditDepth.AUTO,
    rate: Rate = None,
    budget: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The most requests for each target.")
    ] = None,
    suite: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Searches that must hold, or bath or zthes. Exit 1 if not."
        ),
    ] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    contact: Contact = None,
    webhook: WebhookOption = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Read Explain, send test searches, and store what they show."""
    collect_seldom()
    import asyncio

    from prober.cli.audit_run import run_round
    from prober.fleet.connect import Connector
    from prober.fleet.rounds import Round, Scope
    from prober.fleet.selection import select_targets, tagged
    from prober.fleet.webhook import Webhook
    from prober.probing.options import AuditOptions, Depth
    from prober.profile.suite import load_suite
    from prober.store.store import Store

    if not (targets or all_ or tag):
        raise ProberError("name a target to audit, or give --all or --tag")
    options = AuditOptions(Depth(depth), budget, tuple(map(load_suite, suite or ())))
    with Store(db) as store:
        hook = Webhook(store, webhook) if webhook else None
        others = tagged(store, tag or ()) if tag else []
        others = tagged(store, ()) if all_ else others
        if all_ and not (targets or store.targets()):
            raise ProberError(
                "no targets are registered: add one with `prober targets add ADDRESS`"
            )
        # Suites and budgets make a run of another kind, which takes up no other's work.
        kind = " ".join(map(str, filter(None, (depth, budget, *(suite or ())))))
        scope = Scope(() if all_ else tuple(tag or ()), kind) if all_ or tag else None
        with Round(store, select_targets(store, targets or ()), others, scope) as round_:
            connector = Connector(rate, timeout, contact)
            all_held = asyncio.run(run_round(round_, connector, options, json, hook))
    raise typer.Exit(0 if all_held else 1)
