"""Run audits under a progress bar, and print each result as it comes."""

import asyncio
import atexit
import gc
import sys
from collections import Counter
from contextlib import aclosing, suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

from prober.cli.output import plain, print_json, say, warn
from prober.cli.profile_view import print_outcomes
from prober.fleet.connect import Connector
from prober.fleet.rounds import Round
from prober.fleet.webhook import Webhook
from prober.fleet.workers import ALLOCATIONS_BETWEEN_COLLECTIONS
from prober.probing.audit import AuditOptions
from prober.profile.evidence import Observation, Verdict
from prober.profile.suite import Outcome, outcomes
from prober.profile.summary import access_point_checks
from prober.profile.view import outcomes_json
from prober.store.cache import RECHECK
from prober.store.store import AuditResult
from prober.target import Target

_USUAL_REQUESTS = 250
_MOST_BARS = 12


class _Bars:
    """A bar for each audit under way. Its length is a guess until the audit ends."""

    def __init__(self, targets: int, budget: int | None) -> None:
        console = Console(stderr=True)
        self.progress = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(20),
            TextColumn("{task.completed} {task.fields[unit]}"),
            TimeElapsedColumn(),
            TextColumn("{task.fields[doing]}", markup=False, style="dim"),
            console=console,
            transient=True,
            # On a terminal, results must go out above the bars. In a pipe they are left alone.
            redirect_stdout=sys.stdout.isatty(),
            disable=not console.is_terminal,
        )
        self._expected = min(budget or _USUAL_REQUESTS, _USUAL_REQUESTS)
        self._bars: dict[str, TaskID] = {}
        self._overall = self.progress.add_task(
            "All targets", total=targets, unit=f"of {targets}", doing="", visible=targets > 1
        )

    def request(self, target: Target, seen: Observation) -> None:
        if target.name not in self._bars and len(self._bars) < _MOST_BARS:
            name = plain(target.name)[:40]
            self._bars[target.name] = self.progress.add_task(name, unit="requests", doing="")
        if target.name in self._bars:
            self.progress.update(
                self._bars[target.name],
                completed=seen.id,
                total=max(self._expected, seen.id + 10),
                doing=plain(seen.purpose)[:30],
            )

    def done(self, target: Target) -> None:
        if target.name in self._bars:
            self.progress.remove_task(self._bars.pop(target.name))
        self.progress.advance(self._overall)


async def run_round(
    round_: Round,
    connector: Connector,
    options: AuditOptions,
    as_json: bool,
    webhook: Webhook | None = None,
    seconds: float | None = None,
) -> bool:
    """Whether every audit completed, and every suite held. It stops after `seconds`."""
    _announce(round_, connector)
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # The last collection would take a second, and serve nothing.
    bars, all_held, left = _Bars(len(round_.targets), options.budget), True, len(round_.targets)
    results = round_.results(connector, options, None if bars.progress.disable else bars.request)
    with bars.progress, suppress(TimeoutError):
        async with asyncio.timeout(seconds), aclosing(results):
            async for result in results:
                bars.done(result.target)
                suites = {
                    s.name: outcomes(s, result.profile) for s in options.suites if result.profile
                }
                _print(result, suites, as_json)
                left -= 1
                all_held &= result.profile is not None
                all_held &= all(outcome.holds for found in suites.values() for outcome in found)
    if left:
        warn(f"The window has closed. The {left} targets that are left come first next time.")
    if webhook and (problem := await webhook.deliver(connector.contact)):
        warn(f"prober: {problem}. The changes will be sent after the next run")
        return False
    return all_held and not left


def _announce(round_: Round, connector: Connector) -> None:
    if round_.already_done:
        warn(f"Going on with a run that was cut short: {round_.already_done} targets are done.")
    if round_.resting:
        warn(f"{round_.resting} targets that are down, or refused their login, rest tonight.")
    strangers = sum(not target.address.is_loopback for target in round_.targets)
    if strangers > 1 and not connector.contact:
        warn("These servers are other people's: say who you are with --contact or PROBER_CONTACT.")


def _print(result: AuditResult, suites: dict[str, list[Outcome]], as_json: bool) -> None:
    name, requests = result.target.name, len(result.observations)
    checks = access_point_checks(result.profile).values() if result.profile else ()
    counts = Counter(check.verdict for check in checks)
    if as_json:
        print_json(
            {
                "target": name,
                "status": result.status,
                "requests": requests,
                "depth": result.depth,
                "cause": result.cause,
                "error": result.error,
                "surprise": result.surprise,
                "changes": [vars(change) for change in result.changes],
                "access_points": {verdict: counts[verdict] for verdict in Verdict},
                "suites": {name: outcomes_json(found) for name, found in suites.items()},
            }
        )
    if not result.profile:
        warn(f"{name}: {result.error}")
    elif not as_json:
        listed = ", ".join(f"{counts[v]} {v}" for v in Verdict if counts[v]) or "none tested"
        quiet = ", no change" * (result.depth == RECHECK)
        say(f"{name}: {requests} requests{quiet}. Access points: {listed}.")
        for change in result.changes:
            say(f"  {change.kind:<9}{change}")
        for suite, found in suites.items():
            print_outcomes(suite, found)
