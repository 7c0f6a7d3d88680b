"""The Z39.50 front: requests in, calls to a backend, responses out."""

from collections.abc import Sequence

from prober.profile.diagnostics import Diagnostic
from prober.profile.translate import as_bib1
from prober.query.tree import BIB1
from prober.records.record import Record, Syntax, syntax_name, syntax_oid
from prober.serving.backend import Backend, Hits, RefusalError
from prober.serving.peer import Peer, ResultSets, sized_work
from prober.session.interface import DEFAULT_SET, Retrieval
from prober.target import Login
from prober.version import __version__
from prober.z3950.codec import CLOSE_REASONS, OPTIONS, Fields, bit_string, bits_of, decode, encode
from prober.z3950.explain_database import WithExplain
from prober.z3950.framer import FrameError, Framer
from prober.z3950.replies import BIB1_DIAGNOSTIC_OID, DIAG1_OID, USER_INFO_OID
from prober.z3950.rpn import decode_query, leaf_from, text_from

_LARGEST_REPLY = 8 * 2**20
_SEARCH_RESULT_OID = "1.2.840.10003.10.1"
_LONGEST_NAME = 200
_SUCCESS, _TOO_LARGE, _SERVER_LIMIT, _FAILURE = 0, 2, 4, 5
_NO_RESULT_SET = 3
_END_OF_TERMS, _SCAN_FAILURE = 5, 6
_SORT_FAILURE = 2
_DID_NOT_EXIST, _NOT_ALL_DELETED = 1, 9
_STRUCTURED = (Syntax.EXPLAIN, Syntax.GRS1)


