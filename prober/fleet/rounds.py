"""One round of audits: which targets are due, in what order, and where an earlier one stopped."""

import json
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from prober.clock import ago
from prober.errors import ProberError
from prober.fleet.connect import Connector
from prober.fleet.digest import Digest, OnRequest
from prober.fleet.locks import Locks
from prober.fleet.workers import audit_fleet
from prober.probing.options import AuditOptions
from prober.session.errors import Trouble
from prober.store import history, runs
from prober.store.store import Store
from prober.target import Target

RESUME_WITHIN = timedelta(hours=12)
"""After that, what the unfinished run did is due again, though it comes last."""

_FAILURES_BEFORE_REST = 3
_LONGEST_REST_DAYS = 7
_SLACK = timedelta(hours=6)


class OverlapError(ProberError):
    """The same scheduled run is under way in another process."""


@dataclass(frozen=True)
class Scope:
    """A part of the fleet: the enabled targets with any of these tags, or all of them."""

    tags: tuple[str, ...] = ()
    kind: str = "auto"
    is_scheduled: bool = False

    @property
    def key(self) -> str:
        by = "schedule" if self.is_scheduled else "audit"
        return json.dumps([by, self.kind, *sorted(set(self.tags))])


class Round:
    """`named` are always tried. `others` are the targets of the scope, if there is one."""

    def __init__(
        self,
        store: Store,
        named: Sequence[Target],
        others: Sequence[Target] = (),
        scope: Scope | None = None,
    ) -> None:
        self._store, self._locks = store, Locks(store.path)
        self._run: runs.Run | None = None
        self.already_done = self.resting = 0
        try:
            addresses = {target.address for target in named}
            rest = [target for target in others if target.address not in addresses]
            self.targets = [*named, *self._due(rest, scope)]
        except BaseException:
            self._locks.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._locks.close()

    def _due(self, targets: Sequence[Target], scope: Scope | None) -> list[Target]:
        if scope is None:
            return list(targets)
        successes = runs.last_successes(self._store)
        due = sorted(targets, key=lambda target: successes.get(target.name, ""))
        if self._locks.take(scope.key):
            last = runs.last_run(self._store, scope.key)
            if last and not last.finished_at and last.started_at > ago(RESUME_WITHIN):
                due = [t for t in due if successes.get(t.name, "") < last.started_at]
                self._run, self.already_done = last, len(targets) - len(due)
            if not (self._run and due):
                self._run, self.already_done = runs.begin_run(self._store, scope.key), 0
                due = due or list(targets)
        elif scope.is_scheduled:
            raise OverlapError("the last scheduled run is still at work, in another process")
        awake = [t for t in due if not (scope.is_scheduled and is_resting(self._store, t))]
        self.resting = len(due) - len(awake)
        return awake

    async def results(
        self, connector: Connector, options: AuditOptions, on_request: OnRequest | None = None
    ) -> AsyncGenerator[Digest, None]:
        audits = audit_fleet(self._store, connector, self.targets, options, self._locks, on_request)
        async with aclosing(audits):
            async for result in audits:
                yield result
        if self._run:
            runs.finish_run(self._store, self._run)


def is_resting(store: Store, target: Target) -> bool:
    """Whether the schedule leaves it alone tonight."""
    health = history.health(store, target.name)
    last = health.last
    if (
        not (last and health.failures)
        or history.login_changed_at(store, target.name) > last.finished_at
    ):
        return False
    if last.cause == Trouble.LOGIN and target.login:
        return True
    if health.failures < _FAILURES_BEFORE_REST:
        return False
    days = min(2 << min(health.failures - _FAILURES_BEFORE_REST, 3), _LONGEST_REST_DAYS)
    return last.finished_at > ago(timedelta(days=days) - _SLACK)
