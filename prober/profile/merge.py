"""How a new audit changes a stored profile."""

from collections.abc import Sequence
from dataclasses import fields, replace

from prober.profile.evidence import Finding, Verdict, access_point, features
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


def with_lessons(profile: Profile, lessons: Sequence[Finding]) -> Profile:
    """The profile after a live search was refused. A new refusal outweighs an older success."""
    rules = [frozenset(lesson.shape) for lesson in lessons if lesson.is_rule]
    refused = {lesson.key for lesson in lessons if lesson.verdict is Verdict.REJECTED}

    def stands(old: Finding) -> bool:
        is_overruled = not old.is_rule and any(rule <= features(old.shape) for rule in rules)
        return old.key not in refused and not is_overruled

    kept = list(filter(stands, profile.findings))
    known = {finding.key for finding in kept if finding.verdict is not Verdict.UNKNOWN}
    new = {lesson.key: lesson for lesson in lessons if lesson.key not in known}
    return replace(profile, findings=(*(f for f in kept if f.key not in new), *new.values()))


def _still_stands(old: Finding, new: Profile, knowledge: Knowledge) -> bool:
    if old.verdict is Verdict.UNKNOWN:
        return False
    if old.is_rule and access_point(old.shape) is None:
        retested = (f for f in new.findings if f.verdict is not Verdict.UNKNOWN)
        return not any(set(old.shape) <= set(finding.shape) for finding in retested)
    return knowledge.check(old.shape).verdict is Verdict.UNKNOWN
