"""Does this record match this query?"""

from prober.query.bib1 import Type, Use
from prober.query.tree import Boolean, Leaf, Operator, Query
from prober.records.mapping import Mapping, Texts
from prober.records.pattern import UnsupportedError, indexed, patterns_for


def matches(query: Query, texts: Texts, mapping: Mapping) -> bool | None:
    """None where the record lacks the field that would decide, or we cannot judge the leaf."""
    if isinstance(query, Leaf):
        return _leaf_matches(query, texts, mapping)
    if not isinstance(query, Boolean):
        return None
    first, *rest = (matches(operand, texts, mapping) for operand in query.operands)
    if query.operator is Operator.PROX:
        excludes = query.proximity and query.proximity.exclusion
        return False if first is False or (False in rest and not excludes) else None
    if query.operator is Operator.NOT:
        rest = [None if found is None else not found for found in rest]
    deciding, found = query.operator is Operator.OR, [first, *rest]
    return deciding if deciding in found else None if None in found else not deciding


def _leaf_matches(leaf: Leaf, texts: Texts, mapping: Mapping) -> bool | None:
    use = leaf.value(Type.USE) or Use.ANY
    parts = [mapping.access_points[p] for p in (mapping.parts(use) if isinstance(use, int) else ())]
    fields = [field for part in parts for field in indexed(texts.get(part.use, ()), part.kind)]
    try:
        patterns = patterns_for(leaf, (part.kind for part in parts))
    except UnsupportedError:
        return None
    return any(pattern.is_in(fields) for pattern in patterns) if fields else None
