"""How long `prober --help` takes, beside a Python that does nothing.

python -m benchmarks.startup
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path


def median_seconds(*command):
    times = []
    for _ in range(21):
        started = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


if __name__ == "__main__":
    print(
        f"prober --help  {median_seconds(Path(sys.executable).with_name('prober'), '--help'):.3f} s"
    )
    print(f"python -c pass {median_seconds(sys.executable, '-c', 'pass'):.3f} s")
