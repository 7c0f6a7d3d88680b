"""The examples in the manual do what it says."""

import re
import shlex
import sys
from contextlib import ExitStack
from pathlib import Path

from prober.catalog.habit_file import read_habits
from prober.cli import app
from prober.demo.catalogue import generate
from prober.demo.terms import subjects
from prober.profile.suite import read_suite
from prober.records.mapping import read_mapping
from prober.records.marc import to_iso2709
from prober.resources import resource
from prober.thesaurus.schemes import Schemes
from prober.thesaurus.zthes import zthes_xml
from prober.tomlfile import Table
from prober.xmltools import xml_bytes
from tests.support import real_servers

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.S)


def test_commands_and_library(prober, tmp_path):
    (tmp_path / "books.mrc").write_bytes(b"".join(map(to_iso2709, generate(400))))
    (tmp_path / "strict.toml").write_text(
        resource("data/habits/strict.toml").read_text().replace("false", "true")
    )
    (tmp_path / "partners.csv").write_text("name,url\nCollege,z.example.org:2100/main\n")
    (tmp_path / "subjects.xml").write_bytes(xml_bytes(zthes_xml({}, subjects().terms)))
    ports = {usual: str(real_servers.free_port()) for usual in ("2100", "2101", "8000")}
    script = "".join(blocks("commands.md", "console"))
    script = re.sub(r"\b(2100|2101|8000)\b", lambda found: ports[found[0]], script)
    with ExitStack() as stack:
        for command, shown in re.findall(r"^\$ prober (.*)\n((?:[^$\n].*\n)*)", script, re.M):
            words = shlex.split(command)
            if words[-1] == "&":
                serve = [sys.executable, "-m", "prober", *words[:-1]]
                port = int(words[words.index("--port") + 1])
                stack.enter_context(real_servers.running(serve, tmp_path, port))
                continue
            ran = prober(*words)
            assert ran.status == 0, (command, ran.err)
            for piece in re.split(r"\n|\.\.\.", shown):
                assert piece in ran.out, command
    names = [c.name or c.callback.__name__ for c in app.registered_commands]
    for name in (*names, *(group.name for group in app.registered_groups)):
        assert re.search(rf"^\$ prober {name}\b", script, re.M)
    exec(*blocks("library.md", "python"), {})


def test_files(tmp_path):
    def table(page):
        return Table.parse(*blocks(page, "toml"), page)

    assert read_mapping(table("catalog.md")).parts(4) == (4, 5)
    assert read_habits(table("habits.md")).count_cap == 10000
    assert len(read_suite(table("probing.md")).requirements) == 3
    (tmp_path / "schemes.toml").write_text(*blocks("thesaurus.md", "toml"))
    assert Schemes(tmp_path / "schemes.toml").known("ГРНТИ").use == 20


def test_every_habit_is_described():
    page = (DOCS / "habits.md").read_text()
    assert [key for key in vars(read_habits(Table.parse("", ""))) if f"`{key}`" not in page] == []
