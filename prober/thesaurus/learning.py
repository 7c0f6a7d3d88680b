"""Characteristic words, and how well they find records that they were not learnt from."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from prober.thesaurus.examples import Example

FEWEST_RECORDS = 5


def learn(examples: Sequence[Example], n: int) -> dict[str, list[str]]:
    """For each term, the n words that would each by itself find its records best (by F1)."""
    everywhere = Counter(word for example in examples for word in example.words)
    sizes = Counter(term for example in examples for term in example.terms)
    inside: dict[str, Counter[str]] = defaultdict(Counter)
    for example in examples:
        for term in example.terms:
            if sizes[term] >= FEWEST_RECORDS:
                inside[term].update(example.words)
    learnt = {}
    for term, counts in inside.items():
        scores = {
            w: count / (sizes[term] + everywhere[w]) for w, count in counts.items() if count > 1
        }
        learnt[term] = sorted(scores, key=lambda word: (-scores[word], word))[:n]
    return {term: words for term, words in learnt.items() if words}


@dataclass(frozen=True)
class Score:
    """Over all pairs of a held-out record and a term that has words."""

    k: int
    found: int
    right: int
    relevant: int

    @property
    def precision(self) -> float | None:
        return self.right / self.found if self.found else None

    @property
    def recall(self) -> float | None:
        return self.right / self.relevant if self.relevant else None


def split(examples: Sequence[Example], share: float) -> tuple[list[Example], list[Example]]:
    """To learn from, and held out: the same each time. Duplicates stay on one side."""
    distinct = list(dict.fromkeys(examples))
    Random(0).shuffle(distinct)
    held = set(distinct[: round(len(distinct) * share)])
    return [e for e in examples if e not in held], [e for e in examples if e in held]


def evaluate(
    learnt: Mapping[str, Sequence[str]],
    held_out: Sequence[Example],
    lineage: Callable[[Iterable[str]], list[str]],
    n: int,
) -> list[Score]:
    holders: dict[str, list[int]] = defaultdict(list)
    relevant: dict[str, set[int]] = defaultdict(set)
    for number, example in enumerate(held_out):
        for word in example.words:
            holders[word].append(number)
        for term in example.terms:
            relevant[term].add(number)
    matched = {
        t: Counter(at for word in words for at in holders[word]) for t, words in learnt.items()
    }
    scores = []
    for k in range(n):
        own = {
            term: {at for at, count in matched[term].items() if count >= len(words) - k}
            for term, words in learnt.items()
        }
        found = {t: set.intersection(*(own[a] for a in lineage([t]) if a in own)) for t in learnt}
        right = sum(len(found[term] & relevant[term]) for term in learnt)
        scores.append(
            Score(k, sum(map(len, found.values())), right, sum(len(relevant[t]) for t in learnt))
        )
    return scores
