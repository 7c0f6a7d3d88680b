from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prober.errors import ProberError
from prober.lists.formats import read_list
from prober.profile.claims import Index
from prober.query.tree import Attribute
from prober.target import Login

TOWN = ("Town", "cat.example.org:210/a")

KOHA = r"""-- MySQL dump
/*!40101 SET NAMES utf8mb4 */;
INSERT INTO `branches` VALUES ('x','it''s; INSERT INTO z3950servers VALUES (1)');
CREATE TABLE `z3950servers` (
  `id` int(11) NOT NULL COMMENT 'a, (b',
  `servername` longtext, `host` varchar(255), `port` int(11), `db` varchar(255),
  `servertype` enum('zed','sru'), `password` varchar(255), `userid` varchar(255),
  PRIMARY KEY (`id`)
);
INSERT INTO `z3950servers` VALUES (1,'St John\'s; -- #1','::1',210,'a','zed','p\\''w ','ann'),
(2,'Short'),
(3,_utf8'Ann''s',"ssl:cat.example.org",NULL,'b',DEFAULT,NULL,NULL);
# by hand
insert ignore into koha.z3950servers (host, port, db, servertype, sru_options, sru_fields) values
('cat.example.org', 8443, 'sru?x=1&apikey=k', 'sru', 'sru=https', 'title=dc.title,isbn='),
('https://[::1]', '443', '/sru', 'sru', 'sru_version=1.1, user=bo, password=pw', NULL),
(CONCAT('a', 'b'), 210, 'a', 'zed', '', '');
INSERT INTO z3950servers SET host='cat.example.org', db='c';
INSERT INTO z3950servers (host, db) SELECT 'cat.example.org', 'd' FROM DUAL WHERE NOT EXISTS (x);
"""

PAZPAR2 = """<?xml version="1.0"?>
<service xmlns="http://www.indexdata.com/pazpar2/1.0">
<settings target="cat.example.org:210/a">
  <set name="pz:name" value="Town"/>
  <set name="pz:cclmap:ti" value="1=5,6 s=al"/>
  <set name="pz:authentication" value="ann/pw"/>
  <set target="cat.example.org:210/b#2" name="pz:authentication" value="ann staff pw"/>
  <set target="cat.example.org:210/b#2" name="pz:allow" value="1"/>
</settings>
<settings name="pz:allow" value="0"><set target="cat.example.org:210/*"/></settings>
<settings target="*"><set name="pz:cclmap:ti" value="u=4 t=r"/></settings>
<settings target="web">
  <set name="pz:url" value="cat.example.org:8080/sru"/><set name="pz:sru" value="get"/>
  <set name="pz:extra_args" value="x-a=1&amp;wskey=k"/>
  <set name="pz:authentication" value="ann/pw"/>
  <set name="pz:cclmap:ti" value="1=dc.title" precedence="1"/>
  <set name="pz:cclmap:ti" value="u=9"/>
</settings>
<settings target="cat.example.org/solr"><set name="pz:sru" value="solr"/></settings>
</service>"""


def explain(host="cat.example.org", port=210, database="a", server="", more=""):
    return (
        f'<explain xmlns="http://explain.z3950.org/dtd/2.0/"><serverInfo {server}>'
        f"<host>{host}</host><port>{port}</port><database>{database}</database>{more}</serverInfo>"
        "<databaseInfo><title>Town</title></databaseInfo><indexInfo><index><title>T</title>"
        '<map><attr type="1">4</attr></map></index></indexInfo></explain>'
    )


@pytest.mark.parametrize(
    "text",
    [
        '[{"id": "t", "Name": "Town", "host": "cat.example.org", "port": 210.0, "db": "a"}]',
        '{"name": "Town", "url": "cat.example.org/a", "status": null, "tags": []}',
        '{"Town": {"host": "cat.example.org", "port": "210", "databaseName": "a"}}',
        '{"cat.example.org/a": {"name": "Town"}}',
        '{"Town": "cat.example.org/a"}',
        '{"url": "https://example.org/", "ours": [{"name": "Town", "url": "cat.example.org/a"}]}',
        '{"version": 1, "targets": {"Town": {"url": "cat.example.org/a"}}}',
        '{"data": {"servers": ["cat.example.org/a Town"]}}',
        '[{"name": "Town", "connection": {"host": "cat.example.org", "databases": ["a"]}}]',
        '[["name", "url"], ["Town", "cat.example.org/a"]]',
        '// ours\n[{"name": "Town", /* new */ "url": "cat.example.org/a",},]',
    ],
)
def test_json_of_many_shapes(named, text):
    assert named(text) == [TOWN]


