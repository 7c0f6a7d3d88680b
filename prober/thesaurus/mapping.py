"""The access points of a thesaurus, from `data/zthes.toml`, in both query languages."""

from dataclasses import dataclass, replace
from functools import cache

from prober.query.bib1 import Structure, Type, attribute_name, numbered, set_oid
from prober.query.clauses import MODIFIERS, clause_to_leaf
from prober.query.index_map import IndexMap, to_rpn
from prober.query.tree import BIB1, Attribute, Clause, Leaf, Operand, Query, map_operands, shape_of
from prober.records.pattern import REFUSAL_FOR_TYPE, UnsupportedError
from prober.resources import table

UTIL, XD1, ZTHES = (str(set_oid(name)) for name in ("util", "xd-1", "zthes"))

_UTIL_REFUSALS = {2: 1024, 5: 120, 8: 117, 9: 118, 12: 1024}
# How CQL says what these say.
_AS_BIB1 = {
    "<": "2=1",
    "<=": "2=2",
    ">=": "2=4",
    ">": "2=5",
    "<>": "2=6",
    "within": "2=104",
    "first": "3=1",
    "part": "4=1",
    "all": "4=6",
    "any": "4=105",
    "right": "5=1",
    "left": "5=2",
    "mask": "5=101",
    "z3958": "5=104",
    "whole": "6=3",
}
_AS_UTIL = {"2=1": "8=4", "2=2": "8=5", "2=4": "8=7", "2=5": "8=6", "2=6": "8=8", "2=104": "8=9"}
_AS_UTIL |= {"4=1": "9=1", "4=6": "9=2", "4=105": "9=3", "5=1": "5=4", "5=2": "5=3"}


@dataclass(frozen=True)
class AccessPoint:
    use: Attribute
    qualifier: Attribute | None
    name: str
    cql: tuple[str, ...]
    columns: tuple[str, ...]
    match: str


@cache
def access_points() -> tuple[AccessPoint, ...]:
    found = []
    for entry in table("data/zthes.toml")["access_points"]:
        use = _attribute(entry["use"].replace(" ", " 1="))
        qualifier = _attribute(entry["qualifier"]) if "qualifier" in entry else None
        names, columns = tuple(entry.get("cql", ())), tuple(entry.get("columns", ()))
        title = names[0] if qualifier else attribute_name(use)
        found.append(AccessPoint(use, qualifier, title, names, columns, entry["match"]))
    return tuple(found)


def _attribute(text: str) -> Attribute:
    name, pair = text.split()
    return numbered(pair)[0]._replace(set=str(set_oid(name)))


def understood(leaf: Leaf) -> tuple[AccessPoint, frozenset[str]]:
    """Where it searches, and what its other attributes ask for. Raises `UnsupportedError`."""
    for attribute in leaf.attributes:
        if attribute.set not in (BIB1, UTIL, XD1, ZTHES):
            raise UnsupportedError(121, attribute.set)
    use = next((a for a in leaf.attributes if a.type == Type.USE), Attribute(1, 1016))
    # Table 12 writes the relations in lower case, and Table 4 in capitals.
    others = [
        a._replace(value=a.value.upper()) if isinstance(a.value, str) else a
        for a in leaf.attributes
        if a != use
    ]
    held = {attribute[:2] for attribute in others}
    for point in access_points():
        if point.use == use and (point.qualifier is None or point.qualifier[:2] in held):
            rest = (a for a in others if not point.qualifier or a[:2] != point.qualifier[:2])
            return point, frozenset(word for a in rest for word in _asked_by(a).split())
    raise UnsupportedError(114, use.value)


def _asked_by(attribute: Attribute) -> str:
    """PQF carries a set over to the attributes that follow, so XD-1's 5=1 is bib-1's."""
    type_, value, oid = attribute
    is_util = oid == UTIL
    found: str | None = table("data/zthes.toml")["util" if is_util else "bib-1"].get(
        f"{type_}={value}"
    )
    if found is None:
        code = (_UTIL_REFUSALS if is_util else REFUSAL_FOR_TYPE).get(type_)
        raise UnsupportedError(
            code or (117 if type_ == MODIFIERS else 113), value if code or not type_ else type_
        )
    return found


def as_leaves(query: Query) -> Query:
    """CQL as Table 12 has it in PQF. PQF is left as it is."""

    def mapped(operand: Operand) -> Query:
        if not isinstance(operand, Clause):
            return operand
        leaf = clause_to_leaf(operand)
        index = str(leaf.value(Type.USE)).lower()
        if index == "cql.allrecords":
            return Leaf((_attribute("util 1=4"), _attribute("util 8=1")), "")
        for point in access_points():
            if any(index in (name.lower(), name.lower().partition(".")[2]) for name in point.cql):
                others = (_in_util(a) for a in leaf.attributes if a.type != Type.USE)
                if (
                    point.qualifier
                    and leaf.value(point.qualifier.type) is not None
                    and point.use.set == ZTHES
                ):
                    raise UnsupportedError(117, operand.relation)
                return replace(
                    leaf,
                    attributes=shape_of((*others, *filter(None, (point.use, point.qualifier)))),
                )
        raise UnsupportedError(114, leaf.value(Type.USE))

    return to_rpn(map_operands(query, mapped), IndexMap(()))


def _in_util(attribute: Attribute) -> Attribute:
    """The util set is the one that goes with these access points, wherever it has the value."""
    pair = _AS_UTIL.get(f"{attribute.type}={attribute.value}")
    return _attribute(f"util {pair}") if pair else attribute


def for_sru(query: Query) -> Query:
    """PQF as leaves that can be written in CQL. CQL is left as it is."""

    def mapped(operand: Operand) -> Query:
        if not isinstance(operand, Leaf):
            return operand
        point, asked = understood(operand)
        twins = (
            p.cql[0] for p in access_points() if p.cql and p.columns and p.columns == point.columns
        )
        index = point.cql[0] if point.cql else next(twins, None)
        if index is None or asked - _AS_BIB1.keys():
            raise UnsupportedError(123, "CQL has no way to say it")
        values = [a for word in _AS_BIB1 if word in asked for a in numbered(_AS_BIB1[word])]
        values += numbered("5=3") * ({"left", "right"} <= asked)
        is_loose = point.match == "words" and not point.cql
        phrase = [Attribute(Type.STRUCTURE, Structure.PHRASE)] * is_loose
        return Leaf(shape_of((*phrase, *values, Attribute(int(Type.USE), index))), operand.term)

    return map_operands(query, mapped)
