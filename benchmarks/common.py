"""What the benchmarks share. Each other module here has a `measure()` that yields rows."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    ours: str
    baseline: str
    ratio: float
    target: str


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several timings, after one untimed call that compiles and warms up."""
    work()
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def speed_row(what: str, ours: float, baseline: float, target: float) -> Row:
    """Compare two rates, in trials per second."""
    return Row(
        what, f"{ours:,.0f} trials/s", f"{baseline:,.0f} trials/s", ours / baseline, f"≥ {target:g}"
    )


def command(*arguments: object) -> tuple[float, float]:
    """Run psychsim as a process of its own. Returns its seconds and its peak megabytes."""
    start = time.perf_counter()
    words = [sys.executable, "-m", "psychsim", *map(str, arguments)]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"This failed: {' '.join(words)}")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return time.perf_counter() - start, usage.ru_maxrss / per_megabyte
