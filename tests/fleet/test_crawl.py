import subprocess
from dataclasses import replace

from prober.serving.backend import Layer
from tests.support import real_servers
from tests.support.catalogs import serving
from tests.support.changing import Changing
from tests.support.scripted import http_server, sru_hits


class Linked(Layer):
    """Databases that each link to the addresses given."""

    def __init__(self, inner, links):
        super().__init__(inner)
        self.links = links

    def databases(self):
        return list(self.links)

    def explain(self, database):
        claims = self.inner.explain("Default")
        return replace(claims, database=database, links=tuple(self.links.get(database, ())))


def found(ran):
    return {line["database"]: line["status"] for line in ran.lines}


def test_the_databases_of_a_zebra(prober, tmp_path):
    real_servers.index_zebra(tmp_path)
    for name in ("maps", "serials"):
        command = ["zebraidx", "-d", name, "update", "records.mrc"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    with real_servers.serve_zebra(tmp_path) as (port, _):
        start = f"127.0.0.1:{port}/Default"
        assert set(found(prober("crawl", start, "--dry-run", "--json")).values()) == {"new"}
        ran = prober("crawl", start, "--tag", "found", "--json")
        assert found(ran) == {"maps": "added", "serials": "added"}
        assert set(found(prober("crawl", start, "--json")).values()) == {"known"}
        assert prober("audit", "--tag", "found", "--depth", "quick").status == 0


def test_other_hosts_are_listed_and_contacted_only_on_request(prober, engine):
    with Changing(Linked(engine, {"Default": (), "far2": ()}), host="127.0.4.1") as far:
        far_address = far.address.replace("Default", "far")
        near = Linked(engine, {"a": [f"z39.50s://{far_address}", "mailto:x"], "b": ()})
        with serving(lambda: near) as address:
            start = "ann:pw@" + address.replace("Default", "a")
            assert found(prober("crawl", start, "--json")) == {"b": "added", "far": "other-host"}
            assert far.logins == []
            ran = prober("crawl", start, "--follow", far.host, "--json")
    assert (found(ran)["far"], found(ran)["far2"]) == ("added", "added")
    assert not any(far.logins)
    logins = {t["address"][-2:]: t["has_login"] for t in prober("targets", "list", "--json").lines}
    assert (logins["/b"], logins["ar"]) == (True, False)


def test_links_are_followed_to_a_bounded_depth(prober, engine):
    chain = Linked(engine, {})
    with serving(lambda: chain) as address:
        base = "http://" + address.removesuffix("Default")
        chain.links = {f"n{n}": [f"{base}n{n + 1}", f"{base}n0"] for n in range(9)}
        assert list(found(prober("crawl", f"{base}n0", "--json"))) == ["n1", "n2"]
        assert len(prober("crawl", f"{base}n0", "--depth", 4, "--json").lines) == 4


def test_a_zeerex_database_over_sru_behind_a_proxy(prober):
    def record(name):
        server = f"<host>localhost</host><port>9</port><database>{name}</database>"
        return f'<explain><serverInfo protocol="SRU">{server}</serverInfo></explain>'

    def answer(_, parameters, *__):
        if parameters["operation"] == "explain":
            return f"<explainResponse>{record('a')}</explainResponse>"
        listed = "".join(f"<record><recordData>{record(n)}</recordData></record>" for n in "ab")
        return sru_hits(2).replace(
            "</numberOfRecords>", f"</numberOfRecords><records>{listed}</records>"
        )

    with http_server(answer) as port:
        ran = prober("crawl", f"http://127.0.0.1:{port}/a", "--json")
    assert ran.json["address"] == f"http://127.0.0.1:{port}/b"


def test_a_dead_server(prober):
    ran = prober("crawl", f"127.0.0.1:{real_servers.free_port()}/a")
    assert (ran.status, "connection refused" in ran.err) == (1, True)
