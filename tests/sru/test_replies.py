import pytest

from prober.records.record import Record
from prober.session.errors import SessionError
from prober.sru.replies import read_response
from prober.xmltools import parse_xml
from tests.support.scripted import sru_diagnostic, sru_reply

# hits, records, the first diagnostic, and whether that ended the search
SAMPLES = {
    "aleph-sru20-diag1.xml": (None, 0, 1, True),
    "alma-cnmarcxml-bom.xml": (42, 10, None, False),
    "alma-diag-bare-number.xml": (None, 0, 200832, True),
    "alma-zero-hits.xml": (0, 0, None, False),
    "invalid-marcxml.xml": (1, 1, None, False),
    "loc-sru20-diag10.xml": (None, 0, 10, True),
    "ndl-explain-refused.xml": (None, 0, 1, True),
    "packing-string-dc.xml": (3212, 10, None, False),
    "sru20-diag66-with-hits.xml": (100, 0, 66, False),
}


def outline(body):
    reply = read_response(body if isinstance(body, bytes) else body.encode()).reply
    for record in reply.records:
        assert isinstance(record, Record)
        assert len(parse_xml(record.data)) > 1
    code = reply.diagnostics[0].code if reply.diagnostics else None
    return reply.hits, len(reply.records), code, reply.refusal is not None


def test_every_sample(samples):
    found = {path.name: outline(path.read_bytes()) for path in (samples / "sru").iterdir()}
    assert found == SAMPLES


def record(data):
    return f"<records><record><recordData>{data}</recordData></record></records>"


ONE = "<numberOfRecords>1</numberOfRecords>"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("\ufeff\n" + sru_reply(ONE + record("<r><a/><b/></r>")), (1, 1, None, False)),
        (sru_reply(ONE + record("<leader/><datafield/>")), (1, 1, None, False)),
        (
            sru_reply(ONE + record('&lt;?xml version="1.0"?>&lt;r>&lt;a/>&lt;b/>&lt;/r>')),
            (1, 1, None, False),
        ),
        (sru_reply(ONE + sru_diagnostic(59)), (1, 0, 59, False)),
        (sru_reply(ONE + sru_diagnostic(66)), (1, 0, 66, False)),
        (sru_reply(ONE + sru_diagnostic(16)), (None, 0, 16, True)),
        (sru_reply("<numberOfRecords>0</numberOfRecords>" + sru_diagnostic(1)), (None, 0, 1, True)),
        (
            sru_reply("<diagnostics><diagnostic><uri>77</uri></diagnostic></diagnostics>"),
            (None, 0, 77, True),
        ),
        (sru_reply(record(sru_diagnostic(16))), (None, 0, 16, True)),
    ],
    ids=range(9),
)
def test_quirks(body, expected):
    assert outline(body) == expected


def test_no_entity_is_loaded(tmp_path):
    (tmp_path / "private").write_text("private text")
    entities = f'<!ENTITY a SYSTEM "{(tmp_path / "private").as_uri()}"><!ENTITY b "inner">'
    body = f"<!DOCTYPE r [{entities}]>" + sru_reply(sru_diagnostic(1, "[&a;&b;]"))
    assert read_response(body.encode()).reply.refusal.detail == "[]"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("<!DOCTYPE html><p>Log in", "HTML page"),
        ("", "empty"),
        (sru_reply(ONE)[:-9], "not well-formed"),
        ("<a>" * 5000 + "</a>" * 5000, "not well-formed"),
        ("<rss/>", "root element is <rss>"),
    ],
    ids=range(5),
)
def test_what_is_not_sru(body, cause):
    with pytest.raises(SessionError, match=cause):
        read_response(body.encode())
