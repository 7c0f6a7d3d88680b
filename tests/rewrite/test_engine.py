from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from prober import ProberError, Rewriter, load_cql_map
from prober.profile.claims import Explain, Index
from prober.query import parse_pqf
from prober.query.bib1 import numbered
from tests.support.profiles import profile


def bath(use, structure, term):
    return f'@attr 1={use} @attr 2=3 @attr 3=3 @attr 4={structure} @attr 5=100 @attr 6=1 "{term}"'


def test_example_2_of_khokhlovs_paper():
    author = bath(1004, 2, "Пушкин")
    result = Rewriter(profile(refuses=["1=4 4=1"])).rewrite(
        f"@and {author} {bath(4, 1, 'Евгений Онегин')}"
    )
    expected = f"@and @and {author} {bath(4, 2, 'Евгений')} {bath(4, 2, 'Онегин')}"
    assert parse_pqf(result.query) == parse_pqf(expected)
    assert result.fidelity == "wider"
    assert result.steps == ("no phrase search on Title: looking for both words instead",)


@pytest.mark.parametrize(
    ("query", "mode", "expected", "fidelity"),
    [
        ("@attr 1=4 a", "widen", "@attr 1=4 a", "exact"),
        ("@attr 1=5 a", "widen", "@attr 1=4 a", "wider"),
        ("@attr 1=1035 a", "narrow", "@attr 1=1016 a", "exact"),
        ("@attr 1=30 1", "narrow", "@attr 1=31 1", "narrower"),
        ("@not @attr 1=5 a @attr 1=30 1", "widen", "@not @attr 1=4 a @attr 1=31 1", "wider"),
        ("@not @attr 1=4 a @attr 1=5 b", "widen", "@attr 1=4 a", "wider"),
        ("@attr 1=5 a", "narrow", None, "unanswerable"),
        ("dc.title = a* or b", "widen", "@or @attr 1=4 @attr 5=1 a @attr 1=1016 b", "exact"),
    ],
)
def test_the_use_hierarchy_and_polarity(query, mode, expected, fidelity):
    result = Rewriter(profile()).rewrite(query, mode)
    assert (result.query, result.fidelity) == (expected, fidelity)


def test_an_sru_target_gets_cql():
    rewriter = Rewriter(profile(uses=("dc.title", "dc.author"), refuses=["4=1"]))
    result = rewriter.rewrite('@or @attr 1=1003 "a*" @attr 1=5 @attr 4=1 "b & c"')
    assert result.query == r'dc.author = "a\*" or (dc.title = "b" and dc.title = "c")'


def test_what_was_never_tested_is_sent_with_a_note():
    result = Rewriter(profile()).rewrite("@attr 1=1211 a")
    assert result.query == "@attr 1=1211 a"
    assert "not tested" in result.steps[0]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("@and @1=4 a @not @1=7 b @1=21 c", "@not @attr 1=4 a @attr 1=21 c"),
        ("@not @1=4 a @not @1=21 b @1=7 c", "@attr 1=4 a"),
        ("@or @1=4 a @1=7 b", None),
        ("@not @1=7 b @1=4 a", None),
        ("@or @1=5 a @1=6 a", "@attr 1=4 a"),
    ],
)
def test_all_and_none_are_simplified_away(query, expected):
    assert Rewriter(profile(uses=(4, 21))).rewrite(query).query == expected


def test_what_was_measured_outweighs_the_table():
    measured = Rewriter(profile(contains=((4, 5, False), (1016, 5, True), (1016, 7, False))))
    series = measured.rewrite("@attr 1=5 a")
    assert (series.query, "the audit saw" in series.steps[0]) == ("@attr 1=1016 a", True)
    assert measured.rewrite("@attr 1=7 1").fidelity == "unanswerable"
    # An Any that lacks ISBNs may well lack notes too.
    assert measured.rewrite("@attr 1=63 a").fidelity == "approximate"
    assert "assuming" in Rewriter(profile()).rewrite("@attr 1=5 a").steps[0]


