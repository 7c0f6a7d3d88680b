"""A suite: searches that a target is required to support, such as the Bath Profile's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from prober.errors import QueryError
from prober.profile.evidence import Verdict
from prober.profile.inference import Check
from prober.profile.profile import Profile
from prober.query import language_of, parse_query
from prober.query.bib1 import Type, attribute_name
from prober.query.clauses import clause_to_leaf
from prober.query.tree import Attribute, Clause, Language, Leaf, Query, Shape
from prober.query.written import attributes_in
from prober.resources import resource
from prober.tomlfile import Table

_STEP = r"[A-Za-z]\w*(?:\[[A-Za-z]\w*='[^']*'\])?"
_PATH = re.compile(rf"{_STEP}(?:/{_STEP})*")


@dataclass(frozen=True)
class Requirement:
    name: str
    group: str
    leaves: tuple[Leaf | Clause, ...]
    """All must hold."""
    needs_proof: bool
    is_limiter: bool
    cql: Leaf | Clause | None = None
    """In place of the leaves, for a target that takes CQL."""
    element: str = ""
    """The path, in an XML record, of text that must find the record."""
    is_broad: bool = False
    """Whether the text of other elements may find it too."""

    def leaves_in(self, language: Language) -> tuple[Leaf | Clause, ...]:
        return (self.cql,) if self.cql and language is Language.CQL else self.leaves


@dataclass(frozen=True)
class Suite:
    name: str
    requirements: tuple[Requirement, ...]
    samples: tuple[Query, ...] = ()
    """Searches for records, for the requirements that name an element."""

    def witnessed(self, language: Language) -> Iterator[tuple[Requirement, Leaf]]:
        """The requirements that name an element, each with its leaf."""
        for required in self.requirements:
            leaf = required.leaves_in(language)[0]
            if required.element and language_of(leaf) is language:
                yield required, clause_to_leaf(leaf) if isinstance(leaf, Clause) else leaf


@dataclass(frozen=True)
class Outcome:
    requirement: Requirement
    check: Check
    """Of the leaf that did worst."""
    shape: Shape

    @property
    def holds(self) -> bool:
        verdict = self.check.verdict
        return verdict is Verdict.VERIFIED if self.requirement.needs_proof else verdict.works


_WORST_FIRST = (
    Verdict.REJECTED,
    Verdict.IGNORED,
    Verdict.UNKNOWN,
    Verdict.ACCEPTED,
    Verdict.VERIFIED,
)


def outcomes(suite: Suite, profile: Profile) -> list[Outcome]:
    found = []
    for required in suite.requirements:
        each = []
        for leaf in required.leaves_in(profile.language):
            shape = profile.native(leaf).attributes
            check = profile.check_shape(shape) if required.is_limiter else profile.check(leaf)
            each.append(Outcome(required, check, shape))
        found.append(min(each, key=lambda outcome: _WORST_FIRST.index(outcome.check.verdict)))
    return found


@cache
def bath_suite() -> Suite:
    return read_suite(Table.read(resource("probes/bath.toml")))


def load_suite(path: Path) -> Suite:
    is_ours = str(path) in ("bath", "zthes") and not path.is_file()
    return read_suite(Table.read(resource(f"probes/{path}.toml") if is_ours else path))


def read_suite(file: Table) -> Suite:
    file.allow(["name", "samples", "search"])
    requirements = tuple(r for entry in file.tables("search") for r in _requirements(entry))
    if not requirements:
        raise file.error(None, "the suite has no search; each begins with [[search]]")
    samples = tuple(_query(file, "samples", text) for text in file.items("samples", str))
    return Suite(file.get("name", str, Path(file.source).stem), requirements, samples)


def _query(entry: Table, key: str, text: str) -> Leaf | Clause:
    try:
        leaf = parse_query(text)
    except QueryError as error:
        raise entry.error(key, f"bad query: {error}") from None
    if not isinstance(leaf, Leaf | Clause):
        raise entry.error(key, "a suite's query is one search term, with no operator")
    return leaf


def _requirements(entry: Table) -> list[Requirement]:
    entry.allow(
        [
            "name",
            "group",
            "query",
            "uses",
            "attributes",
            "expect",
            "limiter",
            "cql",
            "element",
            "broad",
        ]
    )
    name = entry.get("name", str, "")
    needs_proof = entry.choice("expect", ("verified", "accepted"), "verified") == "verified"
    shapes = [attributes_in(text, entry, "attributes") for text in entry.items("attributes", str)]
    named: dict[str, tuple[Leaf | Clause, ...]] = {}
    if ("query" in entry.values) == bool(shapes or "uses" in entry.values):
        raise entry.error(None, "a search needs either a query, or uses and attributes")
    if "query" in entry.values:
        text = entry.get("query", str, "")
        named[name or text] = (_query(entry, "query", text),)
    elif "uses" not in entry.values:
        named[name or ", ".join(entry.items("attributes", str))] = tuple(
            Leaf(s, "") for s in shapes
        )
    for use in entry.items("uses", int):
        leaves = tuple(Leaf(shape, "").with_value(Type.USE, use) for shape in shapes or [()])
        named[f"{attribute_name(Attribute(Type.USE, use))} {name}".strip()] = leaves
    group, is_limiter = entry.get("group", str, ""), entry.get("limiter", bool, False)
    cql = _query(entry, "cql", entry.get("cql", str, "")) if "cql" in entry.values else None
    element = entry.get("element", str, "")
    if element and not _PATH.fullmatch(element):
        raise entry.error(
            "element", "write an element as in termName or relation[type='BT']/termID"
        )
    return [
        Requirement(
            title,
            group,
            leaves,
            needs_proof,
            is_limiter,
            cql,
            element,
            entry.get("broad", bool, False),
        )
        for title, leaves in named.items()
    ]
