"""Controls: whether "no diagnostic" means anything here, and whether the counts do."""

from prober.probing.plan import NONSENSE
from prober.probing.study import Study
from prober.profile.evidence import Verdict
from prober.profile.traits import Counts, Feature
from prober.query.bib1 import shape_name, type_name
from prober.query.tree import Leaf, Operator, Query, join, shape_of
from prober.session.errors import SessionError

_SMALL = 10


async def check_nonsense_term(study: Study) -> None:
    """One access point may be broken by itself, so a second has its say."""
    good = study.asker.known_good
    for leaf in (good, *(Leaf(study.shape(use), "") for use in study.plan.main[1:4])):
        hits = (await study.asker.ask(leaf.with_term(NONSENSE), "a word that no record holds")).hits
        if hits == 0 and leaf is good:
            return
        # Made-up counts are now and then zero.
        others = [leaf.with_term(word) for word in (NONSENSE[::-1], NONSENSE * 2) if hits == 0]
        if {(await study.asker.ask(other, "another such word")).hits for other in others} == {0}:
            study.asker.known_good = leaf.with_term(NONSENSE)
            return
    study.note(counts=Counts.INVENTED)


async def check_nonsense_values(study: Study) -> None:
    good, taken = study.asker.known_good, list(study.traits.takes_nonsense)
    for value in study.plan.nonsense:
        leaf = Leaf(shape_of((*good.attributes, value)), good.term)
        if (await study.asker.ask(leaf, f"nonsense: {shape_name((value,))}")).hits is not None:
            taken.append("type" if value.type > 6 else type_name(value.type))
    session = study.session
    session.log.purpose = "nonsense: a database"
    try:
        with session.other_database(NONSENSE):
            if not (await session.search(good)).refusal:
                taken.append("database")
    except SessionError:
        await study.asker.recheck()
    study.note(takes_nonsense=tuple(taken))


async def check_operators(study: Study, one: Leaf, other: Leaf | None = None) -> None:
    """By inclusion and exclusion on two searches that hit; failing that, by what must be empty."""
    nothing = one.with_term(NONSENSE)
    pair = (one, other or nothing)
    failed: dict[Operator, Verdict] = {}

    async def count(query: Query, operator: Operator | None = None) -> int | None:
        answer = await study.asker.ask(query, f"the operator {operator}" if operator else "counts")
        if operator and answer.hits is None:
            failed[operator] = Verdict.REJECTED if answer.refusal else Verdict.UNKNOWN
        return answer.hits

    a, b = await count(pair[0]) or 0, await count(pair[1]) or 0
    operators = (Operator.AND, Operator.OR, Operator.NOT)
    both, either, only = [await count(join(op, pair), op) for op in operators]
    adds_up = both is not None and either in (a + b - both, None) and only in (a - both, None)
    if study.traits.counts == Counts.INVENTED or not a:
        right: dict[Operator, bool | None] = dict.fromkeys(operators)
    elif adds_up and 0 < (both or 0) < min(a, b):
        right = dict.fromkeys(operators, True)
        study.note(counts=Counts.EXACT)
    else:
        same = {}
        for operator, query in (
            (Operator.AND, (one, nothing)),
            (Operator.OR, (nothing, one)),
            (Operator.NOT, (one, nothing)),
        ):
            same[operator] = None if operator in failed else await count(join(operator, query))
        is_empty = Operator.NOT not in failed and not await count(
            join(Operator.NOT, (one, one.with_term(one.term.upper())))
        )
        right = {
            Operator.AND: same[Operator.AND] == 0
            and bool(both or not other or not study.specimens),
            Operator.OR: bool(same[Operator.OR] and either),
            Operator.NOT: bool(same[Operator.NOT]) and is_empty,
        }
        # The same records, asked for in three ways, must have the same count.
        repeats = {same[op] for op in operators[1:] if right[op]}
        is_small = max(a, b, either or 0) < _SMALL
        if repeats - {a} or (not any(right.values()) and not failed):
            study.note(counts=Counts.INVENTED)
        elif all(right.values()):
            inexact = Counts.INVENTED if is_small and either != max(a, b) else Counts.ESTIMATED
            study.note(counts=Counts.EXACT if adds_up else inexact)
    for operator in operators:
        shown = {True: Verdict.VERIFIED, False: Verdict.IGNORED, None: Verdict.ACCEPTED}
        study.note_feature(Feature(operator), failed.get(operator) or shown[right[operator]])
