import sys
from contextlib import contextmanager

import pytest
from lxml import etree

from prober import Cache
from prober.query import parse_pqf
from prober.query.tree import map_operands
from prober.serving.backend import Layer
from prober.thesaurus.server import ThesaurusServer
from tests.support import real_servers
from tests.support.catalogs import serving
from tests.support.service import command
from tests.thesaurus.conftest import COMPUTING
from tests.thesaurus.queries import EXAMPLES_OF_THE_PAPER, NAME, TABLE_12

ALL = EXAMPLES_OF_THE_PAPER + TABLE_12


@contextmanager
def served_thesauri(folder):
    port = real_servers.free_port()
    line = [
        sys.executable,
        "-m",
        "prober",
        "thesaurus",
        "serve",
        f"--port={port}",
        "--db=prober.db",
    ]
    with real_servers.running(line, folder, port):
        yield f"127.0.0.1:{port}"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zthes")
    command(folder, "thesaurus", "load", COMPUTING)
    with served_thesauri(folder) as host:
        yield f"{host}/computing"


def test_yaz_client_searches_fetches_and_scans(address):
    out = real_servers.yaz_client(
        f"open {address}",
        f"find {NAME} абак",
        "show 1",
        "format sutrs",
        "find @attr Zthes 1=4 @attr Zthes 2=NT 1",
        "show 1+2",
        f"scan {NAME} eniac",
        "find @attr 1=1003 a",
    )
    for piece in (
        "hits: 1,",
        "<termName>Абак<",
        "hits: 2,",
        "termID: 5",
        "accumulator (1)",
        "[114]",
    ):
        assert piece in out


def test_zoomsh_gets_the_same_counts_over_both_protocols(address):
    counts = [len(ids) for _, _, ids in ALL]
    # YAZ calls the set Zthes.
    by_pqf = [" ".join(query.replace("Zthes-1", "Zthes").split()) for query, _, _ in ALL]
    assert real_servers.zoomsh_counts(address, by_pqf) == counts
    by_cql = [f"cql:{query}" for _, query, _ in ALL]
    assert real_servers.zoomsh_counts(f"http://{address}", by_cql, "set sru get") == counts


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_a_remote_thesaurus_is_as_the_loaded_one(prober, found, address, scheme):
    for pqf, cql, ids in ALL:
        assert (found(pqf, scheme + address), found(cql, scheme + address)) == (ids, ids), pqf
    for depth in (1, 5):
        here, there = (
            prober("thesaurus", "tree", name, "1", f"--depth={depth}").out
            for name in ("computing", scheme + address)
        )
        assert "Калькулятор" in here
        assert there == here
    assert "114" in prober("thesaurus", "search", scheme + address, "dc.creator = a").err


def test_terms_as_xml_load_again(prober, found, tmp_path):
    everything = ("thesaurus", "search", "computing", "cql.allRecords = 1")
    before, xml = prober(*everything, "--json").lines, prober(*everything, "--xml").out
    assert len(etree.fromstring(xml.encode()).findall("term")) == 13
    (tmp_path / "computing.xml").write_text(xml)
    prober("thesaurus", "load", "computing.xml")
    assert prober(*everything, "--json").lines == before


@pytest.mark.parametrize(("scheme", "query"), [("", f"{NAME} a"), ("http://", "dc.title = a")])
def test_the_zthes_suite(prober, address, scheme, query):
    ran = prober("audit", scheme + address, "--suite=zthes")
    assert ran.status == 0, ran.err
    assert prober("check", scheme + address, query, "--json").json["verdict"] == "verified"
    assert prober("show", scheme + address, "--json").json["explain"]["title"] == "Счётные машины"


class Careless(Layer):
    """Asked for a name, it searches every element."""

    async def search(self, database, query, sets):
        def moved(leaf):
            is_name = leaf.attributes == parse_pqf(f"{NAME} a").attributes
            return parse_pqf("@attr util 1=11 a").with_term(leaf.term) if is_name else leaf

        return await self.inner.search(database, map_operands(query, moved), sets)


def test_the_zthes_suite_is_not_fooled(prober, found):
    with Cache("prober.db") as cache, serving(lambda: Careless(ThesaurusServer(cache))) as address:
        ran = prober("audit", address, "--suite=zthes")
    assert ran.status == 1
    assert "Zthes: 9 of 10 hold" in ran.out
    assert prober("check", address, f"{NAME} a", "--json").json["verdict"] == "ignored"


def test_a_catalogue_is_no_thesaurus(prober, ztest):
    ran = prober("thesaurus", "search", f"127.0.0.1:{ztest}/Default", "@attr 1=4 3")
    assert ran.status == 1
    assert "not a Zthes server" in ran.err
