"""`prober crawl`."""

from typing import TYPE_CHECKING, Annotated

import typer

from prober.cli.options import (
    DEFAULT_DB,
    DEFAULT_TIMEOUT,
    Contact,
    Db,
    Json,
    Rate,
    TargetArgument,
    Timeout,
)
from prober.cli.output import print_json, say, warn

if TYPE_CHECKING:
    from prober.fleet.crawl import Lead
    from prober.store.store import Store

_MEANINGS = {
    "added": "added",
    "known": "known",
    "new": "new",
    "other-host": "other host, not contacted",
}


def crawl(
    target: TargetArgument,
    depth: Annotated[
        int, typer.Option(min=1, max=10, metavar="N", help="1 asks the target alone.")
    ] = 2,
    follow: Annotated[
        list[str] | None, typer.Option(metavar="HOST", help="Also contact this host.")
    ] = None,
    other_hosts: Annotated[
        bool, typer.Option("--other-hosts", help="Contact every host that is found.")
    ] = False,
    tag: Annotated[list[str] | None, typer.Option(help="Tag what is added.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Add nothing that is found.")] = False,
    rate: Rate = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    contact: Contact = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Find a server's other databases through Explain, and register them."""
    import asyncio
    from collections import Counter

    from prober.fleet import crawl as crawling
    from prober.fleet.connect import Connector
    from prober.fleet.selection import select_targets
    from prober.store.store import Store

    reach = crawling.Reach(depth, {host.strip().lower() for host in follow or ()}, other_hosts)
    counts: Counter[str] = Counter()

    async def run() -> None:
        async for found in crawling.crawl(Connector(rate, timeout, contact), start, reach):
            if isinstance(found, crawling.Failure):
                warn(f"{found.address}: {found.error}")
                counts["failed"] += 1
            else:
                counts[_take(store, found, tuple(tag or ()), dry_run, json)] += 1

    with Store(db) as store:
        (start,) = select_targets(store, [target])
        asyncio.run(run())
    if counts["other-host"]:
        warn("To contact another host, give --follow HOST or --other-hosts.")
    elif not counts and not json:
        say(f"{start.name} names no other database.")
    raise typer.Exit(1 if counts["failed"] else 0)


def _take(store: "Store", lead: "Lead", tags: tuple[str, ...], dry_run: bool, json: bool) -> str:
    from dataclasses import replace

    address = lead.target.address
    known = store.target_at(address)
    status = "known" if known else "new" if lead.is_allowed else "other-host"
    if status == "new" and not dry_run:
        known, status = store.add_target(replace(lead.target, tags=tags)), "added"
    if json:
        print_json(
            {
                "name": known and known.name,
                "address": str(address),
                "protocol": address.protocol,
                "host": address.host,
                "database": address.database,
                "title": lead.title,
                "status": status,
                "depth": lead.depth,
                "via": str(lead.via),
            }
        )
    else:
        say(f"{address} ({_MEANINGS[status]})  {lead.title}".rstrip())
    return status
