"""Whether AND, OR and NOT work, and so how far the counts can be trusted."""

from prober.probing.plan import NONSENSE
from prober.probing.study import Study
from prober.profile.evidence import Verdict
from prober.profile.traits import Counts, Feature, may_be_cap
from prober.query.tree import Leaf, Operator, join

CAP = "a cap on counts"

_AND, _OR, _NOT = _OPERATORS = Operator.AND, Operator.OR, Operator.NOT
_NEVER_ROUNDED = 10
_MOST_SPLITS = 3


async def check_operators(study: Study, one: Leaf, other: Leaf | None = None) -> None:
    """`one` and `other` are searches that hit, on the same record if one is known."""
    await _OperatorCheck(study, one, other).run()


async def check_cap(study: Study) -> None:
    """Small counts add up on a server that caps large ones, so split the largest in two."""
    counted, traits = study.asker.widest_first(), study.traits
    can_split = all(traits.feature(f) is Verdict.VERIFIED for f in (Feature.AND, Feature.NOT))
    if not (counted and can_split and traits.counts == Counts.EXACT and may_be_cap(counted[0][1])):
        return
    whole, hits = counted[0]
    for word in [query for query, _ in counted[1:] if isinstance(query, Leaf)][:_MOST_SPLITS]:
        inside = (await study.asker.ask(join(_AND, (whole, word)), CAP)).hits
        if inside is None:
            return
        if inside:
            outside = (await study.asker.ask(join(_NOT, (whole, word)), CAP)).hits
            if outside is not None and inside + outside != hits:
                study.note(counts=Counts.ESTIMATED)
            if outside != 0:
                return


class _OperatorCheck:
    def __init__(self, study: Study, one: Leaf, other: Leaf | None) -> None:
        self._study = study
        self._one, self._nothing = one, one.with_term(NONSENSE)
        self._other = other or self._nothing
        self._share_a_record = other is not None and bool(study.specimens)
        self._unanswered: dict[Operator, Verdict] = {}

    async def run(self) -> None:
        study = self._study
        a, b = [(await study.asker.ask(x, "counts")).hits or 0 for x in (self._one, self._other)]
        both, either, only = [await self._count(op, self._one, self._other) for op in _OPERATORS]
        adds_up = both is not None and either in (a + b - both, None) and only in (a - both, None)
        works: dict[Operator, bool] = {}
        if a and study.traits.counts != Counts.INVENTED:
            # Inclusion and exclusion settles it, unless one set holds the other.
            if adds_up and 0 < (both or 0) < min(a, b):
                works = dict.fromkeys(_OPERATORS, True)
                study.note(counts=Counts.EXACT)
            else:
                is_small = max(a, b) < (either or 0) < _NEVER_ROUNDED
                inexact = Counts.INVENTED if is_small else Counts.ESTIMATED
                works = await self._by_emptiness(a, Counts.EXACT if adds_up else inexact)
                works[_AND] &= bool(both) or not self._share_a_record
                works[_OR] &= bool(either)
        for operator in _OPERATORS:
            shown = Verdict.VERIFIED if works.get(operator) else Verdict.IGNORED
            verdict = shown if works else Verdict.ACCEPTED
            study.note_feature(Feature(operator), self._unanswered.get(operator, verdict))

    async def _by_emptiness(self, hits: int, counts: Counts) -> dict[Operator, bool]:
        """With a nonsense word, each operator must give nothing, or just what the word gave."""
        one, nothing = self._one, self._nothing
        repeats = {
            _OR: await self._count(_OR, nothing, one),
            _NOT: await self._count(_NOT, one, nothing),
        }
        works = {
            _AND: await self._count(_AND, one, nothing) == 0,
            _OR: bool(repeats[_OR]),
            _NOT: bool(repeats[_NOT]) and await self._count(_NOT, one, one) == 0,
        }
        is_unsteady = any(works[operator] and count != hits for operator, count in repeats.items())
        if is_unsteady or not (any(works.values()) or self._unanswered):
            self._study.note(counts=Counts.INVENTED)
        elif all(works.values()):
            self._study.note(counts=counts)
        return works

    async def _count(self, operator: Operator, left: Leaf, right: Leaf) -> int | None:
        if operator in self._unanswered:
            return None
        answer = await self._study.asker.ask(
            join(operator, (left, right)), f"the operator {operator}"
        )
        if answer.hits is None:
            self._unanswered[operator] = Verdict.REJECTED if answer.refusal else Verdict.UNKNOWN
        return answer.hits
