"""Audit many targets at once. One that fails ends no other."""

import asyncio
import traceback
from collections.abc import AsyncGenerator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from prober.clock import now
from prober.errors import ProberError
from prober.fleet.connect import Connector
from prober.fleet.digest import Digest, OnRequest, digest_of
from prober.fleet.locks import Locks
from prober.fleet.parallel import as_they_finish
from prober.probing.audit import audit
from prober.probing.options import AuditOptions, Depth
from prober.probing.recheck import Known, recheck, traits_for_recheck
from prober.profile.changes import Change
from prober.session.errors import SessionError
from prober.session.log import RequestLog
from prober.session.spare import spare_moment
from prober.store import history
from prober.store.cache import RECHECK
from prober.store.store import AuditResult, RemovedError, Store
from prober.target import Target

_NAME_LOOKUPS_AT_ONCE = 64
SAVING = "saving an audit"
_SAVING_POLL_SECONDS = 0.002


def audit_targets(
    store: Store,
    connector: Connector,
    targets: Sequence[Target],
    options: AuditOptions,
    locks: Locks,
    most_hosts: int,
    on_request: OnRequest | None = None,
) -> AsyncGenerator[Digest, None]:
    """They begin in the order given. Each result is stored, and then given, as its audit ends."""
    # With asyncio's few threads, some dead names would make the live ones time out.
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_NAME_LOOKUPS_AT_ONCE))
    slots, saving = asyncio.Semaphore(most_hosts), asyncio.Lock()
    host_turns = {target.address.machine: asyncio.Lock() for target in targets}

    async def run(target: Target) -> Digest:
        # The host comes first, so that its other databases wait without holding a slot.
        host = target.address.machine
        async with host_turns[host], slots, locks.held(host):
            log = RequestLog(on_request and partial(on_request, target))
            result = await _Visit(store, connector, target, log).run(options)
            changes = await save(result)
        return digest_of(result, changes, options.suites)

    async def save(result: AuditResult) -> tuple[Change, ...]:
        # SQLite would wait for another process too, but would hold up every audit meanwhile.
        try:
            async with saving:
                await spare_moment()
                async with locks.held(SAVING, _SAVING_POLL_SECONDS):
                    return _saved(store, result)
        except asyncio.CancelledError:
            _saved(store, result)  # A finished audit is kept, even if the run is stopped just now.
            raise

    return as_they_finish(map(run, targets))


def _saved(store: Store, result: AuditResult) -> tuple[Change, ...]:
    try:
        return store.save_audit(result)
    except RemovedError:
        return ()


class _Visit:
    """One target's night: a recheck, an audit, or the one and then the other."""

    def __init__(self, store: Store, connector: Connector, target: Target, log: RequestLog) -> None:
        self._store, self._target, self._log = store, target, log
        self._session = partial(connector.session, target, log)
        self._earlier = store.find_profile(target.name)
        self._result = AuditResult(target, Depth.STANDARD, now(), ())

    async def run(self, options: AuditOptions) -> AuditResult:
        try:
            await self._probe(options)
        except SessionError as failure:
            self._note(cause=str(failure.trouble), error=self._log.scrubbed(str(failure)))
        except ProberError as failure:
            self._note(cause="setup", error=str(failure))
        except Exception as failure:
            # Servers send things that nobody foresaw. That must not end the other targets' audits.
            where = traceback.extract_tb(failure.__traceback__)[-1]
            why = self._log.scrubbed(f"a bug in prober: {failure!r}, in {where.name}")
            self._note(cause="internal", error=why)
        return replace(self._result, observations=tuple(self._log.observations))

    def _note(self, **fields: object) -> None:
        self._result = replace(self._result, **fields)  # type: ignore[arg-type]

    async def _probe(self, options: AuditOptions) -> None:
        name, earlier, depth = self._target.name, self._earlier, options.depth
        # A suite may ask for searches that no earlier audit has sent.
        if depth is Depth.AUTO and earlier and earlier.traits.is_complete and not options.suites:
            self._note(depth=RECHECK)
            grounds = history.grounds(self._store, name)
            known = Known(earlier, grounds, history.rechecks(self._store, name))
            async with self._session(traits_for_recheck(earlier)) as session:
                found = await recheck(session, known, self._target.skips, options.budget)
            self._note(confirmed=tuple(found.confirmed))
            if not found.surprise:
                self._note(profile=found.profile)
                return
            self._note(surprise=self._log.scrubbed(found.surprise), contradicted=found.contradicted)
            depth = Depth.DEEP if history.was_deep(self._store, name) else Depth.STANDARD
        depth = Depth.STANDARD if depth is Depth.AUTO else depth
        self._note(depth=depth)
        options = replace(options, depth=depth, skips=self._target.skips)
        async with self._session() as session:
            self._note(profile=await audit(session, name, options, earlier))
