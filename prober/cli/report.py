"""`prober report`."""

from pathlib import Path
from typing import Annotated

import typer

from prober.cli.options import DEFAULT_DB, DEFAULT_REPORTS, Db, Json, Tags, Targets
from prober.cli.output import print_json, say


def report(
    targets: Targets = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Its front page is index.html.")
    ] = DEFAULT_REPORTS,
    tag: Tags = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Write the capability report, as pages that open from disk."""
    from prober.fleet.selection import known_targets
    from prober.report.site import write_report
    from prober.store.cache import Cache

    with Cache(db) as cache:
        chosen = known_targets(cache, targets or (), tag or ())
        front = write_report(cache, chosen, out)
    if json:
        print_json({"index": str(front), "targets": len(chosen)})
    else:
        say(f"Wrote the report on {len(chosen):,} target{'s' * (len(chosen) != 1)}: {front}")
