"""How a new audit changes a stored profile."""

from dataclasses import fields, replace

from prober.profile.evidence import Finding, Verdict, access_point
from prober.profile.inference import Knowledge
from prober.profile.profile import Profile


def merged(old: Profile, new: Profile) -> Profile:
    """The new profile, with what the old one knew of matters that the audit left unknown.

    So a quick audit, a small budget or a time-out takes no knowledge away.
    """
    if old.language is not new.language:
        return new
    knowledge = Knowledge(new.findings)
    kept = [finding for finding in old.findings if _still_stands(finding, new, knowledge)]
    keys = {finding.key for finding in kept}
    findings = (*kept, *(finding for finding in new.findings if finding.key not in keys))
    unknown = [f.name for f in fields(new.traits) if getattr(new.traits, f.name) in (None, ())]
    traits = replace(new.traits, **{name: getattr(old.traits, name) for name in unknown})
    return replace(new, findings=findings, traits=traits)


def _still_stands(old: Finding, new: Profile, knowledge: Knowledge) -> bool:
    if old.verdict is Verdict.UNKNOWN:
        return False
    if old.is_rule and access_point(old.shape) is None:
        retested = (f for f in new.findings if f.verdict is not Verdict.UNKNOWN)
        return not any(set(old.shape) <= set(finding.shape) for finding in retested)
    return knowledge.check(old.shape).verdict is Verdict.UNKNOWN
