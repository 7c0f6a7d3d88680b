import asyncio
import ssl
import subprocess
from dataclasses import replace

import pytest

from prober.profile.diagnostics import Diagnostic
from prober.query import parse_pqf
from prober.session.errors import SessionError, Trouble
from prober.session.interface import Retrieval
from prober.target import Login, parse_target
from prober.z3950.client import Z3950Session
from prober.z3950.codec import encode
from tests.support import real_servers, scripted

COMPUTER = parse_pqf("@attr 1=4 computer")


def talk(address, steps, login=None, **options):
    async def run():
        target = replace(parse_target(address), login=login or Login())
        session = Z3950Session(target, **options)
        try:
            return await steps(session)
        finally:
            await session.close()

    return asyncio.run(run())


def search(session):
    return session.search(COMPUTER)


@pytest.mark.parametrize("version", [2, 3])
def test_search_present_and_scan_on_zebra(zebra, version):
    async def steps(session):
        found = await session.search(COMPUTER, Retrieval(2, syntax="usmarc"))
        assert (found.hits, len(found.records)) == (9, 2)
        for syntax in ("usmarc", "xml", "sutrs", "grs-1"):
            (record,) = (await session.fetch(Retrieval(1, syntax=syntax))).records
            assert record.syntax == syntax
            assert b"How to program a computer" in record.data
        assert (await session.fetch(Retrieval(1, syntax="opac"))).records == (Diagnostic(238),)
        assert (await session.fetch(Retrieval(1, start=99))).refusal.code == 13
        assert (await session.search(parse_pqf("@attr 1=7 a"))).refusal == Diagnostic(114, "7")
        first = (await session.scan(COMPUTER, 3)).terms[0]
        assert (first.term, first.count) == ("computer", 9)
        assert session.traits.protocol_version == str(version)

    talk(f"127.0.0.1:{zebra}", steps, version=version)


def test_zebra_counts_our_queries_as_it_counts_zoomshs(zebra):
    queries = [
        "@prox 0 2 1 2 k 2 @attr 1=4 program @attr 1=4 computer",
        "@not @attr 1=title computer @attr bib-1 1=4 program",
        "@attr 1=31 @term numeric 1991",
        "@attrset gils @attr 1=4 @term string computer",
    ]

    async def steps(session):
        replies = [await session.search(parse_pqf(query)) for query in queries]
        return [str(r.refusal.code) if r.refusal else r.hits for r in replies]

    address = f"127.0.0.1:{zebra}"
    assert talk(address, steps) == real_servers.zoomsh_counts(address, queries)


def test_a_thousand_ors_reach_zebra(zebra):
    query = parse_pqf("@attr 1=4 " + "@or " * 999 + "computer " * 1000)
    assert talk(f"127.0.0.1:{zebra}", lambda session: session.search(query)).hits == 9


def test_opac_gives_its_marc_record(ztest):
    async def steps(session):
        return (await session.search(COMPUTER, Retrieval(1, syntax="opac"))).records[0]

    assert talk(f"127.0.0.1:{ztest}", steps).data.endswith(b"\x1e\x1d")


@pytest.mark.parametrize("login", [Login("ann", "s3cret"), Login(token="ann/s3cret")])
def test_logins_on_zebra(tmp_path, login):
    (tmp_path / "users").write_text("ann:s3cret\n")
    with real_servers.zebra(tmp_path, config="passwd: users") as port:
        assert talk(f"127.0.0.1:{port}", search, login).hits == 9
        with pytest.raises(SessionError, match=r"login failed.*1011"):
            talk(f"127.0.0.1:{port}", search, Login("ann", "wrong"))


def test_tls(tmp_path):
    real_servers.need("openssl")
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject]
    made = subprocess.run([*make, "-keyout", "-"], capture_output=True, check=True)
    (tmp_path / "server.pem").write_bytes(made.stdout)
    with real_servers.ztest(tmp_path, "-C", "server.pem", scheme="ssl") as port:
        trusting = ssl.create_default_context(cafile=tmp_path / "server.pem")
        assert talk(f"ssl:127.0.0.1:{port}", search, tls=trusting).hits
        with pytest.raises(SessionError, match="certificate") as error:
            talk(f"ssl:127.0.0.1:{port}", search)
        assert error.value.trouble is Trouble.TLS


