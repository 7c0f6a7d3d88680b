"""Design an experiment for a shape: terms that must find a known record, and terms that must not.

Each is chosen so that the outcome differs if the server drops an attribute.
"""

from functools import lru_cache

from prober.probing.plan import NONSENSE, Expectation
from prober.probing.specimen import Specimen, kind_of, remembered
from prober.probing.word_witness import Witness, WordWitness, cut, has_meaning
from prober.query.bib1 import (
    Completeness,
    Relation,
    Structure,
    Truncation,
    Type,
    Use,
    meant,
    numbered,
)
from prober.query.tree import Shape
from prober.records.mapping import Kind

_KNOWN: dict[int, tuple[int, ...]] = {
    Type.RELATION: (1, 2, 3, 4, 5, 6, Relation.WITHIN),
    Type.POSITION: (1, 2, 3),
    Type.STRUCTURE: (1, 2, Structure.YEAR, 6, Structure.FREE_TEXT),
    Type.TRUNCATION: (1, 2, 3, Truncation.NONE, Truncation.MASK),
    Type.COMPLETENESS: (1, 2, 3),
}
_IDLE = numbered("2=3 3=3 6=1")


def for_access_point(specimen: Specimen, expected: Expectation) -> Witness | None:
    if not (specimen.is_marc or expected.is_broad):
        # In Dublin Core a creator may be a body, and a title a series.
        expected = Expectation(
            misses=(Use.SUBJECT,) if Use.SUBJECT in expected.misses else expected.misses[:1]
        )
    groups = [tuple(t for kind in kinds for t in specimen.terms(kind)) for kinds in expected.finds]
    misses = [term for kind in expected.misses for term in specimen.terms_only_in(kind)[:1]]
    finds = tuple(filter(None, groups))
    if not finds and not misses:
        return None
    is_proof = bool(finds) and all(groups) and bool(misses or not expected.misses)
    # Even a keyword index must miss something: Alma answers an unknown index with every record.
    return Witness(finds, tuple(misses[:3]) if expected.misses else (NONSENSE,), is_proof)


@lru_cache(maxsize=8192)
def testable_part(kind: int, shape: Shape) -> Shape | None:
    """The shape without what cannot change its witness. None if no record could give one."""
    if any(a.type != Type.USE and a.value not in _KNOWN.get(a.type, ()) for a in shape):
        return None
    is_compared = meant(shape, Type.RELATION) != Relation.EQUAL
    if kind_of(kind) is not Kind.YEAR and (
        is_compared or meant(shape, Type.STRUCTURE) == Structure.YEAR
    ):
        return None
    if kind_of(kind) is Kind.WORDS and not has_meaning(shape):
        return None
    return tuple(a for a in shape if a.type != Type.USE and a not in _IDLE)


def for_shape(kind: int, is_broad: bool, shape: Shape, specimen: Specimen) -> Witness | None:
    """On a kind of text that the shape's access point is to find. See `testable_part`."""
    if kind not in specimen.texts or not (specimen.is_marc or is_broad):
        return None
    return _for_values(specimen, kind, shape)


@remembered
def _for_values(specimen: Specimen, kind: int, shape: Shape) -> Witness | None:
    if kind_of(kind) is Kind.YEAR:
        return _for_year(specimen, shape)
    if kind_of(kind) is Kind.NUMBER:
        return _for_number(specimen, kind, shape)
    weak = None
    for passage in specimen.passages(kind):
        found = WordWitness(specimen, passage, shape).design()
        if found and found.is_proof:
            return found
        weak = weak or found
    return weak


def _for_year(specimen: Specimen, shape: Shape) -> Witness | None:
    year, relation = specimen.year, meant(shape, Type.RELATION)
    if year is None or meant(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE:
        return None
    this, before, after = str(year), str(year - 1), str(year + 1)
    truncation = meant(shape, Type.TRUNCATION)
    if truncation != Truncation.NONE:
        is_decade = truncation == Truncation.RIGHT and relation == Relation.EQUAL
        return Witness(((this[:3],),), (), True) if is_decade else None
    finds, misses = {
        Relation.LESS: ([after], [this, before]),
        Relation.LESS_OR_EQUAL: ([this, after], [before]),
        Relation.EQUAL: ([this], [before, after]),
        Relation.GREATER_OR_EQUAL: ([this, before], [after]),
        Relation.GREATER: ([before], [this, after]),
        Relation.NOT_EQUAL: ([before, after], [this]),
        Relation.WITHIN: ([f"{before} {after}"], [f"{after} {year + 2}", f"{year - 2} {before}"]),
    }[Relation(int(relation or 0))]
    return Witness(tuple((term,) for term in finds), tuple(misses), True)


def _for_number(specimen: Specimen, kind: int, shape: Shape) -> Witness | None:
    """Servers index qualifiers and punctuation in too many ways to test more than this."""
    terms, truncation = specimen.terms(kind), meant(shape, Type.TRUNCATION)
    if not terms or meant(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE:
        return None
    if truncation == Truncation.NONE:
        return Witness((terms,), (), True)
    if kind != Use.ISBN or truncation not in (1, 2, 3, Truncation.MASK):
        return None
    parts = tuple(filter(None, (cut([term], truncation) for term in terms)))
    return Witness((parts,), (), True) if parts else None
