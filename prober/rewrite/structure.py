"""Rules for the structure of a term: phrase, word, word list, year."""

from collections.abc import Iterator

from prober.query.bib1 import PLAIN, Relation, Structure, Truncation, Type
from prober.query.tree import Leaf, Operator, join
from prober.rewrite.moves import Move, Situation, words_of
from prober.rewrite.result import Fidelity


def phrase_to_words(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    words = words_of(leaf.term)
    if leaf.value(Type.STRUCTURE) != Structure.PHRASE or not words:
        return
    if len(words) == 1:
        word = leaf.with_value(Type.STRUCTURE, Structure.WORD)
        yield Move(word, Fidelity.EXACT, 0.1, "the phrase is one word: searching for a word")
    elif leaf.value(Type.RELATION) in (None, Relation.EQUAL):
        loose = leaf.with_value(Type.STRUCTURE, Structure.WORD)
        for type_ in (Type.POSITION, Type.COMPLETENESS):
            if loose.value(type_) is not None:
                loose = loose.with_value(type_, PLAIN[type_])
        last = len(words) - 1
        leaves = [_word(loose, word, i == 0, i == last) for i, word in enumerate(words)]
        kept = leaves[: situation.most_leaves]
        which = "both" if len(kept) == 2 == len(words) else "all the"
        which = which if len(kept) == len(words) else f"the first {len(kept)}"
        step = f"looking for {which} words instead"
        yield Move(join(Operator.AND, kept), Fidelity.WIDER, 2, step)


def _word(leaf: Leaf, word: str, first: bool, last: bool) -> Leaf:
    """Right truncation stays on the last word alone, and left on the first."""
    truncation = leaf.value(Type.TRUNCATION)
    if truncation in (Truncation.RIGHT, Truncation.LEFT, Truncation.BOTH):
        left = first and truncation != Truncation.RIGHT
        right = last and truncation != Truncation.LEFT
        truncation = Truncation.LEFT if left else Truncation.RIGHT if right else Truncation.NONE
    return leaf.with_value(Type.TRUNCATION, truncation).with_term(word)
