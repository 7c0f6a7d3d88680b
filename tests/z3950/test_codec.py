import json

import asn1tools
import pytest

from prober.records.record import Record, Syntax, syntax_oid
from prober.z3950 import codec
from prober.z3950.replies import present_reply


@pytest.mark.parametrize("name", ["messages", "explain"])
def test_the_parsed_modules_are_those_in_the_source(name):
    kept = json.loads(codec.PARSED.read_text())
    if kept["asn1tools"] != asn1tools.__version__:
        pytest.skip("another release of asn1tools parses the source itself")
    assert kept[name] == codec.parse_module(name), "run scripts/parse-asn1"


def test_another_release_of_asn1tools_does_not_get_them(monkeypatch, tmp_path):
    stale = tmp_path / "parsed.json"
    stale.write_text('{"asn1tools": "0.1", "messages": null}')
    monkeypatch.setattr(codec, "PARSED", stale)
    assert codec._module.__wrapped__("messages").encode("Oid", "1.2.3") == b"\x06\x02\x2a\x03"


@pytest.mark.parametrize("size", [0, 100, 200, 5000, 70_000])
@pytest.mark.parametrize("database", [{}, {"database": b""}, {"database": b"\xa1" * 200}])
@pytest.mark.parametrize("extra", [{}, {"descriptor": b"\x81\x01x"}])
def test_a_record_is_read_whatever_its_size_and_wrapping(size, database, extra):
    data = b"\x81" * size
    external = {"oid": syntax_oid(Syntax.UNIMARC), "content": ("octets", data)} | extra
    entry = codec.encode("NamedRecord", database | {"record": ("record", external)})
    reply = present_reply({"presentStatus": 0, "records": ("records", [entry])})
    assert reply.records == (Record(Syntax.UNIMARC, data),)
