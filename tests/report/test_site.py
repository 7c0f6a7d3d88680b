import re
import subprocess
from pathlib import Path

import pytest
from lxml import html

from prober.demo.catalogue import generate
from prober.report.rendering import page_name
from tests.support import real_servers
from tests.support.catalogs import engine_for, served

REPORTS = Path("reports")


def recorded(name):
    """Each line that searches, with the count or the diagnostic that is shown beside it."""
    page = html.fromstring((REPORTS / page_name(name)).read_text())
    found = {}
    for figure in page.xpath("//article/figure"):
        outcome, line = figure.xpath("string(.//b)"), figure.xpath("string(pre)")
        if said := re.search(r"^([\d,]+) hit|\((?:bib-1|srw) (\d+)", outcome):
            found[line] = int(said[1].replace(",", "")) if said[1] else said[2]
    return {
        line: seen for line, seen in found.items() if not re.search("'sort |sortBy|[sS]can", line)
    }


def repeated(line, **variables):
    done = subprocess.run(
        ["sh", "-c", line],
        capture_output=True,
        timeout=30,
        env={"PATH": "/usr/bin:/bin"} | variables,
    )
    out = done.stdout.decode("utf-8", "replace")
    if refused := re.search(r"error: .*?\([^()]*?:(\d+)\)|diagnostic/1/(\d+)", out):
        return refused[1] or refused[2]
    return int(re.search(r"(?:: |numberOfRecords>)(\d+)(?: hits|<)", out)[1])


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_the_lines_get_the_recorded_results_from_zebra(prober, zebra, scheme):
    real_servers.need("zoomsh", "curl")
    address = f"{scheme}127.0.0.1:{zebra}/Default"
    prober("audit", address)
    prober("report")
    lines = recorded(address)
    assert len(lines) > 50
    assert {line: repeated(line) for line in lines} == lines


def test_lines_with_a_login_an_odd_database_and_another_encoding(prober):
    real_servers.need("zoomsh")
    russian = [r for r in generate(1500) if not r.first("245", "a").isascii()]
    habits = 'uses = [4]\nlogin = "anna/s3cret"\nquery_encoding = "cp1251"\nany_database = true'
    with (
        engine_for([r for r in russian if "а" in r.first("245", "a")]) as engine,
        served(engine, habits) as at,
    ):
        address = at.replace("Default", "it's $(touch pwned), `x`")
        prober("targets", "add", address, "--name", "odd", "--user", "anna", "--password", "s3cret")
        prober("audit", "odd")
        prober("report")
        lines = dict(list(recorded("odd").items())[:25])
        assert {line: repeated(line, Z_USER="anna", Z_PASSWORD="s3cret") for line in lines} == lines
    assert any("\\xe" in line for line in lines)
    assert not Path("pwned").exists()
    assert not any(re.search("s3cret|anna", page.read_text()) for page in REPORTS.rglob("*.html"))


def files():
    return {str(p.relative_to(REPORTS)): p.read_text() for p in REPORTS.rglob("*") if p.is_file()}


def test_only_its_own_files_are_replaced_or_deleted(prober):
    for number, name in enumerate(("old", "kept", "../../out", "CON", "con", "Kept")):
        prober("targets", "add", f"127.0.0.1:1/{number}", "--name", name)
    assert prober("report", "--json").json == {"index": "reports/index.html", "targets": 6}
    assert len({name.lower() for name in files()}) == 7
    (REPORTS / "targets/copy.html").write_text(files()["targets/old.html"])
    (REPORTS / "notes.txt").write_text("mine")
    prober("targets", "remove", "old")
    prober("report")
    assert {"targets/copy.html", "notes.txt", "targets/old.html"} - set(files()) == {
        "targets/old.html"
    }
    (REPORTS / "index.html").write_text("my own home page")
    before, ran = files(), prober("report")
    assert (ran.status, "is not from a report" in ran.err, files()) == (2, True, before)


def test_a_failure_leaves_the_old_report_whole(prober, monkeypatch):
    prober("targets", "add", "127.0.0.1:1/a")
    prober("report")
    before = files()
    prober("targets", "add", "127.0.0.1:1/b")

    def disk_is_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("prober.report.site.front_page", disk_is_full)
    ran = prober("report")
    assert (ran.status, "No space left" in ran.err, files()) == (2, True, before)


def test_many_targets_are_shared_between_processes(prober):
    Path("list").write_text("".join(f"127.0.0.1:1/db{n}\n" for n in range(210)))
    prober("targets", "import", "list")
    assert prober("report").status == 0
    assert len(files()) == 211
