"""A suite: searches that a target is required to support, such as the Bath Profile's."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from prober.errors import QueryError
from prober.profile.evidence import Verdict
from prober.profile.inference import Check
from prober.profile.profile import Profile
from prober.query import parse_query
from prober.query.bib1 import Type, attribute_name
from prober.query.tree import Attribute, Clause, Leaf, Shape
from prober.query.written import attributes_in
from prober.resources import resource
from prober.tomlfile import Table


@dataclass(frozen=True)
class Requirement:
    name: str
    group: str
    leaves: tuple[Leaf | Clause, ...]
    """All must hold."""
    needs_proof: bool
    is_limiter: bool


@dataclass(frozen=True)
class Suite:
    name: str
    requirements: tuple[Requirement, ...]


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
        for leaf in required.leaves:
            shape = profile.native(leaf).attributes
            check = profile.check_shape(shape) if required.is_limiter else profile.check(leaf)
            each.append(Outcome(required, check, shape))
        found.append(min(each, key=lambda outcome: _WORST_FIRST.index(outcome.check.verdict)))
    return found


@cache
def bath_suite() -> Suite:
    return read_suite(Table.read(resource("probes/bath.toml")))


def load_suite(path: Path) -> Suite:
    return (
        bath_suite() if str(path) == "bath" and not path.exists() else read_suite(Table.read(path))
    )


def read_suite(file: Table) -> Suite:
    file.allow(["name", "search"])
    requirements = tuple(r for entry in file.tables("search") for r in _requirements(entry))
    if not requirements:
        raise file.error(None, "the suite has no search; each begins with [[search]]")
    return Suite(file.get("name", str, Path(file.source).stem), requirements)


def _requirements(entry: Table) -> list[Requirement]:
    entry.allow(["name", "group", "query", "uses", "attributes", "expect", "limiter"])
    name = entry.get("name", str, "")
    needs_proof = entry.choice("expect", ("verified", "accepted"), "verified") == "verified"
    shapes = [attributes_in(text, entry, "attributes") for text in entry.items("attributes", str)]
    named: dict[str, tuple[Leaf | Clause, ...]] = {}
    if ("query" in entry.values) == bool(shapes or "uses" in entry.values):
        raise entry.error(None, "a search needs either a query, or uses and attributes")
    if "query" in entry.values:
        text = entry.get("query", str, "")
        try:
            leaf = parse_query(text)
        except QueryError as error:
            raise entry.error("query", f"bad query: {error}") from None
        if not isinstance(leaf, Leaf | Clause):
            raise entry.error("query", "a suite's query is one search term, with no operator")
        named[name or text] = (leaf,)
    elif "uses" not in entry.values:
        named[name or ", ".join(entry.items("attributes", str))] = tuple(
            Leaf(s, "") for s in shapes
        )
    for use in entry.items("uses", int):
        leaves = tuple(Leaf(shape, "").with_value(Type.USE, use) for shape in shapes or [()])
        named[f"{attribute_name(Attribute(Type.USE, use))} {name}".strip()] = leaves
    group, is_limiter = entry.get("group", str, ""), entry.get("limiter", bool, False)
    return [Requirement(n, group, leaves, needs_proof, is_limiter) for n, leaves in named.items()]
