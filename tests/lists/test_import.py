import re
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prober.lists.entry import Entry, Place
from prober.lists.plan import plan_import
from prober.resources import table
from prober.store.cache import Cache
from prober.target import Login, Target, parse_target

MANUAL = Path(__file__).parents[2] / "docs" / "targets.md"


@pytest.fixture
def imported(prober):
    def run(text, *options):
        Path("list").write_text(text)
        return prober("targets", "import", "list", *options)

    return run


def register():
    with Cache("prober.db") as cache:
        return {target.name: target for target in cache.targets()}


@pytest.mark.parametrize(
    ("name", "count"), [("koha-en.sql", 5), ("pazpar2-edu.xml", 45), ("sru-servers.json", 7)]
)
def test_the_samples_import_whole_and_once(prober, samples, name, count):
    command = ("targets", "import", samples / "targets" / name)
    assert f"{count} added, 0 updated, 0 skipped" in prober(*command).out
    assert prober(*command).out == f"0 added, 0 updated, {count} skipped ({count} unchanged)\n"
    assert len(register()) == count


def test_each_entry_is_accounted_for(prober, imported):
    prober("targets", "add", "a.example.org/1", "--name", "A")
    prober("targets", "add", "a.example.org/2")
    text = "a.example.org/1 A\na.example.org/2 B\na.example.org/3 A\nA.example.org:210/3\nwhat\n"
    before = register()
    dry = imported(text, "--json", "--dry-run")
    assert register() == before
    ran = imported(text, "--json")
    assert (ran.status, ran.lines) == (0, dry.lines)
    assert [(e["line"], e["name"], e["action"], e["cause"], e["reason"]) for e in ran.lines] == [
        (1, "A", "skipped", "unchanged", "unchanged"),
        (2, "B", "updated", None, "changed its name"),
        (3, "A (2)", "added", None, "the name A is taken"),
        (4, "A (2)", "skipped", "duplicate", "the same address as line 3"),
        (5, None, "skipped", "bad", "no address: write host:port/database or a URL"),
    ]
    assert ran.err == "1 added, 1 updated, 3 skipped (1 unchanged, 1 duplicate, 1 bad)\n"
    assert "0 added, 0 updated" in imported(text).out


def test_neither_a_dry_run_nor_a_failure_creates_the_cache(imported):
    assert "line 1: added" in imported("cat.example.org/a", "--dry-run").out
    assert imported("nothing").status == 2
    assert not Path("prober.db").exists()


def test_two_targets_swap_names(imported):
    imported("a.example.org/1 A\na.example.org/2 B")
    imported("a.example.org/1 B\na.example.org/2 A")
    assert {name: t.address.database for name, t in register().items()} == {"B": "1", "A": "2"}


ADDRESSES = st.sampled_from([parse_target(f"cat.example.org/{n}").address for n in range(5)])
NAMES = st.sampled_from(["", "A", "B", "A (2)", "A (3)", "cat.example.org:210/1"])


@given(st.dictionaries(NAMES.filter(bool), ADDRESSES), st.lists(st.tuples(ADDRESSES, NAMES)))
def test_names_settle_at_the_first_import(held, listed):
    known = {address: Target(name, address) for name, address in held.items()}
    entries = [Entry(Place(n), *entry) for n, entry in enumerate(listed)]
    known |= {o.target.address: o.target for o in plan_import(entries, list(known.values()))}
    assert len({target.name for target in known.values()}) == len(known)
    assert all(o.fate.is_skipped for o in plan_import(entries, list(known.values())))


def test_what_the_user_set_stays_unless_the_file_speaks(prober, imported):
    options = shlex.split("--name Mine --tag t --skip scan --user ann --password pw")
    prober("targets", "add", "cat.example.org/a", *options)
    prober("targets", "disable", "Mine")
    before = register()
    imported("name,url,tags,enabled,skip,user,password\n,cat.example.org/a,,,,ann,########")
    assert register() == before
    imported("url,tags,enabled,user,password\ncat.example.org/a,u,yes,bo,env:PW", "--tag", "v")
    mine = register()["Mine"]
    assert (mine.tags, mine.enabled, mine.skips) == (("t", "u", "v"), True, ("scan",))
    assert mine.login == Login("bo", "env:PW")


