from hypothesis import strategies as st

from prober.query.tree import (
    BIB1,
    Attribute,
    Boolean,
    Clause,
    Leaf,
    Modifier,
    Operator,
    Prefix,
    Proximity,
    ResultSet,
    Sorted,
    SortKey,
    TermType,
    join,
    shape_of,
)

awkward = st.text('ab1 "{}\\@=#*?^/()<>\t\né漢\x00\x85', max_size=8) | st.text(max_size=5)
attributes = st.builds(
    Attribute,
    st.integers(1, 9),
    st.integers(0, 5000) | awkward.filter(bool),
    st.sampled_from([BIB1, BIB1, "1.2.840.10003.3.5", "1.2.3.4"]),
)
leaves = st.builds(
    Leaf,
    st.lists(attributes, max_size=4).map(shape_of),
    awkward,
    st.sampled_from([TermType.GENERAL, TermType.GENERAL, TermType.STRING]),
)
proximities = st.builds(
    Proximity,
    st.none() | st.booleans(),
    st.integers(0, 99),
    st.booleans(),
    st.integers(1, 6),
    st.integers(1, 11),
    st.booleans(),
)
operators = st.sampled_from([Operator.AND, Operator.OR, Operator.NOT])


def _joined(children):
    return st.builds(join, operators, st.lists(children, min_size=2, max_size=4))


rpn_queries = st.recursive(
    leaves | st.builds(ResultSet, awkward),
    lambda children: (
        _joined(children)
        | st.builds(
            Boolean, st.just(Operator.PROX), st.tuples(children, children), st.just(()), proximities
        )
    ),
    max_leaves=8,
)

names = st.sampled_from(["dc.title", "title", "and", "a b", "x/y", "漢", "sortBy"])
cql_terms = st.lists(st.sampled_from([*"ab *?^()=/é", '\\"', "\\\\", "\\*", "or"]), max_size=6)
modifiers = st.lists(
    names.map(Modifier) | st.builds(Modifier, names, st.sampled_from(["=", "<="]), names),
    max_size=2,
).map(tuple)
prefixes = st.sampled_from([(), (), (Prefix("", "u:1"),), (Prefix("a", "u:2"), Prefix("b", "u/3"))])
clauses = st.builds(Clause, cql_terms.map("".join), prefixes=prefixes) | st.builds(
    Clause,
    cql_terms.map("".join),
    names,
    st.sampled_from(["=", "==", "<>", ">=", "adj", "cql.all", "or"]),
    modifiers,
    prefixes,
)
_unsorted = st.recursive(
    clauses,
    lambda children: (
        _joined(children)
        | st.builds(Boolean, st.just(Operator.PROX), st.tuples(children, children), modifiers)
    ),
    max_leaves=8,
)
cql_queries = _unsorted | st.builds(
    Sorted,
    _unsorted,
    st.lists(st.builds(SortKey, names, modifiers), min_size=1, max_size=2).map(tuple),
)
