"""Count a term's records on many targets at once."""

import asyncio
from collections.abc import AsyncGenerator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from prober.clock import now
from prober.fleet.connect import Connector
from prober.fleet.parallel import as_they_finish
from prober.profile.traits import Counts, may_be_cap
from prober.query import to_pqf
from prober.rewrite.result import Fidelity
from prober.search.roster import Member, Roster, member_of
from prober.search.searcher import SearchOptions, search_one
from prober.store import counts
from prober.thesaurus.ways import Clues, Way, first_supported
from prober.thesaurus.zthes import add_filled
from prober.xmltools import Element, add

KEEP_COUNTS = timedelta(hours=24)

_MOST_AT_ONCE = 200


@dataclass(frozen=True)
class Posting:
    target: str
    status: str
    """`ok`; `failed`; or `unsupported`, if the target has none of the ways that the term allows."""
    way: Way | None = None
    field: str | None = None
    query: str | None = None
    """In PQF, before it was rewritten."""
    sent: str | None = None
    fidelity: Fidelity | None = None
    steps: tuple[str, ...] = ()
    hits: int | None = None
    estimate: bool = False
    """Whether the count is by words, or may have been capped or rounded."""
    counted_at: str | None = None
    cached: bool = False
    error: str | None = None

    def add_to(self, term: Element) -> None:
        """A count that is not known has no hitCount."""
        parts = {"SourceDB": self.target, "fieldName": self.field, "hitCount": self.hits}
        more = {"way": self.way, "fidelity": self.fidelity, "query": self.sent, "error": self.error}
        marks = {"status": self.status} | ({"estimate": "true"} if self.estimate else {})
        add_filled(add(term, "postings", **marks), parts | more)


def count_postings(
    roster: Roster,
    connector: Connector,
    members: Sequence[Member],
    clues: Clues,
    max_age: timedelta = KEEP_COUNTS,
) -> AsyncGenerator[Posting, None]:
    return as_they_finish(
        (_count(roster, connector, m, clues, max_age) for m in members), _MOST_AT_ONCE
    )


async def _count(
    roster: Roster,
    connector: Connector,
    member: Member,
    clues: Clues,
    max_age: timedelta,
    tries: int = 4,
) -> Posting:
    target = member.target
    if not member.profile.findings:
        return Posting(
            target.name, "failed", error="it has no profile yet: run `prober audit` on it"
        )
    if member.profile.traits.counts == Counts.INVENTED:
        return Posting(target.name, "failed", error="its audit found that it invents its counts")
    approach = first_supported(clues, member)
    if approach is None:
        why = "it has no access point for this term" + ", and the term has no learnt words" * (
            not clues.words
        )
        return Posting(target.name, "unsupported", error=why)
    rewrite = member.rewriter.rewrite(approach.query)
    posting = Posting(target.name, "ok", approach.way, approach.field, to_pqf(approach.query))
    if known := counts.recent_count(roster.cache, target, str(rewrite.query), max_age):
        posting = replace(posting, hits=known[0], counted_at=known[1], cached=True)
    else:
        result = await search_one(roster, connector, member, approach.query, SearchOptions(limit=0))
        if result.rewrite != rewrite and tries > 1 and not result.error:
            # A refusal has changed the profile, so another way may now come first.
            fresh = member_of(roster.cache, target)
            return await _count(roster, connector, fresh, clues, max_age, tries - 1)
        rewrite = result.rewrite or rewrite
        if result.hits is None:
            posting = replace(posting, status="failed", error=result.error or "it is unanswerable")
        else:
            posting = replace(posting, hits=result.hits, counted_at=now())
            await asyncio.to_thread(
                counts.save_count, roster.store, target, str(rewrite.query), result.hits
            )
    fidelity, steps = rewrite.fidelity, rewrite.steps
    if approach.left_out:
        fidelity = Fidelity.WIDER if fidelity is Fidelity.EXACT else fidelity
        steps += (f"the words of {approach.left_out} ancestors are left out, for the query's size",)
    doubts = _doubts(posting.hits, member.profile.traits.counts)
    estimate = bool(doubts) or approach.way is Way.WORDS
    return replace(
        posting, sent=rewrite.query, fidelity=fidelity, steps=steps + doubts, estimate=estimate
    )


def _doubts(hits: int | None, counts: str | None) -> tuple[str, ...]:
    """An audit cannot see a cap that its own searches do not reach."""
    if hits and counts == Counts.ESTIMATED:
        return ("the server caps or rounds its counts",)
    return ("so round a count may be the server's cap",) if may_be_cap(hits or 0) else ()