def test_the_register_comes_back_from_its_json(prober, imported):
    prober("targets", "add", "ssl:[::1]:2100/a", "--name", "Ж, 1", "--tag", "t", "--skip", "sort")
    prober("targets", "add", "https://cat.example.org/sru?x-a=1,2")
    prober("targets", "disable", "--tag", "t")
    listed = prober("targets", "list", "--json").out
    imported(listed, "--db", "other.db")
    assert prober("targets", "list", "--json", "--db", "other.db").out == listed


def test_indexes_become_claims(prober, imported):
    text = '<settings target="cat.example.org/a"><set name="pz:cclmap:ti" value="u=4"/></settings>'
    imported(text)
    assert prober("check", "cat.example.org/a", "@attr 1=4 x", "--json").json["basis"] == "claimed"
    assert "1 unchanged" in imported(text).out
    assert "changed its claims" in imported(text.replace("u=4", "u=5")).out
    imported("cat.example.org/b")
    assert "no profile" in prober("show", "cat.example.org/b").err


@pytest.mark.parametrize(
    "text",
    [
        "https://ann:hunter2@cat.example.org/a?apikey=hunter2",
        "ann:hunter2@cat.example.org:99999/a",
        "https://ann:12/hunter2@cat.example.org/a",
        "ann.b/hunter2@cat.example.org:210/a",
        "cat.example.org/sru?apikey=hunter2",
        "cat.example.org/a ann/hunter2",
        "cat.example.org/a password=hunter2",
        "cat.example.org,210,a,ann,hunter2",
        "user=ann,password=hunter2,tcp:cat.example.org:210/a",
        "url,port,protocol,skip,enabled\nx.example.org,hunter2\nx.example.org,,hunter2\n"
        "x.example.org,,,hunter2\nx.example.org,,,,hunter2\nhunter2",
        'url,password,name\na.example.org/a,,"open\nb.example.org/b,hunter2,B',
        "name,url\nhttp://cat.example.org/a?key=hunter2,http://cat.example.org/a",
        '{"https://ann:hunter2@cat.example.org/a": {}}',
        '{"name": "A", "password": "hunter2.example"}',
        '[{"url": "cat.example.org/a", "password": hunter2}]',
        '<settings><set name="pz:authentication" value="a&hunter2;"/></settings>',
        "INSERT INTO z3950servers (host, password) VALUES ('cat.example.org, 'hunter2');",
    ],
)
def test_no_secret_is_printed(prober, imported, text):
    runs = imported(text, "--dry-run"), imported(text, "--json"), prober("targets", "list")
    assert not any("hunter2" in ran.out + ran.err for ran in runs)


def test_text_from_a_file_cannot_drive_the_terminal(imported):
    assert "\x1b" not in imported("name,url\n\x1b[2J,cat.example.org/a", "--dry-run").out


def test_thousands(imported):
    text = "".join(f"h{n}.example.org/a Library\n" for n in range(3000))
    assert "3000 added" in imported(text).out
    assert "3000 unchanged" in imported(text).out


def test_set_enable_and_disable(prober):
    def targets(line):
        return prober("targets", *shlex.split(line))

    targets("add cat.example.org/a --name A --tag x --skip scan,sort --user ann --password p")
    targets("add cat.example.org/b --name B")
    changed = targets("set A --name C --tag y --untag x --unskip scan --password q --json").json
    assert (changed["name"], changed["tags"], changed["skips"]) == ("C", ["y"], ["sort"])
    assert register()["C"].login == Login("ann", "q")
    assert targets("set C --no-login --json").json["has_login"] is False
    assert targets("disable B --tag y").out == "Disabled B\nDisabled C\n"
    assert targets("enable B nobody").status == 2
    assert not register()["B"].enabled
    assert targets("enable C --json").json["enabled"] is True
    assert targets("list --tag y --json").json["name"] == "C"
    assert re.search(r"z3950 +y +yes +sort", targets("list").out)
    for line, message in {
        "set C": "nothing to set",
        "set C --name B": "is taken",
        "set C --skip dance": "no probe is named",
        "set C --untag z": "has no tag",
        "set C --tag ' '": "not blank",
        "set C --no-login --user ann": "either",
        "disable": "name a target",
        "list --tag z": "no target has the tag",
    }.items():
        assert message in targets(line).err


def test_the_manual(prober):
    page = MANUAL.read_text()
    Path("partners.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.S)[1])
    for command, shown in re.findall(r"^\$ prober (.*)\n((?:[^$`\n].*\n)*)", page, re.M):
        ran = prober(*shlex.split(command))
        assert ran.status == 0, command
        assert shown in ran.out
    assert [f for f in table("data/columns.toml") if f"`{f}`" not in page] == []
