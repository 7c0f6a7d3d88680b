import io
import zipfile

import pytest
from openpyxl import Workbook

from prober.errors import ProberError
from prober.target import Login, Probe

TOWN = ("Town Library", "cat.example.org:2100/books")


@pytest.mark.parametrize(
    "text",
    [
        "cat.example.org:2100/books Town Library",
        "# ours\n\n  tcp:CAT.example.org:2100/books\tTown\xa0Library  # asked in May\r\n",
        "cat.example.org:2100/books - Town Library",
        "```text\n\x1b[32mcat.example.org:2100/books\x1b[0m Town Library\n```\n",
        'z3950://cat.example.org:2100/books "Town Library"',
        "Town Library: cat.example.org:2100/books",
        "cat.example.org:2100/books,Town Library",
        "cat.example.org:2100/books , Town Library",
        "Town Library;cat.example.org:2100/books",
        "cat.example.org,2100,books,Town Library",
        "Town Library\tcat.example.org\t2100.0\tbooks",
        "cat.example.org 2100 books Town Library",
        "url\ncat.example.org:2100/books Town Library",
        "name,host,port,db\nTown Library,cat.example.org,2100,books",
        "# name,host,port,db\nTown Library,cat.example.org,2100,books",
        "host port db name\ncat.example.org  2100  books  Town Library",
        'sep=;\nBase;PORT;Server;Library\nbooks;"2,100";cat.example.org;Town Library',
        "Z39.50/SRU servers,,\n,,\nTitle, Host name ,Database\n\n"
        ' "Town Library" , cat.example.org:2100 , books \n,,',
        "Target\tHostname/Port\tDatabase\nTown Library\tcat.example.org:2100\tbooks",
        "name,host,port,db,url,type\n"
        "Town Library,cat.example.org,2100,books,https://www.example.org/,Public",
        "| Name | Address |\n|---|---|\n| Town Library | cat.example.org:2100/books |",
    ],
)
def test_one_target_written_many_ways(named, text):
    assert named(text) == [TOWN]


@pytest.mark.parametrize(
    "address",
    [
        "[::1]:210/a",
        "ssl:cat.example.org:2100/a+b",
        "https://[::1]:8443/sru?x-collection=a,b&x-view=c",
        "http://cat.example.org/",
    ],
)
def test_an_address_alone(named, address):
    assert named(address) == named(f'name,url\n,"{address}"') == [("", address)]


def test_every_column(read):
    z, sru = read(
        "Skip,Enabled,Tags,Password,Login,Protocol,DB,Port,Host\n"
        '"scan; Named Sets",no,"a, b",env:PW,ann,Z39.50,x,,::1\n'
        ",,,,,SRU,/sru,443,cat.example.org\n"
    )
    assert (str(z.address), z.login, z.tags) == ("[::1]:210/x", Login("ann", "env:PW"), ("a", "b"))
    assert (z.enabled, z.skips) == (False, (Probe.SCAN, Probe.NAMED_SETS))
    assert (str(sru.address), sru.enabled) == ("https://cat.example.org/sru", None)


def test_bad_rows_have_their_lines_and_stop_nothing(named):
    assert named(
        "name,host,port,db\n"
        '"Two\nlines",a.example.org,210,a\n'
        "B,b.example.org,99999,b\n"
        "C, and more,c.example.org,210,c\n"
        "D,TBD,,\n"
        '"E,e.example.org,210,e\n'
        '"F",f.example.org,210,f\n'
    ) == [
        ("Two lines", "a.example.org:210/a"),
        *(4, 5, 6),
        ('"E', "e.example.org:210/e"),
        ("F", "f.example.org:210/f"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no target"),
        ("name,url\n", "holds no target"),
        ("Dear all,\nsee below", "line 1: no address"),
        ("cat.example.org,210,a,ann,secret", "add a header row"),
        ("cat.example.org,books", "cannot tell a database from a name"),
        ("where,password\ncat.example.org/a,secret", "names no column host"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as xlsx"),
        (b"PK\x03\x04 and no more", "damaged workbook"),
    ],
)
def test_nothing_to_read(read, content, message):
    with pytest.raises(ProberError, match=message):
        read(content)


def test_a_workbook(read):
    book, file = Workbook(), io.BytesIO()
    book.active.append(["See", "https://www.example.org/help"])
    sheet = book.create_sheet("Ours")
    for row in (
        ["Our servers"],
        [],
        [None, "Library", "Host", "Port", "DB", "Password", "Active"],
        [None, "Town Library ", "cat.example.org", 2100.0, "books", 1234, False],
        [None, "Nowhere"],
    ):
        sheet.append(row)
    book.save(file)
    good, bad = read(file.getvalue())
    assert (good.name, str(good.address)) == TOWN
    assert (good.login.password, good.enabled) == ("1234", False)
    assert str(bad.place) == "row 5 of Ours"


def test_a_workbook_that_unpacks_too_far(read):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(65 * 2**20))
    with pytest.raises(ProberError, match="limit of 64 MiB"):
        read(file.getvalue())
