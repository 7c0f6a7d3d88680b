"""Each habit, as YAZ's client meets it."""

import asyncio
import time

import pytest

from prober.catalog.habit_file import read_habits
from prober.errors import ProberError
from prober.query import parse_pqf
from prober.session.errors import SessionError
from prober.session.interface import Retrieval
from prober.target import parse_target
from prober.tomlfile import Table
from prober.z3950.client import Z3950Session
from tests.support.catalogs import served
from tests.support.real_servers import yaz_client, zoomsh_counts


@pytest.mark.parametrize(
    ("habits", "expected"),
    [
        ('refuse = ["5=1"]', {"@5=1 red": "120", "@5=2 red": 3}),
        ('refuse = ["3=1 6=3"]', {"@3=1 @6=3 red": "123", "@6=3 red": 1}),
        ('refuse = ["6=*", "1=omitted"]', {"@1=4 @6=1 red": "113", "red": "116"}),
        ('refuse_with = {"1=31 4=4" = 114}', {"@1=31 @4=4 1990": "114", "@1=31 1990": 1}),
        ("uses = [4]\ndiagnostic = 2", {"@1=21 maps": "2", "@1=4 red": 3}),
        ('ignore = ["1=4 5=1"]', {"@1=4 @5=1 re": 0, "@5=1 re": 3}),
        ('uses = [4]\nunknown_use = "keyword"', {"@1=21 orlov": 1, "@1=4 orlov": 0}),
        ('unknown_use = "nothing"', {"@1=9999 red": 0}),
        ('unknown_use = "everything"', {"@1=9999 zz": 5}),
        ('unknown_values = "ignore"', {"@6=9 @99=1 red": 3}),
        ('replace = {"5=omitted" = "5=1", "1=42" = "1=4"}', {"@1=42 re": 3, "@5=100 re": 0}),
        ('find_nothing = ["6=*"]', {"@6=1 red": 0, "red": 3}),
        ("limiters = [31]", {"@1=31 1990": "3", "@and red @1=31 1990": 1}),
        ('lacks = ["not"]\nmost_terms = 2', {"@not a b": "110", "@or @or a b c": "6"}),
        ("count_cap = 2", {"red": 2, "orlov": 1}),
        ("busy_every = 2\nbusy_diagnostic = 13", {"red": 3, "orlov": "13"}),
        ('query_encoding = "windows-1251"', {"мир": 0, r"\xec\xe8\xf0": 1}),
        ('hangs_up_on = ["or"]', {"@or a b": "10004"}),
    ],
)
def test_searches(engine, habits, expected):
    with served(engine, habits) as address:
        assert dict(zip(expected, zoomsh_counts(address, list(expected)), strict=True)) == expected


def test_invented_counts(engine):
    with served(engine, 'counts = "invented"') as address:
        assert len(set(zoomsh_counts(address, ["zza", "zzb", "zzc"]))) == 3


@pytest.mark.parametrize("habits", ['hangs_up_on = "refusal"', "drop_every = 2"])
def test_hanging_up(engine, habits):
    with served(engine, habits) as address:
        out = yaz_client(f"open {address}", "find red", "find @attr 1=9999 a", "find orlov")
    assert "[114]" in out
    assert "closed connection" in out


def test_false_claims_and_none(engine, prober):
    with served(engine, "uses = [4]\nclaims = [7]") as address:
        titles = [index["title"] for index in prober("explain", address, "--json").json["indexes"]]
        assert (titles, zoomsh_counts(address, ["@1=7 a"])) == (["Title", "ISBN"], ["114"])
    with served(engine, "explain = false") as address:
        assert prober("explain", address, "--json").json["indexes"] == []


def test_login_and_any_database(engine):
    with served(engine, 'login = "ann/s3"\nany_database = true') as address:
        assert zoomsh_counts(address + "x", ["red"], "set user ann", "set password s3") == [3]
        assert "code=1011" in yaz_client(f"open {address}")


def test_seats_slowness_and_records(engine):
    habits = "connections = 1\ndelay = 0.05\nmost_records = 2\n"
    habits += 'syntax = "sutrs"\nrecord_encoding = "koi8-r"'

    async def run(address):
        one, other = (Z3950Session(parse_target(address)) for _ in range(2))
        started = time.monotonic()
        reply = await one.search(parse_pqf("red"), Retrieval(3, syntax="usmarc"))
        assert time.monotonic() - started >= 0.05
        assert [record.syntax for record in reply.records] == ["sutrs", "sutrs"]
        assert "мир".encode("koi8-r") in (await one.fetch(Retrieval(1, 3))).records[0].data
        with pytest.raises(SessionError, match="too many sessions"):
            await other.search(parse_pqf("red"))
        await one.close()
        assert (await other.search(parse_pqf("red"))).hits == 3
        await other.close()

    with served(engine, habits) as address:
        asyncio.run(run(address))


@pytest.mark.parametrize("line", ['refuse = ["5"]', "dely = 1", 'counts = "odd"', "count_cap = -1"])
def test_a_bad_file_names_its_line(line):
    with pytest.raises(ProberError, match="h, line 2"):
        read_habits(Table.parse(f'name = "x"\n{line}', "h"))
