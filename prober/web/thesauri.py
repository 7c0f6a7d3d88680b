"""The API's routes for the loaded thesauri."""

from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, contextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field
from starlette.responses import Response

from prober.query import parse_query
from prober.records.pattern import UnsupportedError
from prober.store.cache import Cache
from prober.thesaurus.local import Local, thesauri
from prober.thesaurus.postings import count_postings
from prober.thesaurus.schemes import Schemes
from prober.thesaurus.source import refused
from prober.thesaurus.ways import DEFAULT_K, clues_for
from prober.web import models
from prober.web.api import PREFIX, STREAMED, answer, answer_for_each
from prober.web.service import MOST_TARGETS, service_of

router = APIRouter(prefix=PREFIX, tags=["thesauri"], responses={"4XX": {"model": models.Failure}})


class TermsAsking(models.Asking):
    thesaurus: str
    limit: int = Field(100, ge=0, le=1000)
    skip: int = Field(0, ge=0)


class TermAsking(BaseModel):
    thesaurus: str
    term: str = Field(description="Its id, or else its name or code.")


class TreeAsking(TermAsking):
    depth: int = Field(3, ge=0, le=10)


class PostingsAsking(TermAsking):
    target: list[str] = Field([], max_length=MOST_TARGETS)
    tag: list[str] = []
    synonyms: bool = False
    k: int = Field(DEFAULT_K, ge=0)


@contextmanager
def _opened(request: Request, name: str) -> Iterator[Local]:
    """On a connection of its own, so that a slow search holds up no rewrite."""
    try:
        with Cache(service_of(request).roster.cache.path) as cache:
            yield Local(cache, name)
    except UnsupportedError as error:
        raise refused(error) from None


@router.get("/thesauri", response_model=dict[str, Any])
async def loaded(request: Request) -> Response:
    return answer({"thesauri": thesauri(service_of(request).roster.cache)})


@router.get("/thesaurus/search", response_model=dict[str, Any])
async def search(request: Request, asking: Annotated[TermsAsking, Query()]) -> Response:
    """The terms, in the order of their names."""
    query = parse_query(asking.query, asking.language)
    with _opened(request, asking.thesaurus) as source:
        hits, terms = await source.search(query, asking.limit, asking.skip)
    return answer({"hits": hits, "terms": [term.to_json() for term in terms]})


@router.get("/thesaurus/term", response_model=dict[str, Any])
async def term(request: Request, asking: Annotated[TermAsking, Query()]) -> Response:
    """With its ancestors, the nearest first, and its characteristic words."""
    with _opened(request, asking.thesaurus) as source:
        found = await source.term(asking.term)
        above = [{"id": each.id, "name": each.name} for each in await source.ancestors(found)]
        return answer(found.to_json() | {"ancestors": above, "words": source.words(found.id)})


@router.get("/thesaurus/tree", response_model=dict[str, Any])
async def tree(request: Request, asking: Annotated[TreeAsking, Query()]) -> Response:
    with _opened(request, asking.thesaurus) as source:
        return answer((await source.tree(await source.term(asking.term), asking.depth)).to_json())


@router.get("/thesaurus/postings", response_model=dict[str, Any], responses=STREAMED)
async def postings(request: Request, asking: Annotated[PostingsAsking, Query()]) -> Response:
    """The term's records on each target. Accept `application/x-ndjson` for each as it comes."""
    service = service_of(request)
    members = service.members(asking.target, asking.tag)
    service.limit.wait(request.client.host if request.client else "", len(members) - 1)
    with _opened(request, asking.thesaurus) as source:
        found = await source.term(asking.term)
        clues = await clues_for(source, found, Schemes(), asking.synonyms, asking.k)

    async def results() -> AsyncIterator[dict[str, object]]:
        async with aclosing(count_postings(service.roster, service.pool, members, clues)) as counts:
            async for posting in counts:
                yield vars(posting)

    return await answer_for_each(request, members, results())


@router.post("/thesaurus/postings", response_model=dict[str, Any], responses=STREAMED)
async def postings_by_post(request: Request, asking: PostingsAsking) -> Response:
    return await postings(request, asking)
