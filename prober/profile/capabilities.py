"""The capabilities by which targets are compared: the columns of the matrix."""

from dataclasses import dataclass
from functools import cache

from prober.profile.evidence import Basis, Verdict, access_point
from prober.profile.inference import Check
from prober.profile.profile import Profile
from prober.profile.summary import plain_shapes
from prober.profile.traits import Feature
from prober.query.bib1 import Type, numbered
from prober.query.tree import Attribute, Leaf, Shape, shape_of, with_value
from prober.resources import table


@dataclass(frozen=True)
class Capability:
    """Either a feature, or a search on a bib-1 access point."""

    key: str
    name: str
    group: str
    feature: Feature | None
    use: int
    values: Shape


@dataclass(frozen=True)
class Cell:
    check: Check
    shape: Shape = ()
    """What was checked, in the target's own terms. Empty for a feature."""


@cache
def capabilities() -> tuple[Capability, ...]:
    found = []
    for group, members in table("data/capabilities.toml").items():
        for key, entry in members.items():
            feature = Feature(entry["feature"]) if "feature" in entry else None
            values = numbered(entry.get("attributes", ""))
            found.append(
                Capability(key, entry["name"], group, feature, entry.get("use", 0), values)
            )
    return tuple(found)


class Searches:
    """Checks on a profile's access points, each with what that one needs in order to work."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.shapes = plain_shapes(profile)
        # Zebra may keep an index for years or whole fields alone.
        refused = {
            u for u, shape in self.shapes.items() if profile.check_shape(shape).verdict.fails
        }
        for finding in profile.findings:
            use = access_point(finding.shape)
            is_taken = finding.verdict.works and not finding.is_rule
            if use in refused and is_taken and profile.check_shape(finding.shape).verdict.works:
                refused.remove(use)
                self.shapes[use] = finding.shape

    def use(self, meaning: int) -> Attribute:
        """The target's own name for a bib-1 access point."""
        return with_value((), Type.USE, next(iter(self.profile.names_for(meaning)), meaning))[0]

    def cell(self, use: Attribute, values: Shape = ()) -> Cell:
        plain = self.shapes.get(use, (use,))
        shape = shape_of((*plain, *values)) if values else plain
        if not values and self.profile.has_limiters:
            return Cell(self.profile.check(Leaf(shape, "")), shape)
        return Cell(self.profile.check_shape(shape), shape)

    def feature(self, feature: Feature) -> Cell:
        traits = self.profile.traits
        if feature in traits.fatal:
            return Cell(Check(Verdict.REJECTED, Basis.OBSERVED, "it ends the session"))
        verdict = traits.feature(feature)
        basis = Basis.INFERRED if verdict is Verdict.UNKNOWN else Basis.OBSERVED
        return Cell(Check(verdict, basis, _FEATURE_REASONS[verdict]))

    def matrix_row(self) -> dict[Capability, Cell]:
        return {
            c: self.feature(c.feature) if c.feature else self.cell(self.use(c.use), c.values)
            for c in capabilities()
        }


_FEATURE_REASONS = {
    Verdict.VERIFIED: "the results show that it works",
    Verdict.ACCEPTED: "no diagnostic, but the effect was not shown",
    Verdict.IGNORED: "no diagnostic, but the results show that it does not work",
    Verdict.REJECTED: "it answers with a diagnostic",
    Verdict.UNKNOWN: "it was not tested",
}
