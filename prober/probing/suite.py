"""What an audit tries, from the files in `probes/`."""

from dataclasses import dataclass
from functools import cache

from prober.profile.claims import ANY_VALUE, Explain
from prober.query.bib1 import Type, numbered
from prober.query.index_map import default_index_map
from prober.query.tree import Attribute, Language, Shape
from prober.resources import table


@dataclass(frozen=True)
class CoreSuite:
    word: str
    bases: tuple[Shape, ...]
    main: tuple[Attribute, ...]
    uses: tuple[Attribute, ...]
    values: tuple[Shape, ...]


@cache
def core_suite(language: Language) -> CoreSuite:
    data = table("probes/bib1.toml" if language is Language.PQF else "probes/cql.toml")
    if language is Language.PQF:
        ranges = (range(low, high + 1) for low, high in data["core"])
        uses = [*data["likely"], *(use for values in ranges for use in values)]
    else:
        uses = [index for index, _ in default_index_map().pairs]
    main = tuple(Attribute(int(Type.USE), use) for use in data["main"])
    return CoreSuite(
        data["word"],
        tuple(map(numbered, data["bases"])),
        main,
        tuple(dict.fromkeys((*main, *(Attribute(int(Type.USE), use) for use in uses)))),
        tuple(map(numbered, data["values"])),
    )


def claimed(language: Language, explain: Explain | None) -> list[Attribute]:
    indexes = [index for index in explain.indexes if index.search] if explain else []
    if language is Language.CQL:
        return [Attribute(int(Type.USE), name) for index in indexes for name in index.names]
    return [use for index in indexes for use in index.uses if use.value != ANY_VALUE]


def access_points(language: Language, explain: Explain | None) -> list[Attribute]:
    """The main ones, then those that Explain claims, then the rest."""
    suite = core_suite(language)
    distinct: dict[Attribute, Attribute] = {}
    for use in (*suite.main, *claimed(language, explain), *suite.uses):
        distinct.setdefault(use._replace(value=str(use.value).lower()), use)
    return list(distinct.values())
