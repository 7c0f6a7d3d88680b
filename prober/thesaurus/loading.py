"""Write a thesaurus into the cache, in one transaction."""

import json
import re
from collections.abc import Iterator

from prober.clock import now
from prober.errors import ProberError
from prober.records.text import words
from prober.store.store import Store
from prober.thesaurus.terms import BT, USE, Term, Vocabulary, key_of

BETWEEN = "\n"
"""Parts the values of a column that holds several."""

_GAP = " ¦ "
"""A word that no term holds, so that a phrase does not run from one text into the next."""
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def save_thesaurus(store: Store, name: str, vocabulary: Vocabulary, scheme: str | None) -> None:
    """It takes the place of any of that name. Words that were learnt for its terms stay."""
    if not name.strip() or not name.isprintable() or re.search(r"[:/+]", name):
        raise ProberError("a thesaurus's name must be printable text without :, / or +")
    # The rows are numbered in the order of their names, so that a search need not sort.
    terms = sorted(vocabulary.terms, key=lambda term: (key_of(term.name), term.id))
    rows, texts, sql = list(map(_row, terms)), list(map(_texts, terms)), store.sql
    with store.writing():
        _clear(store, name)
        first = sql.value("SELECT coalesce(max(last_row), 0) + 1 FROM thesauri")
        sql.execute(
            "INSERT INTO thesauri (name, about, scheme, loaded_at, first_row, last_row)"
            " VALUES (?,?,?,?,?,?) ON CONFLICT (name) DO UPDATE SET about = excluded.about,"
            " scheme = excluded.scheme, loaded_at = excluded.loaded_at,"
            " first_row = excluded.first_row, last_row = excluded.last_row",
            *(name, vocabulary.about, scheme, now(), first, first + len(terms) - 1),
        )
        owner = sql.value("SELECT id FROM thesauri WHERE name = ?", name)
        sql.insert_plain("thesaurus_terms", ((n, owner, *row) for n, row in enumerate(rows, first)))
        sql.insert_plain(
            "thesaurus_text (rowid, name, note, created_by, modified_by, rest)",
            ((number, *each) for number, each in enumerate(texts, first)),
        )
        sql.insert_plain("thesaurus_relations", _relations(terms, first))


def remove_thesaurus(store: Store, name: str) -> None:
    with store.writing():
        _clear(store, name)
        store.sql.execute("DELETE FROM thesauri WHERE name = ?", name)


def _clear(store: Store, name: str) -> None:
    for span in store.sql.tuples("SELECT first_row, last_row FROM thesauri WHERE name = ?", name):
        for table, column in (("relations", "term"), ("text", "rowid"), ("terms", "id")):
            store.sql.execute(
                f"DELETE FROM thesaurus_{table} WHERE {column} BETWEEN ? AND ?", *span
            )


def date_key(text: str) -> str:
    return re.sub("[^0-9]", "", text) if text else ""


def _row(term: Term) -> tuple[object, ...]:
    plain = (term.id, term.name, term.qualifier, term.type, term.language, term.vocabulary)
    keys = [text and key_of(text) for text in (*plain, term.status, term.approval)]
    is_start = not any(r.type in (BT, USE) and not r.source for r in term.relations)
    return (
        *(term.id, term.name, *keys, BETWEEN.join(map(key_of, term.categories))),
        *(date_key(term.created), date_key(term.modified), is_start, _to_json(term.as_row())),
    )


def _texts(term: Term) -> list[str]:
    notes = [text for _, text in term.notes]
    rest = [term.id, term.qualifier, term.type, term.language, term.vocabulary, *term.categories]
    rest += term.status, term.approval, term.created, term.modified
    columns = ([term.name], notes, [term.created_by], [term.modified_by], rest)
    return [_GAP.join([" ".join(words(text)) for text in column if text]) for column in columns]


def _relations(terms: list[Term], first: int) -> Iterator[tuple[object, ...]]:
    numbers = {term.id: number for number, term in enumerate(terms, first)}
    for number, term in enumerate(terms, first):
        for place, (type_, id_, name, _, source) in enumerate(term.relations):
            if not source:
                other = numbers.get(id_)
                yield number, type_, place, other, *((None, None) if other else (id_, name))
