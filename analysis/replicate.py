"""Run the four replication scripts, and write one page from their output."""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from PIL import Image

from psychsim.engine.workers import ONE_THREAD

PAPERS = ("higgins_herzog", "li_dayan", "moazzezi", "sundareswaran_vaina")
SLOWEST_FIRST = ("moazzezi", "li_dayan", "higgins_herzog", "sundareswaran_vaina")
INTRODUCTION = """\
# Replication

Each row tests a claim of a paper on psychsim's own models. A claim that fails stays, with what is
known of why. The papers leave out weights and constants, so the criteria are ours, and the
[model pages](models/) say which other choices are. The criteria were not registered in advance,
and the models' defaults were tuned with these papers in hand: this checks the models, and is no
independent test of the theories.

    make replicate    # the four scripts of analysis/, into results/replication

This page is their output, from `python analysis/replicate.py --out results/replication {options}
--page docs/replication.md`. Values and figures are from seed {seed}.
"""


def _claims(folder: Path) -> list[dict[str, str]]:
    with (folder / "claims.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _paper(folders: dict[int, Path], figures: Path) -> Iterator[str]:
    """One paper's part of the page, from its output under each seed. Copies its figures."""
    first = next(iter(folders.values()))
    about = json.loads((first / "about.json").read_text(encoding="utf-8"))
    runs = {seed: _claims(folder) for seed, folder in folders.items()}
    claims = next(iter(runs.values()))
    held = sum(claim["holds"] == "True" for claim in claims)
    yield f"## {about['title']}\n\n{held} of {len(claims)} claims hold.\n"
    yield _row("Claim", "Paper", "Measured", "Criterion", *(f"Holds, seed {seed}" for seed in runs))
    yield _row(*["---"] * (4 + len(runs)))
    for same in zip(*runs.values(), strict=True):
        verdicts = ("yes" if claim["holds"] == "True" else "**no**" for claim in same)
        yield _row(
            *(same[0][key] for key in ("claim", "paper", "measured", "criterion")), *verdicts
        )
    yield ""
    yield from (f"**{c['claim'].rstrip('.')}.** {c['note']}\n" for c in claims if c["note"])
    for name, caption in about["figures"].items():
        file = f"{first.name}-{name}.png"
        with Image.open(first / f"{name}.png") as picture:
            picture.convert("RGB").quantize(128).save(figures / file, optimize=True)
        yield f"![{name.replace('_', ' ')}](figures/{figures.name}/{file})\n\n{caption}\n"


def write_page(
    page: Path, out: Path, seeds: list[int], small: bool = False, papers: Iterable[str] = PAPERS
) -> None:
    (figures := page.parent / "figures" / "replication").mkdir(parents=True, exist_ok=True)
    options = f"--seeds {' '.join(map(str, seeds))}" + " --small" * small
    lines = [INTRODUCTION.format(options=options, seed=seeds[0])]
    for paper in papers:
        lines += _paper({seed: out / f"seed-{seed}" / paper for seed in seeds}, figures)
    page.write_text("\n".join(lines), encoding="utf-8")


def _run(paper: str, seed: int, out: Path, small: bool) -> None:
    script = Path(__file__).with_name(f"{paper}.py")
    options = "--out", str(out / f"seed-{seed}" / paper), "--seed", str(seed), *["--small"] * small
    if subprocess.run([sys.executable, script, *options], env=os.environ | ONE_THREAD).returncode:
        sys.exit(f"{script.name} failed.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--small", action="store_true", help="a quick trial of the scripts")
    parser.add_argument("--page", type=Path, help="default: replication.md in --out")
    given = parser.parse_args()
    jobs = [(paper, seed) for paper in SLOWEST_FIRST for seed in given.seeds]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda job: _run(*job, given.out, given.small), jobs))
    write_page(
        page := given.page or given.out / "replication.md", given.out, given.seeds, given.small
    )
    print(f"Wrote {page}")


if __name__ == "__main__":
    main()
