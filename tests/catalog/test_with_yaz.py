"""YAZ's clients against our server."""

import pytest

from tests.support.real_servers import yaz_client, zoomsh, zoomsh_counts


@pytest.mark.parametrize("version", [2, 3])
def test_yaz_client(address, version):
    out = yaz_client(
        f"zversion {version}",
        f"open {address}",
        "find @attr 1=4 red",
        "find @attr 1=4 water",
        "find @not @set 1 @set 2",
        "show 1",
        "format sutrs",
        "show 1+1+2",
        "format xml",
        "show 2+1+2",
        "scan @attr 1=4 red",
        "delete 1",
        "find @and @set 1 red",
        "find @attr 1=9999 red",
        "sort 1=4 <",
        "close",
    )
    for expected in (
        f"accepted by v{version} target",
        "Number of hits: 1, setno 3",
        "Record type: USmarc",
        "$a Война и мир",
        "245    $a Red river : $b deep water",
        '<subfield code="a">River red</subfield>',
        "* red (3)",
        "deleteResultSetResponse status=0",
        "[30] Specified result set does not exist",
        "[114] Unsupported Use attribute",
        "Reason: finished",
    ):
        assert expected in out


def test_yaz_client_decodes_classic_explain(address, tmp_path):
    place = address.replace("Default", "IR-Explain-1")
    finds = [f"find @attr exp1 1=1 {c}" for c in ("targetinfo", "databaseinfo", "attributedetails")]
    out = yaz_client(
        f"set_apdufile {tmp_path / 'decoded'}",
        f"open {place}",
        "format explain",
        *(c for f in finds for c in (f, "show 1")),
    )
    assert out.count("Record type: Explain") == 3
    assert "Title series" in (tmp_path / "decoded").read_text()


def test_zoomsh_with_piggyback(address):
    out = zoomsh(
        f"connect {address}", "set count 2", "search @attr 1=4 red", "show 0 3", "scan river"
    )
    assert out.count("syntax=USmarc") == 2 + 3
    assert "rivers 1" in out
    assert "syntax=Unimarc" in zoomsh(f"connect {address}", "search 历史", "show 0 1")


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("method", ["get", "post", "soap"])
def test_zoomsh_over_sru(address, method, version):
    settings = f"set sru {method}", f"set sru_version {version}"
    queries = [
        'cql:dc.title adj "red river" or date > 2000',
        "@attr 1=5 water",
        "cql:dc.nosuch = a",
    ]
    assert zoomsh_counts(f"http://{address}", queries, *settings) == [2, 1, "16"]
    commands = "search cql:title = deep", "show 0 1", "scan cql:dc.title = red"
    out = zoomsh(*settings, f"connect http://{address}", "set schema dc", *commands)
    assert "Red river : deep water</" in out
    assert "red 3" in out


def test_yaz_client_over_sru(address):
    out = yaz_client(
        "sru get 1.2", f"open http://{address}", "querytype cql", "find water", "show 2", "explain"
    )
    assert "Number of hits: 2" in out
    assert "Water studies" in out
    assert '<name set="dc">title</name>' in out


def test_zoomsh_may_search_for_longer_than_the_sets_last(address):
    assert zoomsh_counts(address, ["red"] * 150) == [3] * 150
