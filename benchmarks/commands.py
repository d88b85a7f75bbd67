"""How long the commands keep a user waiting, against importing the libraries that they use."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.common import Row, best_seconds, command


def measure() -> Iterator[Row]:
    importing = [sys.executable, "-c", "import numba, pandas, seaborn"]
    baseline = best_seconds(lambda: subprocess.run(importing, check=True))
    with tempfile.TemporaryDirectory() as out:
        into = "--out", out, "--overwrite"
        for words, rest, target in (
            ("--help", (), 1),
            ("check roving", (), 1),
            ("run roving", into, 15),
            ("power roving", ("--compare", "blocked,roved", *into), 60),
        ):
            seconds = min(command(*words.split(), *rest)[0] for _ in range(2))
            imports = f"{baseline:.1f} s to import its libraries"
            yield Row(
                f"`{words}`", f"{seconds:.1f} s", imports, seconds / baseline, f"≤ {target} s"
            )
