from random import Random

import pytest

from tests.thesaurus.queries import EXAMPLES_OF_THE_PAPER, NAME, TABLE_12


@pytest.mark.parametrize(("pqf", "cql", "ids"), EXAMPLES_OF_THE_PAPER + TABLE_12)
def test_pqf_and_cql_find_the_same_terms(found, pqf, cql, ids):
    assert (found(pqf), found(cql)) == (ids, ids)


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("@attr 1=4 ΛΟΓΙΣΜΌΣ", [11]),
        ("@attr 1=4 ПОИСК", [7, 8, 9]),
        ('@attr 1=4 @attr 4=1 "информации поиск"', []),
        ("@attr 1=4 @attr 3=1 поиск", [7, 9]),
        ("@attr 1=4 @attr 5=2 лятор", [5, 10]),
        ("@not @attr 1=4 поиск @attr 1=4 пути", [7, 8]),
        ("rec.creationDate >= 2017", [2, 5]),
        ("rec.creationDate < 2017", [1]),
        ("rec.creationDate <= 2017", [1, 2, 5]),
        ('rec.creationDate within "2016-06 2017-06"', [2]),
        ("dc.title = Аб?к", [2]),
        (f"{NAME} @attr 5=1 %", []),
        (f"{NAME} @attr 5=2 *", []),
        (f'{NAME} "\' OR 1=1 --"', []),
        ('@attr 1=4 "a\\" OR name : NEAR("', []),
    ],
)
def test_matching(found, query, ids):
    assert found(query) == ids


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("@attrset Bib-1 @attr 1=1003 @attr 2=3 @attr 3=3 @attr 5=1 {Иван}", 114),
        ("dc.creator = a", 114),
        ("@attr 1=4 @attr 2=101 a", 117),
        ("@attr 1=4 @attr 5=102 a", 120),
        (f"{NAME} @attr util 5=10 a", 120),
        ("@attr 1=4 @attr 77=1 a", 113),
        ("@attr gils 1=2000 a", 121),
        ("@prox 0 1 1 2 k 2 a b", 110),
    ],
)
def test_what_is_not_implemented_gets_its_diagnostic(prober, found, query, code):
    ran = prober("thesaurus", "search", "computing", query)
    assert ran.status == 2
    assert str(code) in ran.err


def test_the_sql_holds_no_term(prober, found):
    shown = prober("thesaurus", "search", "computing", "dc.title = Абак", "--sql", "--json").json
    assert "абак" in shown["parameters"].values()
    assert "абак" not in shown["sql"].lower()


def test_a_mistyped_thesaurus(prober, found):
    assert "did you mean computing?" in prober("thesaurus", "search", "computin", "a").err


def test_operators_are_those_of_sets(found):
    """Some leaves are looked up, and others tested row by row."""
    leaves = ["rec.lang = ru", "rec.creationDate = 2017", "dc.title = Калькулятор", "zthes.nt = 1"]
    sets = {leaf: set(found(leaf)) for leaf in leaves}
    operators = {"and": set.intersection, "or": set.union, "not": set.difference}
    random = Random(1)

    def drawn(depth):
        if not depth:
            return random.choice(list(sets.items()))
        name = random.choice(list(operators))
        parts = [drawn(random.randrange(depth)) for _ in range(random.randint(2, 3))]
        text = f" {name} ".join(f"({query})" for query, _ in parts)
        return text, operators[name](*(ids for _, ids in parts))

    for query, ids in (drawn(2) for _ in range(120)):
        assert set(found(query)) == ids, query
