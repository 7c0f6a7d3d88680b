import pytest

from prober import Rewriter
from prober.query import parse_pqf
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
