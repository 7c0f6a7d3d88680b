"""The demo's thesaurus and classification, from `data/demo_terms.toml`."""

from collections.abc import Iterable, Iterator

from prober.reading import Reading
from prober.records.mapping import default_mapping
from prober.records.marc import Field, MarcRecord, MarcType
from prober.resources import table
from prober.store.store import Store
from prober.thesaurus.examples import Labeller
from prober.thesaurus.learning import learn
from prober.thesaurus.linking import link
from prober.thesaurus.loading import save_thesaurus
from prober.thesaurus.local import Local
from prober.thesaurus.schemes import Schemes
from prober.thesaurus.terms import BT, LE, NT, RT, UF, Relation, Term, Vocabulary

SUBJECTS, CLASSES = "demo-subjects", "demo-classes"
CREATOR = "prober demo"
_DATA = "data/demo_terms.toml"


def subjects() -> Vocabulary:
    data, terms = table(_DATA), dict[str, Term]()

    def term(name: str, type_: str = "PT", language: str = "en") -> Term:
        new = Term(f"s{len(terms) + 1}", name, type=type_, language=language)
        return terms.setdefault(name, new)

    for name, below in data["narrower"].items():
        term(name).relations += (Relation(NT, term(each).id) for each in below)
    for name, others in data["synonyms"].items():
        term(name).relations += (Relation(UF, term(each, "ND").id) for each in others)
    for name, other in data["russian"].items():
        term(name).relations.append(Relation(LE, term(other, language="ru").id))
    return _linked(terms.values(), "Subjects of the demo's catalogue")


def classes() -> Vocabulary:
    terms = []
    for code, entry in table(_DATA)["classes"].items():
        relations = [Relation(BT, code[:-1])] * (len(code) > 1)
        relations.append(Relation(RT, entry["udc"], source="udc"))
        terms.append(Term(code, entry["name"], code, "PT", "en", relations=relations))
    return _linked(terms, "Shelves of the demo's library")


def _linked(terms: Iterable[Term], title: str) -> Vocabulary:
    link(vocabulary := Vocabulary(list(terms), {"title": title, "creator": CREATOR}))
    return vocabulary


def classified(records: Iterable[MarcRecord]) -> Iterator[MarcRecord]:
    known = table(_DATA)["classes"]
    marks = {code: set(entry.get("words", "").split()) for code, entry in known.items()}
    for record in records:
        title = " ".join(text for f in record.fields if f.tag == "245" for _, text in f.subfields)
        shared = {code: len(words & set(title.lower().split())) for code, words in marks.items()}
        code = max(shared, key=shared.__getitem__)
        codes = {"080": known[code]["udc"], "084": code} if shared[code] else {"080": "0"}
        fields = [field for field in record.fields if field.tag != "080"]
        fields += (Field(tag, "  ", (("a", text),)) for tag, text in codes.items())
        yield MarcRecord(record.leader, tuple(sorted(fields, key=lambda field: field.tag)))


def load_terms(store: Store, records: Iterable[MarcRecord]) -> None:
    """Both, and the characteristic words of the classes."""
    save_thesaurus(store, SUBJECTS, subjects(), None)
    save_thesaurus(store, CLASSES, vocabulary := classes(), "local")
    labeller = Labeller(vocabulary.terms, Schemes().known("local"))
    pairs = ((record, MarcType.MARC21) for record in records)
    readings = (Reading(default_mapping().texts(*pair), *pair) for pair in pairs)
    learnt = learn(list(filter(None, map(labeller.example, readings))), 4)
    Local(store, CLASSES).save_words(store, learnt)
