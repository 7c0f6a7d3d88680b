from hypothesis import given
from hypothesis import strategies as st

from prober.query.tree import Leaf, Operator, size_of
from prober.thesaurus.examples import Example
from prober.thesaurus.learning import evaluate, learn, split
from prober.thesaurus.threshold import MOST_WORDS, factored, in_groups


def leaves(words):
    return [Leaf((), str(word)) for word in words]


def written(query):
    if isinstance(query, Leaf):
        return query.term
    return {Operator.AND: "&", Operator.OR: " | "}[query.operator].join(
        map(written, query.operands)
    )


def finds(query, record):
    if isinstance(query, Leaf):
        return int(query.term) in record
    combine = all if query.operator is Operator.AND else any
    return combine(finds(each, record) for each in query.operands)


def test_the_papers_table():
    assert [written(in_groups(leaves("abcd"), k)) for k in range(4)] == [
        "a&b&c&d",
        "a&b&c | a&b&d | a&c&d | b&c&d",
        "a&b | a&c | a&d | b&c | b&d | c&d",
        "a | b | c | d",
    ]


@given(st.integers(1, MOST_WORDS), st.data())
def test_the_factored_query_finds_the_same_records(n, data):
    k = data.draw(st.integers(0, n - 1))
    short, long = factored(leaves(range(n)), k), in_groups(leaves(range(n)), k)
    assert size_of(short) <= min(size_of(long), 176)
    order = data.draw(st.permutations(range(n)))
    for record in (set(order[:size]) for size in range(n + 1)):
        assert finds(short, record) == finds(long, record) == (len(record) >= n - k)


def example(term, words):
    return Example(frozenset([term]), frozenset(words.split()))


def test_words_that_all_records_have_come_last():
    examples = [example("sea", "tide book"), example("sky", "cloud book")] * 5 + [example("x", "y")]
    assert learn(examples, 1) == {"sea": ["tide"], "sky": ["cloud"]}


def test_precision_and_recall_for_each_k():
    held_out = [example("sea", "tide wave"), example("sea", "tide"), example("sky", "wave")]
    scores = evaluate({"sea": ["tide", "wave"]}, held_out, list, 2)
    assert [(s.k, s.precision, s.recall) for s in scores] == [(0, 1, 1 / 2), (1, 2 / 3, 1)]


def test_no_held_out_record_is_learnt_from():
    known, unseen = split([example("a", f"w{n % 50}") for n in range(100)], 0.2)
    assert (len(known), len(unseen), set(known) & set(unseen)) == (80, 20, set())