class Z3950Front:
    def __init__(self, peer: Peer, backend: Backend) -> None:
        self._peer = peer
        self._engine = backend
        self._backend = WithExplain(backend, peer.host, peer.port)
        self._sets = ResultSets(peer.limits.result_sets)
        self._version = 0
        """0 until an Init has been accepted."""
        self._message_size = _LARGEST_REPLY

    async def serve(self, first: bytes) -> None:
        framer = Framer(self._peer.limits.request_size)
        framer.feed(first)
        try:
            while not self._engine.wants_to_hang_up:
                while (message := await sized_work(framer.size, framer.next_message)) is None:
                    if not (data := await self._peer.read()):
                        return
                    framer.feed(data)
                if not await self._answer(message):
                    return
        except FrameError as error:
            await self._close("protocol error", f"bad request: {error}")
        except TimeoutError:
            await self._close("lack of activity")

    async def _answer(self, message: bytes) -> bool:
        """Whether the session goes on."""
        kind, request = await sized_work(len(message), lambda: decode("Message", message))
        if kind == "close":
            await self._close("finished")
            return False
        services = {
            "initRequest": self._init,
            "searchRequest": self._search,
            "presentRequest": self._present,
            "scanRequest": self._scan,
            "deleteRequest": self._delete,
            "sortRequest": self._sort,
        }
        if kind not in services or (not self._version and kind != "initRequest"):
            raise FrameError(f"{kind} is not expected now")
        response = await services[kind](request)
        if "reference" in request:
            response["reference"] = request["reference"]
        await self._peer.write(encode("Message", (kind.replace("Request", "Response"), response)))
        return bool(self._version)

    async def _close(self, reason: str, detail: str = "") -> None:
        fields = {"reason": CLOSE_REASONS.index(reason), "detail": _octets(detail)}
        await self._peer.write(encode("Message", ("close", fields)))

    async def _init(self, request: Fields) -> Fields:
        self._version = 3 if 2 in bits_of(request["versions"]) else 2
        self._message_size = min(max(request["messageSize"], 1024), _LARGEST_REPLY)
        offered = {OPTIONS[name] for name in self._backend.options}
        response: Fields = {
            "versions": bit_string(range(self._version), 8),
            "options": bit_string(offered & bits_of(request["options"]), 16),
            "messageSize": self._message_size,
            "recordSize": _LARGEST_REPLY,
            "accepted": True,
            "name": _octets(self._backend.name),
            "version": __version__.encode(),
        }
        try:
            await self._backend.open(_login(*request.get("login", ("anonymous", None))))
        except RefusalError as refusal:
            why = encode(
                "Diag1", [{"diagnostic": ("default", self._diagnostic(refusal.diagnostic))}]
            )
            info = encode("OtherInfo", [{"info": ("external", _external(DIAG1_OID, why))}])
            response |= {"accepted": False, "userInfo": _external(USER_INFO_OID, info)}
            self._version = 0
        return response

    async def _search(self, request: Fields) -> Fields:
        name = text_from(request["resultSet"])
        try:
            hits = await self._find(request, name)
        except RefusalError as refusal:
            if request["replace"]:
                self._sets.pop(name, None)
            failed = {"hits": 0, "returned": 0, "next": 0, "succeeded": False}
            return failed | {"setStatus": _NO_RESULT_SET, "records": self._refused(refusal)}
        self._sets.keep(name, hits)
        response: Fields = {"hits": hits.count, "returned": 0, "next": 1, "succeeded": True}
        if hits.notes and self._version == 3:
            response["additional"] = _additional(hits)
        is_small = hits.count <= request["smallSet"]
        medium = request["mediumCount"] if hits.count < request["largeSet"] else 0
        count = hits.count if is_small else min(medium, hits.count)
        if count > 0:
            elements = request.get("smallElements" if is_small else "mediumElements")
            wanted = {"start": 1, "count": count, "elements": elements}
            response |= await self._records("piggyback", name, request | wanted)
        return response

    async def _find(self, request: Fields, name: str) -> Hits:
        await self._backend.begin("search")
        if name != DEFAULT_SET:
            await self._backend.begin("named_set")
        if len(name) > _LONGEST_NAME:
            raise RefusalError(128, name)
        if name in self._sets and not request["replace"]:
            raise RefusalError(21, name)
        encoded = bytes(request["query"])
        query = await sized_work(len(encoded), lambda: decode_query(encoded))
        return await self._backend.search(_database(request), query, self._sets)

    async def _present(self, request: Fields) -> Fields:
        return await self._records("present", text_from(request["resultSet"]), request)

    async def _records(self, service: str, name: str, request: Fields) -> Fields:
        start, count = request["start"], request["count"]
        try:
            await self._backend.begin(service)
            hits = self._sets[name]
            retrieval = _retrieval(request, hits, self._peer.limits.records)
            records = await self._backend.fetch(hits, retrieval) if retrieval.count else ()
        except RefusalError as refusal:
            failed = {"returned": 0, "next": 0, "presentStatus": _FAILURE}
            return failed | {"records": self._refused(refusal)}
        fitting = _fitting(records, self._message_size)
        entries = ({"record": self._record(record)} for record in fitting)
        status = _SUCCESS if len(fitting) == min(count, hits.count - start + 1) else _SERVER_LIMIT
        after = start + len(fitting)
        return {
            "returned": len(fitting),
            "next": after if after <= hits.count else 0,
            "presentStatus": _TOO_LARGE if len(fitting) < len(records) else status,
            "records": ("records", [encode("NamedRecord", entry) for entry in entries]),
        }

    async def _scan(self, request: Fields) -> Fields:
        count, position = request["count"], request.get("position", 1)
        try:
            await self._backend.begin("scan")
            if request.get("step", 0):
                raise RefusalError(205)
            if not 0 <= count <= self._peer.limits.scan_terms:
                raise RefusalError(1029, self._peer.limits.scan_terms)
            if not 0 <= position <= count + 1:
                raise RefusalError(233)
            start = leaf_from(request["start"], request.get("set", BIB1))
            found = await self._backend.scan(_database(request), start, position - 1, count)
        except RefusalError as refusal:
            listed = {"diagnostics": [("default", self._diagnostic(refusal.diagnostic))]}
            return {"status": _SCAN_FAILURE, "returned": 0, "list": listed}
        entries = [
            (
                "term",
                {"term": ("general", _octets(t.term))} | ({"count": t.count} if t.count else {}),
            )
            for t in found.terms
        ]
        return {
            "status": _SUCCESS if len(entries) == count else _END_OF_TERMS,
            "returned": len(entries),
            "position": found.before + 1,
            "list": {"entries": entries},
        }

    async def _delete(self, request: Fields) -> Fields:
        try:
            await self._backend.begin("delete")
        except RefusalError:
            return {"status": _NOT_ALL_DELETED}
        if request["all"]:
            self._sets.clear()
            return {"status": _SUCCESS}
        statuses = [
            {"name": name, "status": int(self._sets.pop(text_from(name), None) is None)}
            for name in request.get("names", ())
        ]
        missed = any(entry["status"] == _DID_NOT_EXIST for entry in statuses)
        return {"status": _NOT_ALL_DELETED if missed else _SUCCESS, "statuses": statuses}

    async def _sort(self, _: Fields) -> Fields:
        await self._backend.begin("sort")
        why = self._diagnostic(Diagnostic(1025, "sort"))
        return {"status": _SORT_FAILURE, "diagnostics": [("default", why)]}

    def _refused(self, refusal: RefusalError) -> tuple[str, Fields]:
        return "diagnostic", self._diagnostic(refusal.diagnostic)

    def _diagnostic(self, diagnostic: Diagnostic) -> Fields:
        code, detail = as_bib1(diagnostic).code, diagnostic.detail
        said = (
            ("v3", _octets(detail)) if self._version == 3 else ("v2", ascii(detail)[1:-1].encode())
        )
        return {"set": BIB1_DIAGNOSTIC_OID, "code": code, "detail": said}

    def _record(self, record: Record | Diagnostic) -> tuple[str, object]:
        if isinstance(record, Diagnostic):
            return "surrogate", ("default", self._diagnostic(record))
        oid = syntax_oid(record.syntax)
        if record.syntax == Syntax.SUTRS:
            return "record", _external(oid, encode("GeneralText", record.data))
        if record.whole or record.syntax in _STRUCTURED:
            return "record", _external(oid, record.whole or record.data)
        return "record", {"oid": oid, "content": ("octets", record.data)}


