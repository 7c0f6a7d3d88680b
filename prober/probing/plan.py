"""What an audit tries, from the files in `probes/`."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from prober.profile.claims import ANY_VALUE, Explain
from prober.query.bib1 import Type, numbered, set_oid
from prober.query.index_map import default_index_map
from prober.query.tree import BIB1, Attribute, Language, Shape
from prober.resources import table

NONSENSE = "qzxwvkjq"
"""A word that no catalogue holds."""


@dataclass(frozen=True)
class Plan:
    bases: tuple[Shape, ...]
    main: tuple[Attribute, ...]
    likely: tuple[Attribute, ...]
    core: tuple[Attribute, ...]
    plain: tuple[Attribute, ...]
    values: tuple[Attribute, ...]
    date_values: tuple[Attribute, ...]
    nonsense: tuple[Attribute, ...]
    nonsense_use: Attribute
    shapes: tuple[Shape, ...]
    date_shapes: tuple[Shape, ...]


@dataclass(frozen=True)
class Expectation:
    """The kinds of text by which an access point must find a record, and must not."""

    finds: tuple[tuple[int, ...], ...] = ()
    misses: tuple[int, ...] = ()
    is_broad: bool = False
    """Whether a record that is not MARC shows what it must find."""


def use_attribute(value: int | str, oid: str = BIB1) -> Attribute:
    return Attribute(int(Type.USE), value if isinstance(value, str) else int(value), oid)


def _ranges(ranges: Iterable[list[int]], oid: str = BIB1) -> list[Attribute]:
    return [use_attribute(use, oid) for low, high in ranges for use in range(low, high + 1)]


@cache
def plan_for(language: Language) -> Plan:
    is_cql = language is Language.CQL
    data = table("probes/cql.toml" if is_cql else "probes/bib1.toml")

    def singles(key: str) -> tuple[Attribute, ...]:
        return tuple(numbered(text)[0] for text in data.get(key, ()))

    likely = [index for index, _ in default_index_map().pairs] if is_cql else data["likely"]
    return Plan(
        bases=tuple(map(numbered, data["bases"])),
        main=tuple(map(use_attribute, data["main"])),
        likely=tuple(map(use_attribute, likely)),
        core=tuple(_ranges(data.get("core", ()))),
        plain=singles("plain"),
        values=singles("values"),
        date_values=singles("date_values"),
        nonsense=singles("nonsense"),
        nonsense_use=use_attribute("dc.nosuchindex" if is_cql else 9876),
        shapes=tuple(map(numbered, data["shapes"])),
        date_shapes=tuple(map(numbered, data.get("date_shapes", ()))),
    )


def claimed(language: Language, explain: Explain | None) -> list[Attribute]:
    indexes = [index for index in explain.indexes if index.search] if explain else []
    if language is Language.CQL:
        return [use_attribute(name) for index in indexes for name in index.names]
    return [use for index in indexes for use in index.uses if use.value != ANY_VALUE]


def access_points(language: Language, explain: Explain | None) -> list[Attribute]:
    """The main ones, then those that Explain claims, then the rest."""
    plan = plan_for(language)
    distinct: dict[Attribute, Attribute] = {}
    for use in (*plan.main, *claimed(language, explain), *plan.likely, *plan.core):
        distinct.setdefault(use._replace(value=str(use.value).lower()), use)
    return list(distinct.values())


def deep_access_points(language: Language, explain: Explain | None) -> list[Attribute]:
    if language is Language.CQL:
        return []
    ranges = table("probes/bib1.toml")["deep"]
    sets = {set_oid(name): listed for name, listed in ranges.items() if set_oid(name)}
    named = (use.set for use in claimed(language, explain) if set_oid(use.set))
    sets = sets | {oid: ranges["other"] for oid in named if oid not in sets}
    return [use for oid, listed in sets.items() for use in _ranges(listed, str(oid))]


@cache
def expectation(use: int | None) -> Expectation:
    for uses, entry in table("probes/witnesses.toml")["uses"].items():
        if str(use) in uses.split():
            is_broad = use in table("probes/witnesses.toml")["broad"]
            finds = (k if isinstance(k, list) else [k] for k in entry.get("finds", ()))
            return Expectation(tuple(map(tuple, finds)), tuple(entry.get("misses", ())), is_broad)
    is_core = use is not None and use_attribute(use) in plan_for(Language.PQF).core
    return Expectation(misses=(4,) if is_core else ())


def typed_term(use: int | None) -> str | None:
    """A well-formed term for an access point that may refuse a word."""
    term: str | None = table("probes/witnesses.toml")["terms"].get(str(use))
    return term
