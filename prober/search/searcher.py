"""Search many targets at once. Each answer is given as it comes."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass, field, replace

from prober.errors import ProberError, QueryError
from prober.fleet.connect import Connector
from prober.fleet.parallel import as_they_finish
from prober.profile.diagnostics import UNSUPPORTED_QUERY_TYPE
from prober.profile.evidence import Finding, Operation
from prober.profile.merge import with_lessons
from prober.profile.profile import Profile
from prober.query.cql2pqf import CqlMap
from prober.query.index_map import default_index_map, to_rpn
from prober.query.tree import Language, Query
from prober.rewrite.engine import Rewriter
from prober.rewrite.result import Mode, Rewrite
from prober.search.fetching import Fetched, fetch_into
from prober.search.learning import Learner, may_teach
from prober.session.errors import BudgetSpentError, SessionError, Trouble
from prober.session.interface import Session
from prober.store.store import Store
from prober.target import Protocol, Target

MOST_RETRIES = 8
MOST_LEARNING_REQUESTS = 60
HUGE_SET = 10_000
_MOST_AT_ONCE = 200


@dataclass(frozen=True)
class SearchOptions:
    mode: Mode = Mode.WIDEN
    limit: int = 10
    filter: bool = False
    cql_map: CqlMap = field(default_factory=CqlMap)


@dataclass
class Result:
    target: str
    rewrite: Rewrite | None = None
    hits: int | None = None
    fetched: Fetched = field(default_factory=Fetched)
    searches: int = 0
    error: str | None = None


def search_targets(
    store: Store,
    connector: Connector,
    targets: Sequence[Target],
    query: Query,
    options: SearchOptions,
) -> AsyncIterator[Result]:
    searches = (_Search(store, target, query, options).run(connector) for target in targets)
    return as_they_finish(searches, _MOST_AT_ONCE)


class _Search:
    def __init__(self, store: Store, target: Target, query: Query, options: SearchOptions) -> None:
        self._store, self._target, self._query, self._options = store, target, query, options
        language = Language.CQL if target.address.protocol is Protocol.SRU else Language.PQF
        stored = store.find_profile(target.name) or Profile(target.name, language)
        self._profile = stored.with_cql_map(options.cql_map)
        self._lessons: list[Finding] = []
        self._result = Result(target.name)

    async def run(self, connector: Connector) -> Result:
        result, traits = (
            self._result,
            replace(self._profile.traits, language=self._profile.language),
        )
        try:
            async with connector.session(self._target, traits=traits) as session:
                try:
                    await self._search(session)
                    await self._fetch(session)
                except SessionError as error:
                    result.error = session.log.scrubbed(str(error))
                except BudgetSpentError:
                    result.error = f"still refused after {MOST_LEARNING_REQUESTS} requests"
                finally:
                    seen = session.log.observations
                    result.searches = sum(o.operation is Operation.SEARCH for o in seen)
            if self._lessons:
                self._store.save_lessons(self._target, self._profile.language, self._lessons, seen)
        except ProberError as error:
            result.error = str(error)
        return result

    async def _search(self, session: Session) -> None:
        result, refusal = self._result, None
        session.log.budget = MOST_LEARNING_REQUESTS
        for _ in range(MOST_RETRIES + 1):
            result.rewrite = Rewriter(self._profile).rewrite(self._query, self._options.mode)
            tree = result.rewrite.tree
            if tree is None:
                return
            reply = await session.search(tree)
            earlier, refusal = refusal, reply.refusal
            if refusal is None:
                result.hits, session.log.budget = reply.hits, None
                return
            if self._is_first_contact and refusal.code == UNSUPPORTED_QUERY_TYPE:
                session.traits = replace(session.traits, language=Language.PQF)
                self._profile = replace(self._profile, language=Language.PQF)
                continue
            if not may_teach(refusal):
                break
            lessons = await Learner(session, self._profile).explain(tree, refusal)
            self._lessons += lessons
            self._profile = with_lessons(self._profile, lessons)
            # If no leaf is to blame, the server may only have been busy: ask once more.
            if not lessons and earlier == refusal:
                break
        raise SessionError(Trouble.REFUSED, f"the search was refused: {refusal}")

    @property
    def _is_first_contact(self) -> bool:
        return self._profile.language is Language.CQL and not self._profile.findings

    async def _fetch(self, session: Session) -> None:
        result, options = self._result, self._options
        if not result.hits:
            return
        if result.hits >= HUGE_SET:
            result.fetched.warnings.append(f"{result.hits:,} hits is a huge set: narrow the query")
        wanted = None
        if options.filter:
            indexes = default_index_map().overridden_by(options.cql_map.numbered_pairs())
            try:
                wanted = to_rpn(self._query, indexes)
            except QueryError as error:
                result.fetched.warnings.append(f"the records are not filtered: {error}")
        await fetch_into(result.fetched, session, self._profile, result.hits, options.limit, wanted)
