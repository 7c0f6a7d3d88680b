"""`prober serve`, and the command, as processes of their own."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import httpx


def command(folder, *words):
    line = [sys.executable, "-m", "prober", *map(str, words), "--db", "prober.db"]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True, timeout=120)


@dataclass
class Running:
    url: str
    gateway: str
    http: httpx.Client
    process: subprocess.Popen

    def get(self, path, **parameters):
        return self.http.get(f"/api/v1/{path}", params=parameters)


@contextmanager
def service(folder, *options):
    line = [
        sys.executable,
        "-m",
        "prober",
        "serve",
        "--port=0",
        "--gateway-port=0",
        "--db=prober.db",
    ]
    log = folder / "serve.log"
    with (
        log.open("a") as errors,
        subprocess.Popen(
            [*line, *map(str, options)],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process,
    ):
        guard = threading.Timer(60, process.kill)
        guard.start()
        said = "".join(process.stdout.readline() for _ in range(4))
        guard.cancel()
        try:
            assert "Gateway" in said, log.read_text()
            url, gateway = re.search(
                r"(http://\S+)/\n.*Gateway +(\S+)/TARGET,", said, re.S
            ).groups()
            with httpx.Client(base_url=url, trust_env=False, timeout=30) as http:
                yield Running(url, gateway, http, process)
        finally:
            process.terminate()
            try:
                process.wait(20)
            finally:
                process.kill()
    assert (process.returncode, "Traceback" in log.read_text()) == (0, False), log.read_text()
