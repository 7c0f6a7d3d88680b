import pytest
from hypothesis import given, settings

from prober.errors import QueryError, QuerySyntaxError
from prober.query import parse_cql, parse_pqf, to_cql, to_pqf
from prober.query.clauses import InexpressibleError, as_cql, clause_to_leaf
from prober.query.index_map import default_index_map
from prober.query.tree import operands_of
from tests.support.strategies import cql_queries


@settings(max_examples=200)
@given(cql_queries)
def test_round_trip(query):
    assert parse_cql(to_cql(query)) == query


def test_operators_bind_from_the_left():
    assert to_cql(parse_cql("a OR b and c not d")) == '(("a" or "b") and "c") not "d"'


@pytest.mark.parametrize(
    ("text", "column"),
    [("a and", 6), ("(a or b", 8), ("a = b)", 6), ('title = "open', 9), ("a = = b", 5), ("a\\", 2)],
)
def test_an_error_points_at_its_column(text, column):
    with pytest.raises(QuerySyntaxError) as error:
        parse_cql(text)
    assert error.value.column == column


def test_a_thousand_isbns():
    query = parse_cql(" or ".join(f"bath.isbn = {n}" for n in range(1000)))
    assert len(list(operands_of(query))) == 1000
    assert parse_cql(to_cql(query)) == query


def test_limits():
    with pytest.raises(QueryError, match="100 levels"):
        parse_cql("a or (b and (" * 60 + "c" + "))" * 60)
    with pytest.raises(QueryError, match="10,000"):
        parse_cql(" or ".join("a" * 10_001))


@pytest.mark.parametrize(
    ("cql", "pqf"),
    [
        ('t = "a"', "@attr 1=t a"),
        ('t adj "a b*"', '@attr 1=t @attr 4=1 @attr 5=1 "a b"'),
        ('t all "a* b*"', '@attr 1=t @attr 4=6 @attr 5=1 "a b"'),
        ('t all "a b*"', '@attr 1=t @attr 4=6 @attr 5=101 "a b#"'),
        ('t == "a"', "@attr 1=t @attr 6=3 a"),
        ('t = "^a"', "@attr 1=t @attr 3=1 a"),
        ('t = "^a^"', "@attr 1=t @attr 3=1 @attr 6=3 a"),
        ('t = "*a*"', "@attr 1=t @attr 5=3 a"),
        ('t = "a*b"', "@attr 1=t @attr 5=101 a#b"),
        ('t = "wom?n*"', "@attr 1=t @attr 5=104 wom#n?"),
        ('t = "c#*"', r'@attr 1=t @attr 5=104 "c\\#?"'),
        (r't = "what\? \"a\*\""', r'@attr 1=t "what? \"a*\""'),
        ('t within "1 2"', '@attr 1=t @attr 2=104 "1 2"'),
        ('t =/stem/locale=fr "a"', None),
    ],
)
def test_clauses_and_leaves_say_the_same(cql, pqf):
    leaf = clause_to_leaf(parse_cql(cql))
    assert pqf is None or to_pqf(leaf) == pqf
    assert sorted(to_cql(as_cql(leaf))) == sorted(cql)


def test_cql_11_says_exact():
    assert to_cql(as_cql(parse_pqf("@attr 1=t @attr 6=3 a"), "1.1")) == 't exact "a"'


def test_what_cql_cannot_say_is_not_dropped():
    with pytest.raises(InexpressibleError, match="first in subfield"):
        as_cql(parse_pqf("@attr 1=t @attr 3=2 a"))


def test_a_prefix_assignment_is_honoured():
    clause = parse_cql('> x = "info:srw/cql-context-set/1/dc-v1.1" x.title = a')
    assert clause_to_leaf(clause).value(1) == "dc.title"


def test_index_names():
    names = ("DC.Title", "title", "alma.subjects", "eg.isbn", "x.mystery")
    assert [default_index_map().use_for(name) for name in names] == [4, 4, 21, 7, None]