def test_a_rule_that_would_grow_too_much_gives_way():
    rewriter = Rewriter(profile(refuses=["2=1", "2=2", "2=104", "4=1", "4=6"]))
    assert rewriter.rewrite('@1=31 @2=104 "1990 1992"').fidelity == "exact"
    assert rewriter.rewrite('@1=31 @2=104 "1500 1992"').query == "@attr 1=31 @attr 2=4 1500"
    long = rewriter.rewrite(f'@1=4 @4=1 "{" ".join(f"w{n}" for n in range(500))}"')
    assert (len(long.tree.operands), long.fidelity) == (64, "wider")
    small = Rewriter(profile(refuses=["4=1", "4=6"], most_terms=3)).rewrite('@1=4 @4=1 "a b c d"')
    assert len(small.tree.operands) <= 3


def test_a_thousand_isbns():
    result = Rewriter(profile()).rewrite(" or ".join(f"bath.isbn = 978-{n}" for n in range(1000)))
    assert len(parse_pqf(result.query).operands) == 1000


def test_operators_that_the_server_lacks():
    rewriter = Rewriter(profile(features=(("not", "rejected"), ("proximity", "ignored"))))
    assert rewriter.rewrite("@1=4 @not a b").query == "@attr 1=4 a"
    assert rewriter.rewrite("@1=4 @not a b", "narrow").query is None
    assert rewriter.rewrite("@1=4 @prox 0 1 1 2 k 2 a b").query == "@and @attr 1=4 a @attr 1=4 b"


@pytest.mark.parametrize(
    ("cql", "pqf", "fidelity"),
    [
        ('title any "a b"', "@or @attr 1=4 a @attr 1=4 b", "exact"),
        ('dc.title == "a b" sortBy dc.date', '@attr 1=4 @attr 6=3 "a b"', "exact"),
        ("dc.title = wom?n", "@attr 1=4 @attr 5=101 wom#n", "wider"),
        ("local.shelf = a", "@attr 1=1016 a", "wider"),
        ("dc.title =/locale=fr a", "@attr 1=4 a", "approximate"),
        (
            "title = a prox/distance<3/ordered title = b",
            "@prox 0 3 1 1 k 2 @attr 1=4 a @attr 1=4 b",
            "exact",
        ),
    ],
)
def test_cql_for_a_z3950_target(cql, pqf, fidelity):
    result = Rewriter(profile()).rewrite(cql)
    assert (result.query, result.fidelity) == (pqf, fidelity)


@pytest.mark.parametrize(
    ("query", "cql"),
    [
        (bath(4, 1, "a b"), 'dc.title adj "a b"'),
        ('@1=4 @3=1 @4=1 @6=3 "a b"', 'dc.title = "^a b^"'),
        ("@1=4 @3=2 @5=1 a", 'dc.title = "a*"'),
        ('@1=31 @2=104 @4=4 "1990 1999"', 'dc.date within "1990 1999"'),
        ("dc.creator = a sortBy dc.title", 'dc.author = "a" sortBy dc.title'),
        ('> x = "u:1" x.y = a', '> x = "u:1" x.y = "a"'),
    ],
)
def test_either_language_for_an_sru_target(query, cql):
    assert Rewriter(profile(uses=("dc.title", "dc.author", "dc.date"))).rewrite(query).query == cql


def test_explains_map_and_a_cql2pqf_file_override_the_default(tmp_path):
    claims = Explain("zeerex", indexes=(Index(names=("dc.title",), attributes=numbered("1=21")),))
    known = replace(profile(), explain=claims)
    assert Rewriter(known).rewrite("dc.title = a").query == "@attr 1=21 a"
    (tmp_path / "m").write_text(
        "# ours\nset.dc = u:1\nindex.dc.title = 1=1003 4=2 # why\nrelation.<= = 2=2"
    )
    own = known.with_cql_map(load_cql_map(tmp_path / "m"))
    assert Rewriter(own).rewrite("title = a*").query == "@attr 1=1003 @attr 4=2 @attr 5=1 a"
    sru = profile(uses=("dc.title", "dc.creator")).with_cql_map(load_cql_map(tmp_path / "m"))
    assert Rewriter(sru).rewrite("@attr 1=1003 a").query == 'dc.title = "a"'
    (tmp_path / "m").write_text("\nindex.dc.title = four")
    with pytest.raises(ProberError, match="line 2"):
        load_cql_map(tmp_path / "m")


def test_one_rewriter_serves_many_threads():
    rewriter = Rewriter(profile(refuses=["4=1"]))
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(rewriter.rewrite, (f'title adj "a{n} b"' for n in range(400)))
    expected = "@and @attr 1=4 @attr 4=2 a{} @attr 1=4 @attr 4=2 b".format
    assert [result.query for result in results] == list(map(expected, range(400)))
