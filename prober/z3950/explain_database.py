"""The two Explain databases, made from what a backend claims."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from prober.explain.writer import classic_outline, classic_xml, zeerex_xml
from prober.explain.zeerex import ZEEREX_DATABASE
from prober.profile.claims import ANY_VALUE, Explain
from prober.profile.diagnostics import Diagnostic
from prober.query.bib1 import Type
from prober.query.tree import Boolean, Leaf, Operator, Query
from prober.records.record import Record, Syntax, syntax_oid
from prober.serving.backend import Backend, Hits, Layer, RefusalError
from prober.session.interface import Retrieval
from prober.xmltools import xml_bytes
from prober.z3950.codec import Fields, encode
from prober.z3950.explain import CATEGORY, CLASSIC_DATABASE, DATABASE_NAME

_ZEEREX = "zeerex"
_MOST_AT_ONCE = 100


@dataclass(frozen=True)
class _Entry:
    category: str
    explain: Explain


class _Found(tuple[tuple[str, str], ...]):
    """The handle of a search in an Explain database: categories, and the databases they are of."""


class WithExplain(Layer):
    def __init__(self, inner: Backend, host: str, port: int) -> None:
        super().__init__(inner)
        self._place = host, port

    async def search(self, database: str, query: Query, sets: Mapping[str, Hits]) -> Hits:
        is_zeerex = database.lower() == ZEEREX_DATABASE.lower()
        is_ours = is_zeerex or database.lower() == CLASSIC_DATABASE.lower()
        names = self.inner.databases() if is_ours else ()
        if not (names and self.inner.explain(names[0])):
            return await self.inner.search(database, query, sets)
        if is_zeerex:
            # Whatever is asked, the answer is every database: clients differ on how to ask.
            found = _Found((_ZEEREX, name) for name in names)
        else:
            entries = [("targetInfo", names[0])]
            entries += ((c, name) for c in ("databaseInfo", "attributeDetails") for name in names)
            found = _Found(entry for entry in entries if _matches(query, *entry))
        return Hits(len(found), found)

    async def fetch(self, hits: Hits, retrieval: Retrieval) -> Sequence[Record | Diagnostic]:
        if not isinstance(hits.handle, _Found):
            return await self.inner.fetch(hits, retrieval)
        entries = hits.handle[retrieval.start - 1 :][: min(retrieval.count, _MOST_AT_ONCE)]
        records = []
        for category, name in entries:
            records.append(_record(_Entry(category, self._claims(name)), retrieval.syntax))
            await asyncio.sleep(0)  # A gateway works each one out, and has other clients.
        return records

    def _claims(self, database: str) -> Explain:
        host, port = self._place
        found = self.inner.explain(database) or Explain(_ZEEREX, database=database)
        return replace(found, protocol="Z39.50", host=host, port=port, server=self.name)


def _matches(query: Query, category: str, database: str) -> bool:
    if isinstance(query, Boolean) and query.operator is not Operator.PROX:
        first, *rest = (_matches(operand, category, database) for operand in query.operands)
        if query.operator is Operator.NOT:
            return first and not any(rest)
        return all((first, *rest)) if query.operator is Operator.AND else any((first, *rest))
    if not isinstance(query, Leaf):
        raise RefusalError(3, "Explain takes terms joined by AND, OR and NOT")
    use = query.value(Type.USE)
    if use not in (CATEGORY.value, DATABASE_NAME.value):
        raise RefusalError(114, use)
    if use == CATEGORY.value:
        return query.term.lower() == category.lower()
    return category != "targetInfo" and query.term.lower() == database.lower()


def _record(entry: _Entry, syntax: str | None) -> Record | Diagnostic:
    if entry.category == _ZEEREX:
        return Record(Syntax.XML, xml_bytes(zeerex_xml(entry.explain)))
    if syntax == Syntax.XML:
        return Record(syntax, xml_bytes(classic_xml(entry.category, entry.explain)))
    if syntax == Syntax.SUTRS:
        return Record(syntax, classic_outline(entry.category, entry.explain).encode())
    return Record(
        Syntax.EXPLAIN, encode("ExplainRecord", (entry.category, _fields(entry)), "explain")
    )


def _human(text: str) -> list[Fields]:
    return [{"text": text.encode()}]


def _fields(entry: _Entry) -> Fields:
    explain = entry.explain
    if entry.category == "targetInfo":
        return {"name": explain.server.encode(), "namedSets": True, "manyDatabases": False}
    if entry.category == "databaseInfo":
        syntaxes = [syntax_oid(name) for name in explain.record_syntaxes]
        fields = {"name": explain.database.encode(), "fee": False, "available": True}
        fields |= {"title": _human(explain.title), "access": {"syntaxes": syntaxes, "units": []}}
        if explain.record_count is not None:
            fields["recordCount"] = ("actual", explain.record_count)
        return fields
    sets: dict[str, dict[int, list[Fields]]] = {}
    for attribute, title in explain.attribute_titles().items():
        type_, value, oid = attribute
        if value != ANY_VALUE:
            choice = ("string", value.encode()) if isinstance(value, str) else ("number", value)
            described = {"value": choice, "description": _human(title)}
            sets.setdefault(oid, {}).setdefault(type_, []).append(described)
    return {
        "database": explain.database.encode(),
        "sets": [
            {"set": oid, "types": [{"type": t, "values": v} for t, v in sorted(types.items())]}
            for oid, types in sets.items()
        ],
    }
