"""The query tree as a type-1 query."""

from functools import lru_cache
from typing import Any

from prober.errors import QueryError
from prober.query.pqf import default_set
from prober.query.tree import (
    Attribute,
    Boolean,
    Leaf,
    Operator,
    Proximity,
    Query,
    ResultSet,
    Shape,
    TermType,
    short_chain,
)
from prober.z3950.codec import Fields, encode
from prober.z3950.framer import wrap

_OPERAND = b"\xa0"
_OPERATION = _TYPE_1 = b"\xa1"
_LEAF = b"\xbf\x66"


def encode_query(query: Query, encoding: str = "utf-8") -> bytes:
    oid = default_set(query)
    return wrap(_TYPE_1, _encoded_oid(oid) + _structure(query, oid, encoding))


def leaf_fields(leaf: Leaf, oid: str, encoding: str) -> Fields:
    return {
        "attributes": [_attribute(a, oid) for a in leaf.attributes],
        "term": _term(leaf, encoding),
    }


def _structure(node: Query, oid: str, encoding: str) -> bytes:
    if isinstance(node, Leaf):
        term = encode("Term", _term(node, encoding))
        return wrap(_OPERAND, wrap(_LEAF, _encoded_attributes(node.attributes, oid) + term))
    if isinstance(node, ResultSet):
        return wrap(_OPERAND, encode("Operand", ("resultSet", _octets(node.name))))
    if not isinstance(node, Boolean) or node.modifiers:
        raise QueryError("a CQL query must be translated before it is sent over Z39.50")
    operator = _encoded_operator(node.operator, node.proximity)
    first, *rest = short_chain(node)
    encoded = _structure(first, oid, encoding)
    for operand in rest:
        encoded = wrap(_OPERATION, encoded + _structure(operand, oid, encoding) + operator)
    return encoded


@lru_cache(maxsize=64)
def _encoded_oid(oid: str) -> bytes:
    return encode("Oid", oid)


@lru_cache(maxsize=4096)
def _encoded_attributes(shape: Shape, oid: str) -> bytes:
    return encode("Attributes", [_attribute(attribute, oid) for attribute in shape])


@lru_cache(maxsize=64)
def _encoded_operator(operator: Operator, proximity: Proximity | None) -> bytes:
    if operator is not Operator.PROX:
        return encode("Operator", (str(operator), None))
    near = proximity or Proximity()
    fields: Fields = {
        "distance": near.distance,
        "ordered": near.ordered,
        "relation": near.relation,
        "unit": ("private" if near.private_unit else "known", near.unit),
    }
    if near.exclusion is not None:
        fields["exclusion"] = near.exclusion
    return encode("Operator", ("prox", fields))


def _attribute(attribute: Attribute, oid: str) -> Fields:
    fields: Fields = {"type": attribute.type, "value": ("number", attribute.value)}
    if isinstance(attribute.value, str):
        fields["value"] = ("complex", {"values": [("string", _octets(attribute.value))]})
    if attribute.set != oid:
        fields["set"] = attribute.set
    return fields


def _octets(text: str, encoding: str = "utf-8") -> bytes:
    try:
        return text.encode(encoding, "surrogateescape")
    except UnicodeEncodeError:
        raise QueryError(f"{text[:40]!r} cannot be written in {encoding}") from None


def _term(leaf: Leaf, encoding: str) -> tuple[str, Any]:
    if leaf.term_type is TermType.NUMERIC:
        return "numeric", int(leaf.term)
    if leaf.term_type in (TermType.NULL, TermType.OID):
        return "null", None  # As YAZ sends both.
    return str(leaf.term_type), _octets(leaf.term, encoding)
