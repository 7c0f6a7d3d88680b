import csv

import pytest

from prober.explain.document import read_explain_file
from prober.query.bib1 import numbered
from tests.support import real_servers

ZEEREX = """<?xml version="1.0" encoding="UTF-8"?>
<z:explain xmlns:z="http://explain.z3950.org/dtd/2.0/" xmlns="http://explain.z3950.org/dtd/2.1/">
<databaseInfo><title>Другое</title><title primary="true">Каталог</title></databaseInfo>
<indexInfo>
  <index search="true"><map>
    <attr type="1">14</attr><attr type="3">*</attr><attr type="4">1, 2,108</attr>
  </map></index>
  <index><map><attr type="1">docid</attr></map>
    <map><attr type="1" set="gils">2000</attr></map></index>
  <index search="false"><map><name set="eg">eg.author</name></map></index>
  <index><map><name set="dc">title</name></map>
    <configInfo><supports type="relation">all</supports></configInfo></index>
</indexInfo></z:explain>"""


def test_every_sample_gives_its_index_count(samples, prober):
    with (samples / "SOURCES.tsv").open() as sources:
        rows = list(csv.DictReader(sources, delimiter="\t", quoting=csv.QUOTE_NONE))
    expected = {
        r["file"]: int(r["index elements"]) for r in rows if r["file"].startswith("explain/")
    }
    found = {
        f"explain/{path.name}": len(prober("explain", path, "--json").json["indexes"])
        for path in (samples / "explain").iterdir()
    }
    assert found == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_zeerex_quirks(tmp_path, encoding):
    (tmp_path / "e.xml").write_text(ZEEREX, encoding)
    explain = read_explain_file(tmp_path / "e.xml")
    udc, local, author, title = explain.indexes
    assert explain.title == "Каталог"
    assert udc.covers(numbered("1=14 3=2 4=108"))
    assert not udc.covers(numbered("1=14 4=6"))
    assert [(use.value, use.set[-2:]) for use in local.uses] == [("docid", ".1"), (2000, ".5")]
    assert (author.names, author.search) == (("eg.author",), False)
    assert (title.names, title.relations) == (("dc.title",), ("all",))


@pytest.mark.parametrize("syntax", ["xml", "sutrs"])
def test_zebras_classic_explain_as_text(zebra, tmp_path, syntax):
    shown = real_servers.zoomsh(
        f"connect 127.0.0.1:{zebra}/IR-Explain-1",
        f"set preferredRecordSyntax {syntax}",
        "search @attrset exp1 @and @attr 1=1 attributedetails @attr 1=3 Default",
        "show 0 1",
    )
    (tmp_path / "e").write_text(shown.split("schema=unknown\n")[1].replace("ZOOM>", ""))
    uses = {use.value for index in read_explain_file(tmp_path / "e").indexes for use in index.uses}
    assert uses == {4, 21, 31, 54, 1003, 1016, "Date-publication"}


@pytest.mark.parametrize(
    ("content", "cause"), [("<explain>", "not well-formed"), ("<html/>", "no Explain record")]
)
def test_a_bad_file(prober, tmp_path, content, cause):
    (tmp_path / "e.xml").write_text(content)
    ran = prober("explain", "e.xml")
    assert (ran.status, cause in ran.err) == (2, True)


@pytest.mark.parametrize("path", ["missing.xml", "saved/explain", "./a.b/c", "/no/such.file"])
def test_a_mistyped_path_is_not_taken_for_a_host(prober, path):
    assert "is not a file" in prober("explain", path).err
