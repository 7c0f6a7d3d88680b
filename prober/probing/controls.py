"""Controls: whether "no diagnostic" means anything here, and whether no hits does."""

from prober.probing.plan import NONSENSE
from prober.probing.study import Study
from prober.profile.traits import Counts
from prober.query.bib1 import shape_name, type_name
from prober.query.tree import Leaf, shape_of
from prober.session.errors import SessionError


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
