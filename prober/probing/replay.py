"""Stored searches as experiments to run again, and what each must give if nothing has changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from prober.errors import QueryError
from prober.probing.operators import CAP
from prober.probing.plan import NONSENSE
from prober.probing.skips import probe_of
from prober.profile.diagnostics import Cause
from prober.profile.evidence import Observation, Operation
from prober.profile.profile import Profile
from prober.profile.traits import Counts, Feature
from prober.query import parse_query
from prober.query.tree import Boolean, Operator, Query, join, size_of
from prober.target import Probe

# These show nothing by themselves, or need another database or an earlier result set.
_NOT_EXPERIMENTS = (
    *("Explain", "sampling", "recheck", "a result set", "nonsense: a database", "records in"),
    *(CAP, Feature.NAMED_SETS, Feature.PIGGYBACK, Feature.SORT),
)


@dataclass(frozen=True, eq=False)
class Replay:
    seen: Observation
    language: str
    counts_mean_nothing: bool
    counts_are_all: bool
    """The profile has no witnesses, so it rests on counts alone."""

    @cached_property
    def query(self) -> Query | None:
        try:
            return parse_query(self.seen.request, self.language)
        except QueryError:
            return None

    def agrees(self, hits: int | None) -> bool:
        """None is a refusal. A catalogue may grow, so that alone never disagrees."""
        earlier = self.seen.hits
        if hits is None or earlier is None or self.counts_mean_nothing:
            return (hits is None) == (earlier is None)
        if earlier:
            return 2 * hits >= earlier if self.counts_are_all else hits > 0
        return hits == 0 or not self._must_stay_empty

    @property
    def _must_stay_empty(self) -> bool:
        if not isinstance(self.query, Boolean):
            return NONSENSE in self.seen.request
        is_about_one_record = not self.seen.purpose.startswith(("the operator", "one access point"))
        return self.query.operator is not Operator.OR and is_about_one_record

    @cached_property
    def parts(self) -> tuple[tuple[Query, ...], tuple[Query, ...]] | None:
        """For a witness that passed: what must find its record, and what must not."""
        if not self.seen.hits or self.counts_mean_nothing or self.counts_are_all:
            return None
        query = self.query
        has_misses = isinstance(query, Boolean) and query.operator is Operator.NOT
        found, *misses = query.operands if isinstance(query, Boolean) and has_misses else [query]
        if isinstance(found, Boolean) and found.operator is Operator.AND:
            return found.operands, tuple(filter(None, misses))
        return None


def replays_of(
    profile: Profile, observations: Iterable[Observation], skips: Sequence[Probe]
) -> list[Replay]:
    """In the order given. Of a search that was sent twice, the later answer counts."""
    cited = {id_ for finding in profile.findings for id_ in finding.evidence}
    latest: dict[str, Observation] = {}
    for seen in observations:
        said = seen.diagnostic
        is_answer = seen.hits is not None or (said and said.cause in (Cause.QUERY, Cause.VAGUE))
        is_idle = seen.purpose.startswith(_NOT_EXPERIMENTS)
        is_wanted = (seen.id in cited or not is_idle) and probe_of(seen.purpose) not in skips
        is_later = seen.id >= latest.get(seen.request, seen).id
        if seen.operation is Operation.SEARCH and is_answer and is_wanted and is_later:
            latest.pop(seen.request, None)
            latest[seen.request] = seen
    is_invented = profile.traits.counts == Counts.INVENTED
    by_counts = not profile.has_witnesses
    return [Replay(seen, profile.language, is_invented, by_counts) for seen in latest.values()]


def packed(pack: Sequence[Replay]) -> Query:
    """One search that has a hit only if each of these witnesses has."""
    if len(pack) == 1:
        assert pack[0].query
        return pack[0].query
    parts = [replay.parts for replay in pack if replay.parts]
    finds = dict.fromkeys(find for found, _ in parts for find in found)
    misses = dict.fromkeys(miss for _, missed in parts for miss in missed)
    return join(Operator.NOT, (join(Operator.AND, finds), *misses))


def packs(replays: Iterable[Replay], most_leaves: int, reach: int) -> Iterator[list[Replay]]:
    """In order, each with those of the next `reach` that test the same record and still fit."""
    waiting = list(dict.fromkeys(replays))
    while waiting:
        first = waiting.pop(0)
        pack = [first]
        for other in waiting[:reach] if first.parts else ():
            is_alike = first.parts and other.parts and first.parts[0][:2] == other.parts[0][:2]
            if is_alike and size_of(packed([*pack, other])) <= most_leaves:
                pack.append(other)
                waiting.remove(other)
        if first.query:
            yield pack
