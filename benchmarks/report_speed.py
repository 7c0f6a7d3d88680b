"""The report on 3,000 targets: the time to write it, and to filter its front page.

python -m benchmarks.report_speed [TARGETS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.big_cache import fill
from tests.support.browsing import chromium, watched_page

_TIMED = """async ([selector, value]) => {
    const started = performance.now(), control = document.querySelector(selector);
    control.value = value;
    control.dispatchEvent(new Event(value === null ? "click" : "input", {bubbles: true}));
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return performance.now() - started;
}"""
_STEPS = [
    *(("[name=text]", text) for text in ("l", "library-1", "library-12", "")),
    ("[name=capability]", "5"),
    ("[name=tag]", "t3"),
    ("[data-sort=name]", None),
    ("[data-sort='13']", None),
]


def main(targets):
    with tempfile.TemporaryDirectory() as scratch:
        cache, out = fill(Path(scratch, "prober.db"), targets), Path(scratch, "report")
        started = time.perf_counter()
        command = [sys.executable, "-m", "prober", "report", "--db", cache, "--out", out]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        assert status == 0
        seconds = time.perf_counter() - started
        size = sum(page.stat().st_size for page in out.rglob("*.html")) / 1e6
        front = (out / "index.html").stat().st_size / 1e6
        print(f"{targets:,} targets: {seconds:.1f} s, {size:.0f} MB, front page {front:.1f} MB")
        cpu = usage.ru_utime + usage.ru_stime
        print(f"{cpu:.0f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB in the largest process")
        with chromium() as browser, watched_page(browser, out.as_uri()) as page:
            started = time.perf_counter()
            page.goto(f"{out.as_uri()}/index.html")
            print(f"opened in {time.perf_counter() - started:.1f} s")
            print("filters and sorts, ms:", [round(page.evaluate(_TIMED, step)) for step in _STEPS])


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)
