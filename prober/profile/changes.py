"""What differs between two profiles of one target, less what a better sample explains."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from prober.profile.claims import IMPORTED, Explain, Index
from prober.profile.evidence import ALONE, Basis, Verdict, access_point
from prober.profile.inference import Check
from prober.profile.profile import Profile
from prober.profile.summary import access_point_checks, main_access_points
from prober.profile.traits import Feature, Traits
from prober.query.bib1 import attribute_name, shape_name
from prober.query.pqf import attributes_to_pqf
from prober.query.tree import Attribute, Leaf, Shape

_MOST_NAMED = 5


class Kind(StrEnum):
    DOWN = "down"
    UP = "up"
    LOST = "lost"
    GAINED = "gained"
    ALTERED = "altered"
    """It fails as it did, but in another way; or it speaks another language or encoding."""
    SOFTWARE = "software"
    EXPLAIN = "explain"


@dataclass(frozen=True)
class Change:
    kind: Kind
    what: str
    before: str | None
    after: str | None
    leaves: tuple[str, ...] = ()
    """The attributes, in PQF, of the searches that it is about."""
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.what}: {self.before or 'none'} -> {self.after or 'none'}"


def changes_between(old: Profile, new: Profile) -> list[Change]:
    found = [*software_changes(old.traits, new.traits), *claims_changes(old.explain, new.explain)]
    if old.language is not new.language:
        return [*found, Change(Kind.ALTERED, "query language", old.language, new.language)]
    return [*found, *_leaf_changes(old, new), *feature_changes(old.traits, new.traits)]


def software_changes(old: Traits, new: Traits) -> Iterator[Change]:
    if old.software and new.software and old.software != new.software:
        yield Change(Kind.SOFTWARE, "software", old.software, new.software)


def claims_changes(old: Explain | None, new: Explain | None) -> Iterator[Change]:
    """A title, a description or a count of records may change every day, and is left out."""
    before, after = _claims(old), _claims(new)
    if before != after:
        parts = (("adds", after, before), ("drops", before, after))
        detail = "; ".join(
            f"{verb} {_listed(sorted({name for name, _ in one - other}))}"
            for verb, one, other in parts
            if one - other
        )
        yield Change(Kind.EXPLAIN, "Explain", _size(old), _size(new), detail=detail)


def _claims(explain: Explain | None) -> set[tuple[str, object]]:
    if not explain or explain.source == IMPORTED:
        return set()
    formats = (*explain.record_syntaxes, *explain.schemas)
    found: set[tuple[str, object]] = {(name, None) for name in formats}
    return found | {
        (index.title or " ".join(index.names), _gist(index)) for index in explain.indexes
    }


def _gist(index: Index) -> object:
    listed = (*index.names, *index.attributes, *index.relations)
    return frozenset(listed), index.search, index.scan, index.sort


def _size(explain: Explain | None) -> str | None:
    return f"{len(explain.indexes)} indexes" if explain and explain.source != IMPORTED else None


def feature_changes(old: Traits, new: Traits) -> Iterator[Change]:
    for feature in Feature:
        before, after = (
            Verdict.REJECTED if feature in t.fatal else t.feature(feature) for t in (old, new)
        )
        if (kind := _kind(before, after, is_main=False)) and kind is not Kind.ALTERED:
            is_operator = feature in (Feature.AND, Feature.OR, Feature.NOT)
            yield Change(
                kind, f"the operator {feature.upper()}" if is_operator else feature, before, after
            )
    if old.is_complete and new.is_complete:
        for syntax in dict.fromkeys((*old.record_syntaxes, *new.record_syntaxes)):
            if syntax not in new.record_syntaxes:
                yield Change(Kind.LOST, f"records in {syntax}", Verdict.VERIFIED, Verdict.REJECTED)
            elif syntax not in old.record_syntaxes:
                yield Change(
                    Kind.GAINED, f"records in {syntax}", Verdict.REJECTED, Verdict.VERIFIED
                )
    for what, was, is_now in (
        ("query encoding", old.query_encoding, new.query_encoding),
        ("record encoding", old.record_encoding, new.record_encoding),
    ):
        if was and is_now and was != is_now:
            yield Change(Kind.ALTERED, what, was, is_now)


def _kind(before: Verdict, after: Verdict, is_main: bool) -> Kind | None:
    """Between `accepted` and `ignored` may lie no more than a better sample of records."""
    pair = {before, after}
    if Verdict.UNKNOWN in pair or before is after or (before.works and after.works):
        return None
    if pair == {Verdict.ACCEPTED, Verdict.IGNORED} and not is_main:
        return None
    return Kind.LOST if before.works else Kind.GAINED if after.works else Kind.ALTERED


def _leaf_changes(old: Profile, new: Profile) -> Iterator[Change]:
    main = {*main_access_points(old), *main_access_points(new)}
    # Where there are witnesses, `accepted` means that this time none was found for the leaf.
    by_counts = not (old.has_witnesses or new.has_witnesses)
    points_before, points_after = access_point_checks(old), access_point_checks(new)
    moved: list[Shape] = []
    groups: dict[tuple[Shape, Kind, Verdict, Verdict], dict[Attribute, Check]] = {}

    def compare(use: Attribute, values: Shape, before: Check, after: Check) -> None:
        kind = _kind(before.verdict, after.verdict, by_counts and use in main)
        if kind and not (values and kind is Kind.ALTERED):
            moved.append((use, *values))
            groups.setdefault((values, kind, before.verdict, after.verdict), {})[use] = after

    for use in filter(points_before.__contains__, points_after):
        compare(use, (), _alone(old, use, points_before[use]), _alone(new, use, points_after[use]))
    sent = dict.fromkeys(f.shape for p in (old, new) for f in p.findings if not f.is_rule)
    for shape in sorted(sent, key=len):
        if (point := access_point(shape)) and not any(set(m) <= set(shape) for m in moved):
            checks = old.check_shape(shape), new.check_shape(shape)
            observed = sum(check.basis is Basis.OBSERVED for check in checks)
            is_plain = point in main and len(shape) == 2
            if ALONE not in shape and len(shape) > 1 and observed >= (1 if is_plain else 2):
                compare(point, shape[1:], *checks)
    for (values, kind, before, after), points in groups.items():
        yield from _described(values, kind, before, after, points, main)


def _alone(profile: Profile, use: Attribute, check: Check) -> Check:
    """An access point that has become a mere limiter is lost, too."""
    leaf = Leaf((use,), "")
    return profile.check(leaf) if check.verdict.works and profile.limiter(leaf) else check


def _described(
    values: Shape,
    kind: Kind,
    before: Verdict,
    after: Verdict,
    points: dict[Attribute, Check],
    main: set[Attribute],
) -> Iterator[Change]:
    """One change for a value on all its access points, or for a crowd of rare access points."""
    uses = sorted(points, key=lambda use: use not in main)
    apart = [use for use in uses if not values and (use in main or len(uses) <= _MOST_NAMED)]
    for group in filter(None, (*([use] for use in apart), uses[len(apart) :])):
        names = _listed([attribute_name(use) for use in group])
        what = f"{shape_name(values)} on {names}" if values else f"access point {names}"
        leaves = tuple(attributes_to_pqf((use, *values)) for use in group)
        yield Change(kind, what, before, after, leaves, points[group[0]].reason)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
