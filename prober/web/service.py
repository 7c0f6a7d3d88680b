"""What the routes share."""

from collections.abc import Sequence
from dataclasses import dataclass

from starlette.requests import Request

from prober.errors import CacheError, ProberError
from prober.fleet.pool import Pool
from prober.search.roster import Member, Roster
from prober.serving.access import Policy, RateLimit
from prober.web.metrics import Metrics

MOST_TARGETS = 200


@dataclass(frozen=True)
class Service:
    roster: Roster
    pool: Pool
    policy: Policy
    limit: RateLimit
    metrics: Metrics

    def members(self, names: Sequence[str], tags: Sequence[str]) -> list[Member]:
        tagged = [t.name for t in self.roster.targets() if set(tags) & set(t.tags)] if tags else []
        if tags and not tagged:
            raise CacheError("no target that is offered has such a tag")
        wanted = dict.fromkeys((*names, *tagged))
        if not 0 < len(wanted) <= MOST_TARGETS:
            raise ProberError(f"give 1 to {MOST_TARGETS} targets, with target or tag")
        return [self.roster.member(name) for name in wanted]


def service_of(request: Request) -> Service:
    found: Service = request.app.state.service
    return found
