"""Witnesses by counts alone, for a server that gives no records or has no AND.

Counts can show that an attribute is dropped. They cannot show which field was searched, so
nothing becomes `verified` this way.
"""

from dataclasses import replace

from prober.probing.plan import expectation
from prober.probing.specimen import Specimen
from prober.probing.study import Study
from prober.profile.evidence import Finding, Verdict
from prober.profile.traits import Counts
from prober.query.bib1 import PLAIN, Relation, Structure, Truncation, Type, Use, shape_name
from prober.query.tree import Attribute, Leaf
from prober.resources import table

_TELLING = 5
"""With fewer hits than this, two equal counts may be chance."""


class _Counter:
    def __init__(self, study: Study, use: Attribute) -> None:
        self.evidence: list[int] = []
        self._study, self._use = study, use

    async def __call__(self, term: str, *values: Attribute) -> int | None:
        leaf = Leaf(self._study.shape(self._use, values), term)
        answer = await self._study.asker.ask(leaf, f"by counts: {shape_name(leaf.attributes)}")
        self.evidence += answer.evidence
        return answer.hits


async def judge(study: Study, use: Attribute, value: Attribute, accepted: Finding) -> Finding:
    if study.traits.counts == Counts.INVENTED or use not in study.plan.main:
        return accepted
    count, meaning = _Counter(study, use), study.meaning(use)
    if meaning == Use.DATE_OF_PUBLICATION:
        years = [str(s.year) for s in study.specimens if s.year][:1]
        terms = [*years, *table("probes/witnesses.toml")["years"][:3]]
    elif use == study.plan.main[0] or study.specimens:
        kind = expectation(meaning).finds[0][0]
        words = [w for s in study.specimens[:2] for w in s.words(kind)[:1]]
        terms = [w for w in (*(leaf.term for leaf in study.hitting), *words) if len(w) > 4][:4]
    else:
        return accepted
    for term in terms:
        if hits := await count(term):
            reason = await _fault(study, count, term, hits, value)
            evidence = tuple(dict.fromkeys((*accepted.evidence, *count.evidence)))
            return (
                replace(accepted, verdict=Verdict.IGNORED, evidence=evidence, reason=reason)
                if reason
                else accepted
            )
    return accepted


async def _fault(
    study: Study, count: _Counter, term: str, hits: int, value: Attribute
) -> str | None:
    is_exact = study.traits.counts == Counts.EXACT or hits < 2 * _TELLING
    if value.type == Type.TRUNCATION and value.value != Truncation.NONE:
        cuts: dict[int | str, str] = {1: term[:-1], 2: term[1:], 3: term[1:-1]}
        cut = await count(cuts.get(value.value, f"{term[:-2]}#{term[-1]}"), value)
        return (
            "part of a word finds less than the word does"
            if cut is not None and cut < hits
            else None
        )
    if value.type == Type.RELATION and value.value != Relation.EQUAL:
        return await _relation_fault(count, term, hits, value) if term.isdigit() else None
    same = await count(term, value)
    if value.type == Type.STRUCTURE or PLAIN.get(value.type) == value.value:
        if same == 0:
            return "a word that hits without it finds nothing with it"
        return await _order_fault(study, count, value) if value.value in (1, 6) else None
    if same == hits and hits >= _TELLING and is_exact and not term.isdigit():
        return "it does not lower the count of a common word"
    return None


async def _relation_fault(count: _Counter, year: str, equal: int, value: Attribute) -> str | None:
    if value.value == Relation.WITHIN:
        found = await count(f"{int(year) - 1} {int(year) + 1}", value)
        return (
            "a range finds less than a year in it" if found is not None and found < equal else None
        )
    found = await count(year, value)
    if found is not None and found < equal and value.value in (2, 4):
        return "it finds less than the year itself does"
    # Far from every year in the catalogue, a comparison finds all or nothing; equality, nothing.
    far = "9998" if value.value in (Relation.LESS, Relation.LESS_OR_EQUAL, 6) else "1001"
    everything = await count(far, value)
    return (
        "it finds only the year itself" if everything is not None and everything < equal else None
    )


async def _order_fault(study: Study, count: _Counter, value: Attribute) -> str | None:
    """Two words in order and reversed: a phrase tells them apart, and a word list does not."""
    words = next(
        (s.passages(Use.TITLE)[0].words[:2] for s in study.specimens if _starts_well(s)), None
    )
    if (
        value.type != Type.STRUCTURE
        or not words
        or not (ordered := await count(" ".join(words), value))
    ):
        return None
    differs = ordered != await count(" ".join(words[::-1]), value)
    if differs == (value.value == Structure.PHRASE):
        return None
    return "the order of the words " + ("matters" if differs else "makes no difference")


def _starts_well(specimen: Specimen) -> bool:
    passages = specimen.passages(Use.TITLE)[:1]
    return any(len(p.words) > 1 and p.is_content(0) and p.is_content(1) for p in passages)
