"""Audit many targets at once. One that fails ends no other."""

import asyncio
import traceback
from collections.abc import AsyncIterator, Callable, Sequence

from prober.errors import ProberError
from prober.fleet.connect import Connector
from prober.fleet.parallel import as_they_finish
from prober.probing.audit import AuditOptions, Depth, audit
from prober.profile.evidence import Observation
from prober.profile.profile import Profile
from prober.session.errors import SessionError
from prober.session.log import now
from prober.store.store import AuditResult, Store
from prober.target import Target

MOST_HOSTS_AT_ONCE = 200


def audit_targets(
    store: Store,
    connector: Connector,
    targets: Sequence[Target],
    options: AuditOptions,
    on_request: Callable[[Target, Observation], None] | None = None,
) -> AsyncIterator[AuditResult]:
    """Each result is stored, and then given, as its audit ends."""
    slots = asyncio.Semaphore(MOST_HOSTS_AT_ONCE)
    host_turns = {target.address.host: asyncio.Lock() for target in targets}

    async def run(target: Target) -> AuditResult:
        # The host comes first, so that its other databases wait without holding a slot.
        async with host_turns[target.address.host], slots:
            result = await _audit_one(
                connector, target, store.find_profile(target.name), options, on_request
            )
        store.save_audit(result)
        return result

    return as_they_finish(map(run, targets))


async def _audit_one(
    connector: Connector,
    target: Target,
    earlier: Profile | None,
    options: AuditOptions,
    on_request: Callable[[Target, Observation], None] | None,
) -> AuditResult:
    depth = Depth.STANDARD if options.depth is Depth.AUTO else options.depth
    started_at = now()
    seen: list[Observation] = []

    def note(observation: Observation) -> None:
        seen.append(observation)
        if on_request:
            on_request(target, observation)

    profile = cause = error = None
    try:
        async with connector.session(target, note) as session:
            try:
                profile = await audit(session, target.name, options, earlier)
            except SessionError as failure:
                cause, error = str(failure.trouble), session.log.scrubbed(str(failure))
    except ProberError as failure:
        cause, error = "setup", str(failure)
    except Exception as failure:
        # Servers send things that nobody foresaw. That must not end the other targets' audits.
        where = traceback.extract_tb(failure.__traceback__)[-1]
        cause, error = "internal", f"a bug in prober: {failure!r}, in {where.name}"
    return AuditResult(target, depth, started_at, tuple(seen), profile, cause, error)
