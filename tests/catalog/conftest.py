import asyncio

import pytest

from prober.query import parse_pqf
from prober.serving.backend import RefusalError
from prober.session.interface import Retrieval
from tests.support.catalogs import engine_for, marc, served

BOOKS = [
    marc(
        "001 a",
        "020 $a0-19-852663-6 (pbk.)",
        "100 $aOrlov, Ivan",
        "245 $aRed river :$bdeep water",
        "260 $c1990",
    ),
    marc("001 b", "245 $aRiver red", "260 $cc1995.", "490 $aWater studies", "650 $aRivers$xMaps"),
    marc("001 c", "245 $aRed", "246 $aRiver", "260 $c2001", "880 $6245-01$aВойна и мир"),
    marc("001 d", "245 $aÉcoles d'été", '500 $aa OR b NEAR "c"; DROP TABLE'),
    marc("001 e", "200 $a中国图书馆历史", "700 $a王明"),
]


@pytest.fixture(scope="module")
def engine():
    with engine_for(BOOKS) as made:
        yield made


@pytest.fixture(scope="module")
def address(engine):
    with served(engine) as where:
        yield where


@pytest.fixture
def found():
    """The 001 of each record that a backend finds, or its diagnostic's number."""

    async def ask(backend, query):
        try:
            hits = await backend.search("Default", parse_pqf(query), {})
        except RefusalError as refusal:
            return refusal.diagnostic.code
        records = await backend.fetch(hits, Retrieval(99, syntax="sutrs"))
        assert len(records) == hits.count
        return "".join(record.data.decode().split("\n001 ")[1][0] for record in records)

    return lambda backend, query: asyncio.run(ask(backend, query))
