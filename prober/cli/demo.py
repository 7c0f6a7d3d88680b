"""`prober demo`."""

from pathlib import Path
from typing import Annotated

import typer

from prober.cli.options import DEFAULT_DB, DEFAULT_REPORTS, Db


def demo(
    stay: Annotated[
        bool, typer.Option("--stay", help="Keep the servers running, until interrupted.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the report.")] = DEFAULT_REPORTS,
    db: Db = DEFAULT_DB,
) -> None:
    """Show the whole job on built-in servers, and leave a cache to explore."""
    import asyncio
    from contextlib import suppress

    from prober.cli.demo_run import run_demo
    from prober.store.store import Store

    with Store(db) as store, suppress(KeyboardInterrupt):
        if not asyncio.run(run_demo(store, stay, out)):
            raise typer.Exit(1)
