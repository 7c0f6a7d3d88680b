"""The four ways to find a term's records, and the first of them that a target supports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from prober.profile.evidence import access_point
from prober.query.bib1 import Truncation, Type, Use, attribute_name
from prober.query.tree import (
    Attribute,
    Leaf,
    Operator,
    Query,
    join,
    operands_of,
    size_of,
    with_value,
)
from prober.rewrite.result import Fidelity
from prober.search.roster import Member
from prober.thesaurus.schemes import Schemes, code_of
from prober.thesaurus.source import Source
from prober.thesaurus.terms import RT, UF, Term
from prober.thesaurus.threshold import factored

DEFAULT_K = 2
MOST_TERMS = 256


class Way(StrEnum):
    CODE = "code"
    RELATED_CODE = "related-code"
    SUBJECT = "subject"
    WORDS = "words"


@dataclass(frozen=True)
class Approach:
    way: Way
    use: int
    query: Query
    left_out: int = 0
    """How many of the term's ancestors had to be left out, for the query's size."""

    @property
    def field(self) -> str:
        return attribute_name(Attribute(int(Type.USE), self.use))


@dataclass(frozen=True)
class Clues:
    """All that might find one term's records."""

    codes: tuple[tuple[Way, int, tuple[str, ...]], ...]
    names: tuple[str, ...]
    words: tuple[Sequence[str], ...]
    """Its own characteristic words, and then those of each ancestor."""
    k: int = DEFAULT_K


async def clues_for(source: Source, term: Term, schemes: Schemes, synonyms: bool, k: int) -> Clues:
    own = schemes.named(source.scheme)
    codes = [(Way.CODE, own.use, (code_of(term),))] if own and own.use else []
    related: dict[int, list[str]] = {}
    for relation in term.relations:
        scheme = schemes.named(relation.source) if relation.type == RT else None
        if scheme and scheme.use and (code := relation.qualifier or relation.id):
            related.setdefault(scheme.use, []).append(code)
    others = [(Way.RELATED_CODE, use, tuple(found)) for use, found in related.items()]
    names = [term.name, *(r.name for r in term.related(UF) if synonyms and r.name)]
    lineage = [term, *await source.ancestors(term)] if source.words(term.id) else []
    words = tuple(filter(None, (source.words(each.id) for each in lineage)))
    return Clues((*codes, *others), () if source.scheme else tuple(names), words, k)


def first_supported(clues: Clues, member: Member) -> Approach | None:
    """A way is supported if its access point works, and the rewriter need not leave it."""
    for approach in _approaches(clues, member.profile.traits.most_terms or MOST_TERMS):
        own = member.searches.use(approach.use)
        if not member.searches.cell(own).check.verdict.works:
            continue
        rewrite = member.rewriter.rewrite(approach.query)
        if rewrite.tree is None or rewrite.fidelity is Fidelity.APPROXIMATE:
            continue
        uses = {
            access_point(leaf.attributes)
            for leaf in operands_of(rewrite.tree)
            if isinstance(leaf, Leaf)
        }
        if all(use and member.profile.meaning(use) == member.profile.meaning(own) for use in uses):
            return approach
    return None


def _approaches(clues: Clues, most_terms: int) -> Iterator[Approach]:
    def leaves(use: int, terms: Sequence[str], truncation: int | None = None) -> list[Query]:
        shape = with_value(with_value((), Type.USE, use), Type.TRUNCATION, truncation)
        return [Leaf(shape, term) for term in dict.fromkeys(terms)]

    for way, use, codes in clues.codes:
        yield Approach(way, use, join(Operator.OR, leaves(use, codes, Truncation.RIGHT)))
    if clues.names:
        yield Approach(
            Way.SUBJECT, Use.SUBJECT, join(Operator.OR, leaves(Use.SUBJECT, clues.names))
        )
    for use in (Use.ANY, Use.ANYWHERE, Use.TITLE) if clues.words else ():
        parts = [factored(leaves(use, words), clues.k) for words in clues.words]
        while parts and sum(map(size_of, parts)) > min(most_terms, MOST_TERMS):
            parts.pop()
        if parts:
            yield Approach(Way.WORDS, use, join(Operator.AND, parts), len(clues.words) - len(parts))
