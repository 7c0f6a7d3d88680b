"""Make a vocabulary's relations whole, and report what is wrong with them."""

from collections.abc import Iterator

from prober.thesaurus.terms import INVERSES, NT, Relation, Term, Vocabulary, key_of

_MOST_IN_A_CYCLE = 6


def link(vocabulary: Vocabulary) -> None:
    """Each relation gets the id and name of its term, and that term the inverse relation."""
    by_id: dict[str, Term] = {}
    problems = vocabulary.problems
    for term in vocabulary.terms:
        if (first := by_id.setdefault(term.id, term)) is not term:
            problems.append(
                f"the id {term.id} is used again, by {term.name}: it is taken as {first.name}"
            )
            first.relations += term.relations
    vocabulary.terms = list(by_id.values())
    by_name: dict[str, Term] = {}
    links: dict[str, dict[tuple[str, ...], Relation]] = {id_: {} for id_ in by_id}
    inverses = []
    for term in vocabulary.terms:
        for relation in term.relations:
            if not (relation.id or relation.source or by_name):
                by_name = {key_of(each.name): each for each in reversed(vocabulary.terms)}
            other = by_id.get(relation.id) if relation.id else by_name.get(key_of(relation.name))
            if relation.source or not other:
                links[term.id][relation] = relation
                if not relation.source:
                    missing = (
                        " ".join(filter(None, (relation.id, relation.name))) or relation.qualifier
                    )
                    problems.append(f"dangling relation: {term.id} {relation.type} {missing}")
                continue
            links[term.id][relation.type, other.id] = _to(other, relation.type)
            if relation.type in INVERSES:
                inverses.append((other, INVERSES[relation.type], term))
    for term, type_, other in inverses:
        if (type_, other.id) not in links[term.id]:
            links[term.id][type_, other.id] = _to(other, type_)
    for term in vocabulary.terms:
        term.relations = list(links[term.id].values())
    problems += _cycles(by_id)


def _to(term: Term, type_: str) -> Relation:
    return Relation(type_, term.id, term.name, term.qualifier)


def _cycles(by_id: dict[str, Term]) -> Iterator[str]:
    """Depth first, with a stack of our own: a hierarchy may be deeper than Python's."""
    done: set[str] = set()
    for start, term in by_id.items():
        if start in done:
            continue
        path = {start: term.related(NT)}
        while path:
            here = next(reversed(path))
            child = next(path[here], None)
            if child is None:
                done.add(path.popitem()[0])
            elif child.id in path:
                ids = list(path)
                loop = ids[ids.index(child.id) :]
                shown = loop[:_MOST_IN_A_CYCLE] + ["..."] * (len(loop) > _MOST_IN_A_CYCLE)
                yield f"cycle of narrower terms: {' > '.join((*shown, child.id))}"
            elif child.id in by_id and child.id not in done:
                path[child.id] = by_id[child.id].related(NT)
