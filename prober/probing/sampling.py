"""Get some of the server's own records, whatever their language and syntax."""

from collections.abc import Awaitable, Callable, Iterable, Iterator
from functools import partial

from prober.errors import QueryError
from prober.probing.plan import NONSENSE, expectation, use_attribute
from prober.probing.skips import probe_of
from prober.probing.specimen import Specimen, sampling_mapping
from prober.probing.study import Study
from prober.profile.diagnostics import Cause
from prober.profile.evidence import Verdict, access_point
from prober.profile.traits import Counts, Feature
from prober.query.bib1 import Relation, Type, Use
from prober.query.tree import Language, Leaf, Operator, Query, join
from prober.reading import Reading, encoding_of, read_record
from prober.records import text
from prober.records.charsets import is_utf8
from prober.records.record import Record, Syntax
from prober.resources import table
from prober.session.errors import SessionError, Trouble
from prober.session.interface import Reply, Retrieval, ScanTerm
from prober.session.spare import spare_moment

SAMPLE_SIZE = 40
_ENOUGH = 12
_MOST_PRESENTS = 4
_MOST_SEED_SEARCHES = 20
_SYNTAXES = (Syntax.USMARC, Syntax.UNIMARC, Syntax.RUSMARC, Syntax.XML, Syntax.GRS1, Syntax.SUTRS)


async def attempt(
    study: Study, probe: str, request: Callable[[], Awaitable[Reply]]
) -> Reply | None:
    """Send what may end the session, unless it did so in an earlier audit or is to be skipped."""
    if probe in study.traits.fatal or probe_of(probe) in study.skips:
        return None
    for is_last in (False, True):
        study.session.log.purpose = probe
        try:
            reply = await request()
        except QueryError:
            return None
        except SessionError as error:
            await study.asker.recheck()
            if error.trouble in (Trouble.HUNG_UP, Trouble.GARBLED):
                study.note(fatal=(*study.traits.fatal, probe))
            return None
        said = reply.refusal
        if is_last or not said or not said.may_be_load:
            break
    return None if said and said.cause is Cause.LOAD else reply


async def probe_scan(study: Study, leaf: Leaf) -> tuple[ScanTerm, ...]:
    for start in map(leaf.with_term, "m0"):
        reply = await attempt(study, Feature.SCAN, partial(study.session.scan, start, 60))
        if not reply or reply.refusal or reply.terms:
            break
    if reply is None:
        return ()
    verdict = Verdict.VERIFIED if reply.terms else Verdict.ACCEPTED
    study.note_feature(Feature.SCAN, Verdict.REJECTED if reply.refusal else verdict)
    return reply.terms


def syntaxes_to_try(study: Study) -> list[str]:
    if study.traits.http_method is None:
        return list(_SYNTAXES)
    claimed = study.explain.schemas if study.explain else ()
    marc = [schema for schema in claimed if "marc" in schema.lower()]
    return list(dict.fromkeys((*marc[:2], "marcxml", "dc", *claimed[:6], "mods")))


async def take_sample(study: Study) -> None:
    sampler = _Sampler(study)
    await sampler.collect()
    if sampler.records and study.traits.counts != Counts.INVENTED:
        await sampler.seek_other_scripts()
    await spare_moment()
    encoding = encoding_of(sampler.records)
    study.note(record_encoding=encoding)
    readings = [r for record in sampler.records if (r := sampler.read(record, encoding))]
    if study.traits.counts != Counts.INVENTED:
        await _find_query_encoding(study, readings)
    await spare_moment()
    specimens = (_specimen(reading, study.traits.query_encoding) for reading in readings)
    study.specimens = sorted(specimens, key=_worth, reverse=True)


def _in_bytes(word: str, encoding: str) -> str:
    """A term that goes out as just these bytes, whatever the session's encoding."""
    return word.encode(encoding, "ignore").decode("ascii", "surrogateescape")


def _specimen(reading: Reading, encoding: str | None) -> Specimen:
    def can_send(word: str) -> bool:
        codec = encoding or "ascii"
        return word.isascii() or word.encode(codec, "replace").decode(codec) == word

    return Specimen(reading.texts, can_send, reading.marc is not None)


