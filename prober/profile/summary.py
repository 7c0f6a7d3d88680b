"""A profile at a glance, for people to read."""

from dataclasses import dataclass

from prober.profile.evidence import OMITTED, Basis, Verdict, access_point
from prober.profile.inference import Check
from prober.profile.profile import Profile
from prober.query.bib1 import Type, attribute_name, numbered
from prober.query.tree import Attribute, Language, Shape, shape_of

COMMON_SHAPES = {
    "phrase": "4=1",
    "all words": "4=6",
    "word*": "5=1",
    "*word": "5=2",
    "first": "3=1",
    "whole": "6=3",
    ">=": "2=4",
}


@dataclass(frozen=True)
class Disagreement:
    access_point: Attribute
    claimed: bool
    verdict: Verdict

    def __str__(self) -> str:
        name = attribute_name(self.access_point)
        if self.claimed:
            return f"Explain claims {name}, but it is {self.verdict}"
        return f"{name} is {self.verdict}, but Explain does not list it"


def access_point_checks(profile: Profile) -> dict[Attribute, Check]:
    """The plainest search that was tried on each access point, in numerical order."""
    plainest: dict[Attribute, Shape] = {}
    for finding in profile.findings:
        use = access_point(finding.shape)
        if use and use.value != OMITTED and not finding.is_rule:
            plainest[use] = min(plainest.get(use, finding.shape), finding.shape, key=len)
    order = sorted(plainest, key=lambda use: (use.set, isinstance(use.value, str), use.value))
    return {use: profile.check_shape(plainest[use]) for use in order}


def common_checks(profile: Profile, use: Attribute) -> dict[str, Check]:
    """The searches that clients most often send, on one access point."""
    return {
        name: profile.check_shape(shape_of((use, *numbered(values))))
        for name, values in COMMON_SHAPES.items()
    }


def disagreements(profile: Profile) -> list[Disagreement]:
    if not profile.explain or not profile.explain.indexes:
        return []
    found = []
    for use, check in access_point_checks(profile).items():
        is_cql = profile.language is Language.CQL
        key = (Attribute(Type.USE, str(use.value).lower()) if is_cql else use,)
        claimed = any(index.covers(key) for index in profile.explain.indexes)
        surprising = check.verdict.fails if claimed else check.verdict is Verdict.VERIFIED
        if surprising and check.basis is not Basis.CLAIMED:
            found.append(Disagreement(use, claimed, check.verdict))
    return found
