"""Which probe a request belongs to, so that a target's owner can be spared it."""

from prober.profile.traits import Feature
from prober.records.record import Syntax
from prober.target import Probe

MANY_RECORDS = "many records"

_BY_PURPOSE: dict[str, Probe] = {
    Feature.SCAN: Probe.SCAN,
    Feature.SORT: Probe.SORT,
    Feature.PIGGYBACK: Probe.PIGGYBACK,
    Feature.NAMED_SETS: Probe.NAMED_SETS,
    Feature.PROXIMITY: Probe.PROXIMITY,
    MANY_RECORDS: Probe.LARGE_PRESENT,
    f"records in {Syntax.OPAC}": Probe.OPAC,
    "one access point without another": Probe.CONTAINMENT,
}


def probe_of(purpose: str) -> Probe | None:
    # The nonsense access point is a control for the real ones, and cannot be done without.
    if purpose.startswith("nonsense: ") and purpose != "nonsense: an access point":
        return Probe.NONSENSE
    return _BY_PURPOSE.get(purpose)