def _worth(specimen: Specimen) -> tuple[bool, int]:
    """A long title makes a tight anchor, and many kinds of text make many witnesses."""
    title = specimen.words(Use.TITLE)
    is_ascii = bool(title) and title[0].isascii()
    return is_ascii, 2 * min(len(title), 4) + sum(map(specimen.has_terms, specimen.texts))


class _Sampler:
    def __init__(self, study: Study) -> None:
        self.records: list[Record] = []
        self._study = study
        self._syntaxes: list[str | None] = [*syntaxes_to_try(study), None]
        self._takes_or = True
        self._searches = self._most_hits = 0
        self._counts: dict[Leaf, int] = {}
        self._readings: dict[tuple[Record, str | None], Reading | None] = {}

    def read(self, record: Record, encoding: str | None = None) -> Reading | None:
        key = record, None if is_utf8(record.data) else encoding
        if key not in self._readings:
            self._readings[key] = read_record(record, sampling_mapping(), encoding)
        return self._readings[key]

    async def collect(self) -> None:
        """An access point may be taken and find nothing, so the next is tried if it does."""
        study = self._study
        others = (Leaf(study.shape(use), NONSENSE) for use in study.plan.main[:4])
        for leaf in dict.fromkeys((study.asker.known_good, *others)):
            if (await study.asker.ask(leaf, "sampling")).hits is not None:
                await self._collect_with(leaf)
            if self.records or self._counts:
                study.asker.known_good = leaf
                break
        study.hitting = sorted(self._counts, key=self._counts.__getitem__, reverse=True)

    async def seek_other_scripts(self) -> None:
        """Encodings can be found out only from a title with letters outside ASCII."""
        await spare_moment()
        study, data = self._study, table("probes/witnesses.toml")
        words = [word for group in data["seeds"] for word in group[:3] if not word.isascii()]
        for encoding in data["encodings"][: 1 if study.traits.http_method else None]:
            readings = map(self.read, self.records)
            if not self._takes_or or _foreign_words(study, filter(None, readings)):
                return
            known = (
                word for word in words if word.encode(encoding, "ignore").decode(encoding) == word
            )
            terms = known if encoding == "utf-8" else (_in_bytes(word, encoding) for word in known)
            if await self._search(join(Operator.OR, map(study.asker.known_good.with_term, terms))):
                return

    async def _collect_with(self, leaf: Leaf) -> None:
        self._searches = 0
        scanned = [leaf.with_term(term) for term in await self._scan(leaf)]
        for group in (scanned, *self._seeds(leaf)):
            await self._try(group)
            if len(self.records) >= _ENOUGH or (self._counts and not self._syntaxes):
                return
            if self.records and self._searches > 4:
                return

    async def _scan(self, leaf: Leaf) -> list[str]:
        found = await probe_scan(self._study, leaf)
        terms = sorted(found, key=lambda term: (not term.term.isascii(), -(term.count or 0)))
        words = (word for term in terms for word in term.term.split()[:1] if len(word) < 40)
        return list(dict.fromkeys(w for w in words if len(w) > 3 or not w.isascii()))[:8]

    def _seeds(self, leaf: Leaf) -> Iterator[list[Leaf]]:
        """Words in several languages and encodings, then searches that need no word at all."""
        study, data = self._study, table("probes/witnesses.toml")
        is_cql = study.language is Language.CQL
        for words in data["seeds"]:
            plain = is_cql or "".join(words).isascii()
            for encoding in data["encodings"][:1] if plain else data["encodings"]:
                terms = words if plain else [_in_bytes(word, encoding) for word in words]
                if all(terms):
                    yield [leaf.with_term(term) for term in terms]
        yield [Leaf(study.shape(study.plan.main[-1]), year) for year in data["years"]]
        yield [leaf.with_value(Type.TRUNCATION, 1).with_term(letter) for letter in "smpксп"]
        if is_cql:
            yield [Leaf((use_attribute("cql.allRecords"),), "1")]
        else:
            yield [leaf.with_value(Type.RELATION, Relation.ALWAYS_MATCHES).with_term("")]

    async def _try(self, leaves: list[Leaf]) -> None:
        """All at once, which gives varied records; one by one where that will not do."""
        if len(leaves) > 1 and self._takes_or:
            hits = await self._search(join(Operator.OR, leaves))
            if hits == 0 or (hits and self._syntaxes):
                return
        for leaf in leaves[:4]:
            hits = await self._search(leaf)
            if hits is None or len(self.records) >= _ENOUGH:
                return
            if len(leaves) > 1 and not self.records and self._syntaxes:
                self._takes_or = False

    async def _search(self, query: Query) -> int | None:
        study = self._study
        self._searches += 1
        if self._searches > _MOST_SEED_SEARCHES:
            return None
        answer = await study.asker.ask(query, "sampling", fresh=True)
        if answer.hits:
            if isinstance(query, Leaf):
                self._counts[query] = answer.hits
            await self._fetch(query, answer.hits)
        return answer.hits

    async def _fetch(self, query: Query, hits: int) -> None:
        study, wanted, start = self._study, min(hits, SAMPLE_SIZE), 1
        size, presents = wanted, 0
        while self._syntaxes and start <= wanted and presents < _MOST_PRESENTS:
            syntax = self._syntaxes[0]
            retrieval = Retrieval(min(size, wanted - start + 1), start, syntax)
            probe = f"records in {syntax or 'the default syntax'}"
            reply = await attempt(study, probe, partial(study.session.fetch, retrieval))
            found = [r for r in reply.records if isinstance(r, Record)] if reply else []
            readings = map(self.read, found[:5])
            if any(reading and Use.TITLE in reading.texts for reading in readings):
                self.records = list(dict.fromkeys((*self.records, *found)))
                if hits > self._most_hits:
                    self._most_hits, study.sampled, study.sample_syntax = hits, query, syntax
                study.largest_sampled = max(study.largest_sampled, len(found))
                start, presents = start + len(reply.records if reply else ()), presents + 1
                if len(self.records) >= 2 * _ENOUGH:
                    return
            elif self.records:
                return
            elif (
                size > 5 and reply and reply.refusal and reply.refusal.cause is not Cause.RETRIEVAL
            ):
                size = 5  # Some servers refuse a large range outright.
            else:
                self._syntaxes.pop(0)
                if reply is None and self._syntaxes:
                    await study.asker.ask(query, "sampling", fresh=True)


