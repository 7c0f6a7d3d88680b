"""What the user asks of an audit."""

from dataclasses import dataclass
from enum import StrEnum

from prober.profile.suite import Suite
from prober.target import Probe


class Depth(StrEnum):
    AUTO = "auto"
    QUICK = "quick"
    STANDARD = "standard"
    DEEP = "deep"


@dataclass(frozen=True)
class AuditOptions:
    depth: Depth = Depth.AUTO
    budget: int | None = None
    suites: tuple[Suite, ...] = ()
    skips: tuple[Probe, ...] = ()