def test_bad_json_entries_have_their_lines(named):
    good = '{"name": "Town", "url": "cat.example.org/a"}'
    assert named(f'[\n{{"name": "x"}},\n{good},\n7]') == [2, TOWN, 4]
    assert named(f'{{"name": oops\n{good}\n\n{{"port": 1}}\n') == [1, TOWN, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested deeper"),
        ('[\n{"url": "cat.example.org/a"}\n{}]', "line 3: not valid JSON"),
        ('\n<?xml version="1.0"?>\n<settings>\n<set value="a&b"/>', "at line 4.*&amp;"),
        ("<html><body/></html>", "neither pazpar2"),
        ("INSERT INTO branches VALUES (1);", "not for Koha's table"),
        ("INSERT INTO z3950servers VALUES (1, 'cat.example.org');", "--complete-insert"),
        ("INSERT INTO z3950servers (host) VALUES ('cat.example.org);", "never closed"),
    ],
)
def test_nothing_to_read(read, text, message):
    with pytest.raises(ProberError, match=message):
        read(text)


def test_koha(read, named):
    assert named(KOHA) == [
        ("St John's; -- #1", "[::1]:210/a"),
        11,
        ("Ann's", "ssl:cat.example.org:210/b"),
        ("", "https://cat.example.org:8443/sru?x=1"),
        ("", "https://[::1]/sru"),
        17,
        ("", "cat.example.org:210/c"),
        ("", "cat.example.org:210/d"),
    ]
    first, _, _, keyed, with_options, *_ = read(KOHA)
    assert first.login == Login("ann", "p\\'w ")
    assert keyed.login == Login(parameters="apikey=k")
    assert keyed.indexes == (Index("title", ("dc.title",)),)
    assert with_options.login == Login("bo", "pw")


def test_a_koha_dump_that_names_no_columns(named):
    assert named(
        "INSERT INTO `z3950servers` VALUES (1,'cat.example.org',210,'a','','','Town',0,1,'USMARC',"
        "0,'zed','utf8','biblio',NULL,NULL,NULL,NULL);"
    ) == [TOWN]


def test_pazpar2(read, named):
    assert named(PAZPAR2) == [
        TOWN,
        ("", "cat.example.org:210/b"),
        ("web", "http://cat.example.org:8080/sru?x-a=1"),
        19,
    ]
    a, b, web, _ = read(PAZPAR2)
    assert (a.enabled, b.enabled, web.enabled) == (False, True, None)
    assert (a.login, b.login) == (Login(token="ann/pw"), Login("ann", "pw", "staff"))
    assert web.login == Login("ann", "pw", parameters="wskey=k")
    assert a.indexes[0].attributes == (Attribute(1, 5), Attribute(1, 6))
    assert b.indexes[0].attributes == (Attribute(1, 4),)
    assert web.indexes == (Index("ti", ("dc.title",)),)


def test_zeerex(read, named):
    account = "<authentication><user>ann</user><password>pw</password></authentication>"
    (one,) = read(explain(more=account))
    assert (one.login, one.indexes[0].attributes) == (Login("ann", "pw"), (Attribute(1, 4),))
    records = (
        explain(),
        explain("::1", server='protocol="Z39.50" transport="ssl"'),
        explain(port=8443, database="/sru?x=1", server='protocol="SRU" transport="https"'),
        explain(host=""),
    )
    assert named("<all>{}</all>".format("\n".join(records))) == [
        TOWN,
        ("Town", "ssl:[::1]:210/a"),
        ("Town", "https://cat.example.org:8443/sru?x=1"),
        4,
    ]
    for record in (explain(port=443), escape(explain(port=443))):
        reply = f"<explainResponse><record><recordData>{record}</recordData></record>"
        assert named(reply + "</explainResponse>") == [("Town", "https://cat.example.org/a")]


@settings(max_examples=300)
@given(
    st.sampled_from(
        [
            KOHA,
            PAZPAR2,
            explain(),
            'name,url,tags\n"A, B",https://ann:pw@cat.example.org/a?key=1,x\n',
            "cat.example.org 210 a Town\n[::1]:210/a,B\n",
            '{"a": {"host": "cat.example.org", "params": {"x": 1}, "skips": ["scan"]}}',
        ]
    ),
    st.data(),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, text, data):
    at = data.draw(st.integers(0, len(text)))
    noise = data.draw(st.text("\"'`,;:()[]{}<>\\/@#=\n\t \0²é", max_size=3)).encode("latin-1")
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(
        text[:at].encode() + noise + text[at + data.draw(st.integers(0, 30)) :].encode()
    )
    try:
        assert read_list(path).items
    except ProberError as error:
        assert "cannot import" in str(error)
