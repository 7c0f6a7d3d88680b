"""The demo's story, step by step."""

import asyncio
import shlex
import shutil
import sys
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from prober.cli.audit_run import run_round
from prober.cli.options import DEFAULT_DB, DEFAULT_TIMEOUT
from prober.cli.output import print_table, say
from prober.cli.search_run import run_search
from prober.cli.thesaurus_run import postings_on, print_postings
from prober.demo.catalogue import generate
from prober.demo.servers import RECORDS, TAG, demo_servers
from prober.demo.terms import CLASSES, CREATOR, SUBJECTS, classified, load_terms
from prober.errors import CacheError
from prober.fleet.connect import Connector
from prober.fleet.rounds import Round
from prober.fleet.selection import tagged
from prober.probing.options import AuditOptions
from prober.profile.profile import Profile
from prober.query import parse_query
from prober.records.marc import MarcRecord
from prober.report.site import write_report
from prober.rewrite.engine import Rewriter
from prober.search.searcher import SearchOptions
from prober.store.store import Store
from prober.target import Target
from prober.thesaurus.local import Local, thesauri
from prober.thesaurus.schemes import Schemes
from prober.thesaurus.ways import clues_for

_QUERY = '@and @attr 1=1004 Пушкин @attr 1=4 @attr 4=1 "Евгений Онегин"'
_CLASS = "Waters"
_SEARCHES = {
    "Title": "@attr 1=4 a",
    "Series": "@attr 1=5 a",
    "ISSN": "@attr 1=8 a",
    "phrase": '@attr 1=4 @attr 4=1 "a b"',
    "word*": "@attr 1=4 @attr 5=1 a",
    "whole title": "@attr 1=4 @attr 6=3 a",
    "year >=": "@attr 1=31 @attr 2=4 1999",
}


async def run_demo(store: Store, stay: bool, out: Path) -> bool:
    records = list(classified(generate(RECORDS)))
    async with demo_servers(records) as servers:
        say(f"1. {len(servers)} servers on loopback share {RECORDS:,} generated records.")
        say()
        print_table(("Target", "Its habits"), ((s.target.name, s.about) for s in servers))
        targets = _registered(store, [server.target for server in servers])
        _heading("2. The audit is told none of that.")
        with Round(store, targets) as round_:
            if not await run_round(round_, Connector(), AuditOptions(), as_json=False):
                return False
        profiles = [store.profile(target.name) for target in targets]
        _heading("3. What each can do.")
        print_table(
            ("Target", *_SEARCHES),
            ((p.target, *(p.check(q).verdict for q in _SEARCHES.values())) for p in profiles),
        )
        _heading(f"4. What one query becomes: {_QUERY}")
        for profile in profiles:
            _print_rewrite(profile)
        _heading("5. The same query, sent to two of them, with --filter.")
        options = SearchOptions(limit=3, filter=True)
        for target in (targets[1], targets[-1]):
            await run_search(store, [target], parse_query(_QUERY), options, DEFAULT_TIMEOUT, False)
        _heading("6. The records of one class, found in the best way that each server has.")
        await _count_a_class(store, targets, records)
        say()
        # After `make demo`, the command is in a virtual environment that is not on the path.
        command = "prober" if shutil.which("prober") else shlex.quote(sys.argv[0])
        db = "" if store.path == DEFAULT_DB else f" --db {shlex.quote(str(store.path))}"
        say(f"The cache is {store.path}. Try:")
        say(f"  {command} show demo-boastful{db}")
        say(f"  {command} check demo-fallback '@attr 1=5 water'{db}")
        say(f"  {command} rewrite demo-strict 'dc.title adj \"natural history\"'{db}")
        say(f"  {command} thesaurus tree {SUBJECTS} 'Earth sciences'{db}")
        _heading("7. The report, with the evidence for each verdict. Open it in a browser.")
        say(write_report(store, tagged(store, ()), out))
        if stay:
            _heading("The servers are still running. Ctrl-C stops them.")
            print_table(("Target", "Address"), ((t.name, t.address) for t in targets))
            await asyncio.Event().wait()
    return True


def _heading(text: str) -> None:
    say()
    say(text)
    say()


def _registered(store: Store, targets: Sequence[Target]) -> list[Target]:
    """An earlier demo's targets are replaced, as their ports are gone. No others are touched."""
    for target in targets:
        for old in filter(None, map(store.find_target, (target.name, str(target.address)))):
            if TAG not in old.tags or not old.address.is_loopback:
                raise CacheError(f"{old.name} is in the demo's way: give it a cache with --db")
    for old in store.targets():
        if old.name in {target.name for target in targets}:
            store.remove_target(old)
    return [store.add_target(target) for target in targets]


async def _count_a_class(
    store: Store, targets: Sequence[Target], records: Sequence[MarcRecord]
) -> None:
    for name in {SUBJECTS, CLASSES} & {row["name"] for row in thesauri(store)}:
        if Local(store, name).about.get("creator") != CREATOR:
            raise CacheError(f"{name} is in the demo's way: give it a cache with --db")
    load_terms(store, records)
    source = Local(store, CLASSES)
    clues = await clues_for(source, term := await source.term(_CLASS), Schemes(), False, 3)
    found = await postings_on(store, targets, clues, DEFAULT_TIMEOUT, timedelta())
    print_postings(term, found, with_queries=False)


def _print_rewrite(profile: Profile) -> None:
    result = Rewriter(profile).rewrite(_QUERY)
    say(f"{profile.target} ({result.fidelity}): {result.query or ''}")
    for step in result.steps:
        say(f"    {step}")
