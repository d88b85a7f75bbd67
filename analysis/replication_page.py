"""Write the replication page, with its counts and failures, and the claims and figures it links."""

import csv
import html
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from common import BASES, OURS
from PIL import Image

PAPERS = ("higgins_herzog", "li_dayan", "moazzezi", "sundareswaran_vaina")
FIGURES = "figures/replication"  # beside the page
COLUMNS = ("paper", "claim", "place", "basis", "measured", "pass_mark", "note")
INTRODUCTION = """\
# Replication

We test the claims of four papers on psychsim's own models. This page counts the results and gives
the failures, and [{table}]({table}) has every claim. The papers leave out weights and
constants, so the pass marks are ours. The [model pages](models/) mark our other choices.

    python analysis/replicate.py --out results/replication {options} --page docs/replication.md

Values and figures are from seed {seed}.

## Counts

A claim holds if it passes under every seed. Its
[basis](models/README.md#predicted-tuned-or-built-in)
says how much a pass is worth. Even a prediction is no independent test of a theory: the pass marks
were not registered in advance, and the models were written with these papers in hand. A failed
prediction and its tuned version are both counted. Our own controls, whose `place` in the table is
"Ours", are not.
"""
FIGURES_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: figures of the replication</title>
<style>
body {{ font-family: system-ui, sans-serif; line-height: 1.5; max-width: 60rem; margin: auto; }}
h1, nav, figure {{ margin: 2rem 1rem; }}
img {{ max-width: 100%; }}
</style>
<nav><a href="../../replication.html">Back to the replication</a></nav>
<h1>{title}: figures of the replication</h1>
{figures}</html>
"""


@dataclass(frozen=True)
class Claim:
    text: str
    place: str  # the paper's figure or section, or OURS
    basis: str
    measured: str  # with the first seed
    pass_mark: str
    note: str
    passes: dict[int, bool]  # by seed

    @property
    def holds(self) -> bool:
        return all(self.passes.values())


@dataclass(frozen=True)
class Paper:
    script: str  # one of PAPERS
    title: str
    claims: list[Claim]
    captions: dict[str, str]  # by the figure's name


def write_page(
    page: Path, out: Path, seeds: list[int], small: bool = False, papers: Iterable[str] = PAPERS
) -> None:
    """Write `page`, and its table and figures beside it, from the scripts' output in `out`."""
    figures = page.parent / FIGURES
    figures.mkdir(parents=True, exist_ok=True)
    results = []
    for paper in papers:
        folders = {seed: out / f"seed-{seed}" / paper for seed in seeds}
        first = folders[seeds[0]]
        about = json.loads((first / "about.json").read_text(encoding="utf-8"))
        _copy_figures(first, about["figures"], figures)
        results.append(Paper(paper, about["title"], _read_claims(folders), about["figures"]))
    write_results(page, results, seeds, small)


def write_results(page: Path, papers: list[Paper], seeds: list[int], small: bool = False) -> None:
    table = page.with_suffix(".csv")
    _write_claims(table, papers, seeds)
    options = f"--seeds {' '.join(map(str, seeds))}"
    if small:
        options += " --small"
    parts = [INTRODUCTION.format(table=table.name, options=options, seed=seeds[0]), _counts(papers)]
    for paper in papers:
        link = f"{FIGURES}/{paper.script}.html"
        (page.parent / link).write_text(_figures_page(paper), encoding="utf-8")
        parts += [f"## {paper.title}\n", f"[See the figures.]({link})\n", *_failures(paper.claims)]
    page.write_text("\n".join(parts), encoding="utf-8")


def _read_claims(folders: dict[int, Path]) -> list[Claim]:
    by_seed = []
    for folder in folders.values():
        with (folder / "claims.csv").open(encoding="utf-8", newline="") as file:
            by_seed.append(list(csv.DictReader(file)))
    return [
        Claim(
            text=rows[0]["claim"],
            place=rows[0]["paper"],
            basis=rows[0]["basis"],
            measured=rows[0]["measured"],
            pass_mark=rows[0]["criterion"],
            note=rows[0]["note"],
            passes={seed: row["holds"] == "True" for seed, row in zip(folders, rows, strict=True)},
        )
        for rows in zip(*by_seed, strict=True)
    ]


def _write_claims(table: Path, papers: list[Paper], seeds: list[int]) -> None:
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*COLUMNS, *(f"holds_seed_{seed}" for seed in seeds)])
        for paper in papers:
            for claim in paper.claims:
                stated = paper.title, claim.text, claim.place, claim.basis
                result = claim.measured, claim.pass_mark, claim.note, *claim.passes.values()
                writer.writerow([*stated, *result])


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = []
    for cells in header, ["---"] * len(header), *rows:
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n")
    return "".join(lines)


def _counts(papers: list[Paper]) -> str:
    def count(claims: list[Claim], basis: str) -> str:
        counted = [claim for claim in claims if claim.basis == basis and claim.place != OURS]
        return f"{sum(claim.holds for claim in counted)} of {len(counted)}"

    by_title = {paper.title: paper.claims for paper in papers}
    by_title["All"] = [claim for paper in papers for claim in paper.claims]
    rows = (
        [title, *(count(claims, basis) for basis in BASES)] for title, claims in by_title.items()
    )
    return _table(["Paper", *(basis.capitalize() for basis in BASES)], rows)


def _failures(claims: list[Claim]) -> Iterator[str]:
    """A table of the claims that fail, and then their notes, which rows may share."""
    failures = [claim for claim in claims if not claim.holds]
    if not failures:
        yield "Every claim holds.\n"
        return
    notes = list(dict.fromkeys(claim.note for claim in failures if claim.note))
    rows = []
    for claim in failures:
        about = f"{claim.place}; {claim.basis}"
        if any(claim.passes.values()):
            seeds = [str(seed) for seed, passes in claim.passes.items() if passes]
            about += f"; it passes with seed {', '.join(seeds)}"
        number = str(notes.index(claim.note) + 1) if claim.note else ""
        text = f"{claim.text} ({about})" + (f". See note {number}" if number else "")
        rows.append([text, re.sub(" ([≥≤<>])", r": \1", claim.pass_mark, count=1), claim.measured])
    yield _table(["Claim that fails", "Pass mark", "Measured"], rows)
    yield "".join(f"{number}. {note}\n" for number, note in enumerate(notes, 1))


def _copy_figures(folder: Path, names: Iterable[str], figures: Path) -> None:
    for name in names:
        with Image.open(folder / f"{name}.png") as picture:
            smaller = picture.convert("RGB").quantize(128)
            smaller.save(figures / f"{folder.name}-{name}.png", optimize=True)


def _figures_page(paper: Paper) -> str:
    figures = [
        f'<figure><img src="{paper.script}-{name}.png" alt="{name.replace("_", " ")}">\n'
        f"<figcaption>{_caption(caption)}</figcaption></figure>\n"
        for name, caption in paper.captions.items()
    ]
    return FIGURES_PAGE.format(title=html.escape(paper.title), figures="".join(figures))


def _caption(markdown: str) -> str:
    """A caption's only markup is the backticks around a key."""
    return re.sub("`(.*?)`", r"<code>\1</code>", html.escape(markdown, quote=False))
