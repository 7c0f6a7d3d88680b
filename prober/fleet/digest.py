"""What is told of an audit: each request as it goes, and a small digest once it is saved."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from prober.profile.changes import Change
from prober.profile.evidence import Observation, Verdict
from prober.profile.suite import Outcome, Suite, outcomes
from prober.profile.summary import access_point_checks
from prober.store.store import AuditResult
from prober.target import Target

OnRequest = Callable[[Target, Observation], None]


@dataclass(frozen=True)
class Digest:
    target: Target
    status: str
    requests: int
    depth: str
    cause: str | None
    error: str | None
    surprise: str | None
    changes: tuple[Change, ...]
    access_points: Counter[Verdict]
    suites: dict[str, list[Outcome]]

    @property
    def is_complete(self) -> bool:
        return self.status == "ok"

    @property
    def holds(self) -> bool:
        found = (outcome for listed in self.suites.values() for outcome in listed)
        return self.is_complete and all(outcome.holds for outcome in found)


def digest_of(result: AuditResult, changes: tuple[Change, ...], suites: Sequence[Suite]) -> Digest:
    profile = result.profile
    checks = access_point_checks(profile).values() if profile else ()
    return Digest(
        result.target,
        result.status,
        len(result.observations),
        result.depth,
        result.cause,
        result.error,
        result.surprise,
        changes,
        Counter(check.verdict for check in checks),
        {suite.name: outcomes(suite, profile) for suite in suites if profile},
    )