def _octets(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _external(oid: str, encoded: bytes) -> Fields:
    return {"oid": oid, "content": ("asn1", encoded)}


def _additional(hits: Hits) -> list[bytes]:
    """YAZ's clients show no plain text here, so the chief note also names a SearchResult-1."""
    texts = [_octets(f"{name}={text}") for name, text in hits.notes]
    units = _search_result(texts[0], hits.count), *({"info": ("text", text)} for text in texts)
    return [encode("InfoUnit", unit) for unit in units]


def _search_result(name: bytes, count: int) -> Fields:
    report = encode("SearchResult", [{"id": name, "isWhole": True, "count": count}])
    return {"info": ("external", _external(_SEARCH_RESULT_OID, report))}


def _login(kind: str, value: Fields | bytes) -> Login:
    if kind == "open" and not isinstance(value, dict):
        return Login(*text_from(value).split("/", 1))
    if kind == "password" and isinstance(value, dict):
        return Login(*(text_from(value.get(key, b"")) for key in ("user", "password", "group")))
    return Login()


def _database(request: Fields) -> str:
    if len(request["databases"]) != 1:
        raise RefusalError(111, 1)
    return text_from(request["databases"][0])


def _retrieval(request: Fields, hits: Hits, most: int) -> Retrieval:
    start, count = request["start"], request["count"]
    if count < 0 or not 1 <= start <= hits.count:
        raise RefusalError(13)
    if "ranges" in request or "compSpec" in request:
        raise RefusalError(243 if "ranges" in request else 244)
    kind, elements = request.get("elements") or ("generic", b"")
    if kind != "generic":
        raise RefusalError(26)
    syntax = syntax_name(request["syntax"]) if "syntax" in request else None
    return Retrieval(
        min(count, hits.count - start + 1, most), start, syntax, text_from(elements) or None
    )


def _fitting(records: Sequence[Record | Diagnostic], size: int) -> Sequence[Record | Diagnostic]:
    """As many as fit the message size that was agreed, and at least one."""
    for number, record in enumerate(records):
        size -= len(record.data) if isinstance(record, Record) else 0
        if size < 0 and number:
            return records[:number]
    return records
