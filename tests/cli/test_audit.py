import pytest

from tests.support import real_servers
from tests.support.profiles import CORE


def test_check_says_rejected_just_where_zoomsh_gets_a_diagnostic(prober, zebra):
    address = f"127.0.0.1:{zebra}/Default"
    assert prober("audit", address, "--json").json["status"] == "ok"
    queries = [f"@attr 1={use} computer" for use in CORE]
    checks = prober("check", address, "-", "--json", stdin="\n".join(queries)).lines
    ours = [str(c["diagnostic"]) if c["verdict"] == "rejected" else None for c in checks]
    theirs = [
        r if isinstance(r, str) else None for r in real_servers.zoomsh_counts(address, queries)
    ]
    assert ours == theirs
    assert ours.count(None) == 6
    assert {check["basis"] for check in checks} == {"observed"}


def test_zebra_over_sru(prober, zebra):
    address = f"http://127.0.0.1:{zebra}/Default"
    assert prober("audit", address).status == 0
    assert prober("check", address, "bath.isbn = 1", "--json").json["diagnostic"] == 16
    result = prober("rewrite", address, "@attr 1=5 @attr 5=1 comp", "--json").json
    assert (result["query"], result["fidelity"]) == ('dc.title = "comp*"', "wider")
    assert "dc.title" in prober("show", address).out


def test_an_sru_server_without_cql_is_audited_in_pqf(prober, tmp_path):
    with real_servers.zebra(tmp_path, cql=False) as port:
        address = f"http://127.0.0.1:{port}/Default"
        assert prober("audit", address).status == 0
    assert prober("rewrite", address, "dc.title = a", "--json").json["query"] == "@attr 1=4 a"


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_nothing_on_ztest_is_verified(prober, ztest, scheme):
    address = f"{scheme}127.0.0.1:{ztest}/Default"
    assert prober("audit", address).status == 0
    verdicts = {
        finding["verdict"] for finding in prober("show", address, "--json").json["findings"]
    }
    assert "accepted" in verdicts
    assert not verdicts & {"verified", "rejected"}


def test_explain_from_a_live_server(prober, zebra, ztest):
    claims = prober("explain", f"127.0.0.1:{zebra}/Default", "--json").json
    assert (claims["record_count"], len(claims["indexes"])) == (24, 7)
    assert prober("explain", f"http://127.0.0.1:{zebra}/Default", "--json").json["indexes"] == []
    assert "has no Explain" in prober("explain", f"127.0.0.1:{ztest}/Default").out


def test_one_failed_target_ends_no_other(prober, zebra):
    dead = f"127.0.0.1:{real_servers.free_port()}/Default"
    ran = prober("audit", dead, f"127.0.0.1:{zebra}", "--depth", "quick", "--json")
    assert ran.status == 1
    assert sorted(line["status"] for line in ran.lines) == ["failed", "ok"]


def test_budget_tags_and_rate(prober, zebra):
    prober("targets", "add", f"127.0.0.1:{zebra}", "--name", "z", "--tag", "ours")
    result = prober("audit", "--tag", "ours", "--budget", 25, "--rate", 200, "--json").json
    assert (result["target"], result["status"], result["requests"] <= 25) == ("z", "ok", True)
    assert prober("check", "z", "@attr 1=1033 a", "--json").json["verdict"] == "unknown"
