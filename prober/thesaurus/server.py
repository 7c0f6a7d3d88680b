"""The loaded thesauri as Zthes databases."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from prober.errors import CacheError, QueryError
from prober.profile.claims import Explain, Index
from prober.query.builder import check_limits
from prober.query.tree import Leaf, Operand, Query, ResultSet, map_operands
from prober.records.pattern import UnsupportedError
from prober.records.record import Record, Syntax
from prober.serving.backend import Backend, Hits, RefusalError, ScanResult
from prober.session.interface import Retrieval, ScanTerm
from prober.store.cache import Cache
from prober.thesaurus.local import Local, asks_for_the_whole, thesauri
from prober.thesaurus.mapping import access_points, understood
from prober.thesaurus.terms import Term
from prober.thesaurus.zthes import zthes_xml
from prober.xmltools import local_name, text_of, xml_bytes

SCHEMA = "zthes"


@dataclass(frozen=True)
class _Found:
    thesaurus: Local
    query: Query


@contextmanager
def _as_diagnostics() -> Iterator[None]:
    try:
        yield
    except UnsupportedError as error:
        raise RefusalError(error.code, error.detail) from None
    except QueryError as error:
        raise RefusalError(3, error) from None
    except CacheError:
        raise RefusalError(2, "the thesaurus cannot be read just now") from None


class ThesaurusServer(Backend):
    name = "prober thesaurus"
    takes_cql = True

    def __init__(self, cache: Cache, names: Sequence[str] = ()) -> None:
        """With no names it serves all, those that are loaded later too."""
        self._cache, self._names = cache, names

    def databases(self) -> Sequence[str]:
        return self._names or [row["name"] for row in thesauri(self._cache)]

    def default_database(self) -> str:
        return "Default"

    def _thesaurus(self, database: str) -> Local:
        names = self.databases()
        alike = [name for name in names if name.lower() == database.lower()]
        alike += names if len(names) == 1 and database.lower() == "default" else ()
        if not alike:
            raise RefusalError(235, database)
        with _as_diagnostics():
            return Local(self._cache, database if database in alike else alike[0])

    async def search(self, database: str, query: Query, sets: Mapping[str, Hits]) -> Hits:
        thesaurus = self._thesaurus(database)

        def resolved(operand: Operand) -> Query:
            found = sets[operand.name].handle if isinstance(operand, ResultSet) else None
            if found and not (isinstance(found, _Found) and found.thesaurus.name == thesaurus.name):
                raise RefusalError(23, database)
            return found.query if isinstance(found, _Found) else operand

        with _as_diagnostics():
            check_limits(query := map_operands(query, resolved))
            count = 1 if asks_for_the_whole(query) else (await thesaurus.search(query, 0))[0]
        return Hits(count, _Found(thesaurus, query))

    async def fetch(self, hits: Hits, retrieval: Retrieval) -> Sequence[Record]:
        """XML comes unless text is asked for: yaz-client asks for MARC by default."""
        found = hits.handle
        assert isinstance(found, _Found)
        if (retrieval.elements or "f").lower() not in ("f", "b", SCHEMA):
            raise RefusalError(25, retrieval.elements)
        about = found.thesaurus.about or {"title": found.thesaurus.name}
        if asks_for_the_whole(found.query):
            return [_record(about, [], retrieval.syntax)]
        with _as_diagnostics():
            terms = (
                await found.thesaurus.search(found.query, retrieval.count, retrieval.start - 1)
            )[1]
        return [_record(about, [term], retrieval.syntax) for term in terms]

    async def scan(self, database: str, start: Leaf, before: int, count: int) -> ScanResult:
        use = start.value(1)
        with _as_diagnostics():
            is_cql_name = isinstance(use, str) and use.lower() in ("dc.title", "title")
            if not is_cql_name and understood(start)[0].columns != ("name",):
                raise RefusalError(114, use)
            names, earlier = self._thesaurus(database).names_from(start.term, before, count)
        return ScanResult([ScanTerm(*pair) for pair in names], earlier)

    def explain(self, database: str) -> Explain:
        thesaurus = self._thesaurus(database)
        indexes = (
            Index(
                p.name,
                p.cql,
                tuple(filter(None, (p.use, p.qualifier))),
                scan=p.columns == ("name",),
            )
            for p in access_points()
        )
        return Explain(
            "zeerex",
            title=thesaurus.about.get("title", thesaurus.name),
            description=thesaurus.about.get("thesNote", ""),
            database=thesaurus.name,
            record_count=next(
                r["terms"] for r in thesauri(self._cache) if r["name"] == thesaurus.name
            ),
            indexes=tuple(indexes),
            record_syntaxes=(Syntax.XML, Syntax.SUTRS),
            schemas=(SCHEMA,),
        )


def _record(about: Mapping[str, str], terms: list[Term], syntax: str | None) -> Record:
    root = zthes_xml(about, terms)
    if syntax != Syntax.SUTRS:
        return Record(Syntax.XML, xml_bytes(root), SCHEMA)
    lines = (
        f"{local_name(part)}: {' '.join(map(text_of, part)) or text_of(part)}\n"
        for part in root[-1]
    )
    return Record(Syntax.SUTRS, "".join(lines).encode())