def test_multiple_and_external_diagnostics():
    diag1 = encode("Diag1", [{"diagnostic": ("default", scripted.diagnostic(120, b"\xe9"))}])
    external = {"oid": "1.2.840.10003.4.2", "content": ("asn1", diag1)}
    listed = [("default", scripted.diagnostic(100)), ("external", external)]
    reply = scripted.search_response(records=("diagnostics", listed))
    with scripted.z3950_server(lambda *_: reply) as port:
        found = talk(f"127.0.0.1:{port}", search)
    assert found.diagnostics == (Diagnostic(100), Diagnostic(120, "é"))
    assert found.refusal.code == 120


@pytest.mark.parametrize("goodbye", [scripted.HANG_UP, encode("Message", ("close", {"reason": 7}))])
def test_it_reconnects_and_searches_again_to_fetch(goodbye):
    record = ("record", {"oid": "1.2.840.10003.5.10", "content": ("octets", b"marc")})
    found = scripted.search_response(1)
    script = iter([found, goodbye, found, goodbye, found, scripted.present_response(record)])

    async def steps(session):
        await search(session)
        await search(session)
        assert (await session.fetch(Retrieval(1))).records[0].data == b"marc"
        return [seen.operation for seen in session.log.observations]

    with scripted.z3950_server(lambda *_: next(script)) as port:
        sent = talk(f"127.0.0.1:{port}", steps)
    assert " ".join(sent) == "init search search init search present init search present"


def test_classic_explain_in_its_own_syntax():
    """Tags are spelt out here, so that the test does not rest on our own ASN.1 module."""
    from prober.z3950.framer import wrap

    value = wrap(b"\x30", wrap(b"\xa0", wrap(b"\x82", b"\x04")))
    by_type = wrap(b"\x30", wrap(b"\x80", b"\x01") + wrap(b"\xa2", value))
    by_set = wrap(b"\x30", b"\x80\x07\x2a\x86\x48\xce\x13\x03\x01" + wrap(b"\xa1", by_type))
    title = wrap(b"\xa7", wrap(b"\x30", wrap(b"\x81", b"Our books")))
    records = iter(
        [
            wrap(b"\xa0", wrap(b"\x81", b"Town library") + b"\x84\x01\xff\x85\x01\x00"),
            wrap(b"\xa1", wrap(b"\x81", b"books") + b"\x85\x01\x00\x86\x01\xff" + title),
            wrap(b"\xa8", wrap(b"\x81", b"books") + wrap(b"\xa2", by_set)),
        ]
    )

    def answer(kind, _):
        if kind == "searchRequest":
            return scripted.search_response(1)
        external = {"oid": "1.2.840.10003.5.100", "content": ("asn1", next(records))}
        return scripted.present_response(("record", external))

    with scripted.z3950_server(answer) as port:
        explain = talk(f"127.0.0.1:{port}/books", lambda session: session.explain())
    assert (explain.server, explain.title) == ("Town library", "Our books")
    assert [index.title for index in explain.indexes] == ["Title"]


def test_zeerex_from_its_own_database():
    def record(database, use):
        xml = (
            f"<explain><serverInfo><database>{database}</database></serverInfo><indexInfo><index>"
            f'<map><attr type="1">{use}</attr></map></index></indexInfo></explain>'
        )
        return "record", {"oid": "1.2.840.10003.5.109.10", "content": ("octets", xml.encode())}

    def answer(kind, fields):
        if kind == "presentRequest":
            return scripted.present_response(
                *[record("maps", 7), record("books", 4)][: fields["count"]]
            )
        is_zeerex = fields["databases"] == [b"IR-Explain---1"]
        return scripted.search_response(2) if is_zeerex else scripted.refusal(235)

    with scripted.z3950_server(answer) as port:
        explain = talk(f"127.0.0.1:{port}/books", lambda session: session.explain())
    assert [use.value for index in explain.indexes for use in index.uses] == [4]