def _foreign_words(study: Study, readings: Iterable[Reading]) -> list[str]:
    """Words outside ASCII that the access point of the known-good search should find."""
    finds = expectation(study.meaning(access_point(study.asker.known_good.attributes))).finds
    kind = finds[0][0] if finds else Use.TITLE
    foreign = (r for r in readings if not all(f[0].isascii() for f in r.texts.get(kind, ())))
    words = (word for reading in foreign for word in _specimen(reading, "utf-8").words(kind))
    return [word for word in words if not word.isascii()]


async def _find_query_encoding(study: Study, readings: list[Reading]) -> None:
    """A wrong encoding gives no hits and no error, so try a word that is known to be there."""
    leaf = study.asker.known_good
    words = _foreign_words(study, readings)
    if not words:
        return
    # The more letters outside ASCII, the less a hit can be chance.
    word = max(words, key=lambda w: (not text.is_unspaced(w), min(sum(c > "\x7f" for c in w), 8)))
    encodings = table("probes/witnesses.toml")["encodings"]
    likeliest = sorted(encodings, key=lambda name: name != study.traits.record_encoding)
    for encoding in likeliest if study.traits.http_method is None else encodings[:1]:
        if word.encode(encoding, "replace").decode(encoding) != word:
            continue

        async def hits(term: str, encoding: str = encoding) -> int | None:
            raw = term if encoding == "utf-8" else _in_bytes(term, encoding)
            return (await study.asker.ask(leaf.with_term(raw), f"a word in {encoding}")).hits

        # Stock Zebra takes all letters that it does not know for one and the same.
        scrambled = "".join(sorted(word)) if sum(c > "\x7f" for c in word) > 3 else word + NONSENSE
        if await hits(word) and not await hits(scrambled if scrambled != word else word[::-1]):
            study.note(query_encoding=encoding)
            return
