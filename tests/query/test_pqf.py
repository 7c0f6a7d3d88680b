import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prober.errors import QueryError, QuerySyntaxError
from prober.query import parse_pqf, to_pqf
from prober.query.bib1 import numbered
from prober.query.tree import MAX_LENGTH, Leaf, operands_of
from tests.support import real_servers
from tests.support.strategies import rpn_queries

AS_YAZ_READS = [
    ("dylan", "dylan"),
    ("{bob dylan}", '"bob dylan"'),
    (r'"say \"hi\" \\ \x41\102 \q"', r'"say \"hi\" \\ AB q"'),
    (r"two\ words", '"two words"'),
    ('"@and"', r'"\@and"'),
    ("@attr 1=4 @or a @attr 1=21 b", "@or @attr 1=4 a @attr 1=21 b"),
    ("@or @attr 5=1 @or a b c", "@or @or @attr 5=1 a @attr 5=1 b c"),
    ("@attr 4=1 @attr 1=4 @attr 4=2 a", "@attr 1=4 @attr 4=2 a"),
    ("@attr 1=/book/title a", "@attr 1=/book/title a"),
    ('@attr "1=two words" a', '@attr "1=two words" a'),
    ("@1=4 a", "@attr 1=4 a"),
    ("@attrset Exp1 @attr 1=1 a", "@attrset exp-1 @attr 1=1 a"),
    ("@attr 4=1 @attr gils 1=2008 a", "@attr gils 1=2008 @attr bib-1 4=1 a"),
    ("@attr gils 1=2008 @attr 4=1 a", "@attrset gils @attr 1=2008 @attr 4=1 a"),
    ("@prox 0 3 1 2 known 2 a b", "@prox 0 3 1 2 k 2 a b"),
    ("@prox void 1 0 3 p 8 a b", "@prox void 1 0 3 p 8 a b"),
    ("@and @set one @term string b", "@and @set one @term string b"),
    ("@not a @not b c", "@not a @not b c"),
]


@pytest.mark.parametrize(("text", "printed"), AS_YAZ_READS)
def test_reading_and_printing(text, printed):
    assert to_pqf(parse_pqf(text)) == printed


def test_yaz_reads_each_query_as_we_do(tmp_path):
    """yaz-ztest logs the query that it decoded from YAZ's own encoding of our text."""
    # Its log does not quote an attribute's value.
    texts = [text for pair in AS_YAZ_READS for text in pair if "1=two" not in text]
    with real_servers.ztest(tmp_path, "-l", "requests.log") as port:
        real_servers.zoomsh_counts(f"127.0.0.1:{port}", texts)
    logged = re.findall(r" RPN (@attrset .*)", (tmp_path / "requests.log").read_text())
    assert len(logged) == len(texts)
    for text, line in zip(texts, logged, strict=True):
        ours, theirs = parse_pqf(text), line
        if "gils" not in text:
            assert parse_pqf(theirs) == ours
        else:
            # YAZ prints no set where it has none, which its own parser would misread.
            default = line.split()[1]
            named = re.sub(r"@attr (?=\d)", f"@attr {default} ", line)
            assert parse_pqf(named) == ours


@pytest.mark.parametrize(
    ("text", "column", "problem"),
    [
        ("@and a", 7, "expected a term"),
        ("@attr 1=4 two words", 15, "needs quotes"),
        ('@attr 1=4 "open', 11, "never closed"),
        ("@attr x=4 a", 7, "type=value"),
        ("@attr nosuch 1=4 a", 7, "unknown attribute set"),
        ("@or a @adn b c", 7, "unknown operator @adn"),
        ("@prox 0 far 1 2 k 2 a b", 9, "distance"),
        ("@and @attrset gils a b", 6, "must come first"),
        ("@term numeric a", 15, "a number"),
    ],
)
def test_an_error_points_at_its_column(text, column, problem):
    with pytest.raises(QuerySyntaxError, match=problem) as error:
        parse_pqf(text)
    assert error.value.column == column


@settings(max_examples=200)
@given(rpn_queries)
def test_round_trip(query):
    text = to_pqf(query)
    assert parse_pqf(text) == query
    assert len(text.splitlines()) == 1


@given(
    st.lists(st.sampled_from(["@and", "@attr", "@prox", "@set", "1=4", "1", "k", '"', "\\", "a"]))
)
def test_any_text_parses_or_is_refused(words):
    with suppress(QueryError):
        query = parse_pqf(" ".join(words))
        assert parse_pqf(to_pqf(query)) == query


def test_bytes_that_are_not_utf8_survive():
    assert to_pqf(parse_pqf(r"\xcf\xf3")) == r'"\xcf\xf3"'
    assert parse_pqf(r"\xc3\xa9") == Leaf((), "é")


@pytest.mark.parametrize("text", ["@or " * 999 + "1 " * 1000, "@or 1 " * 999 + "1"])
def test_a_thousand_isbns(text):
    query = parse_pqf("@attr 1=7 " + text)
    assert list(operands_of(query)) == [Leaf(numbered("1=7"), "1")] * 1000
    assert parse_pqf(to_pqf(query)) == query


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a" * (MAX_LENGTH + 1), "500,000"),
        ("@or " * 20_000, "10,000"),
        ("@or a @and b " * 60 + "c", "100 levels"),
    ],
    ids=["length", "terms", "nesting"],
)
def test_limits(text, limit):
    with pytest.raises(QueryError, match=limit):
        parse_pqf(text)
