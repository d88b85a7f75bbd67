"""The replication table says what the scripts say, and the page and the README count it."""

import csv
import json
import re
import runpy
import sys

import numpy as np
import pytest
from common import BASES, OURS, Replication
from higgins_herzog.design import ROVING, protocol
from higgins_herzog.normalization import SharedNorm
from li_dayan.design import JITTERED, population
from li_dayan.three_parts import fit, three_parts
from moazzezi.attractors import symmetry
from moazzezi.design import BISECTION, CONTINUOUS, network_for
from moazzezi.persistence import HeldInput
from replication_page import FIGURES, INTRODUCTION, PAPERS, write_page
from sundareswaran_vaina.stability import falls_and_recoveries
from support import ROOT

import psychsim
from psychsim.core.cohort import Cohort
from psychsim.theory.change import respond

PAGE = (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
SEEDS = "holds_seed_1", "holds_seed_2"

# How the claims begin that a small run decides, or does not. A decided one lies about three SDs
# or more from its bound, over ten seeds of small runs.
ALL_DECIDED_BUT = {
    "higgins_herzog": (
        "An uncertain critic prevents", "It still does when", "A population alone",
        "With one norm for all", "With `mode: online`, the cohort",
    ),
    "sundareswaran_vaina": (
        "With the acceptance angle", "Clustering, at the paper's", "With learning off",
        "The clustering model starts", "Under exposure, accuracy osc", "Self-supervision is stable",
        "It learns with no added noise",
    ),
}  # fmt: skip
ONLY_DECIDED = {
    "li_dayan": (
        "With optimal weights", "Optimal and learned", "Offset and position", "The quadratic form",
        "The eigen", "Linear weights trained", "They are still", "The linear readout is often",
        "The recurrent network generally", "Trained on positions up to 3 arcmin, it generally",
    ),
    "moazzezi": (
        "Another kernel has two", "Broader weights bring", "Broader weights flatten",
        "Broader weights discriminate worse in weak",
    ),
}  # fmt: skip


def sections(page):
    return dict(part.split("\n", 1) for part in page.split("\n## ")[1:])


def rows(section):
    """The rows of a section's table, by its headings."""
    lines = re.findall(r"^\| (.*) \|$", section, re.MULTILINE)
    header, _, *body = (line.split(" | ") for line in lines)
    return [dict(zip(header, cells, strict=True)) for cells in body]


def read_claims(table):
    with table.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wording(claims):
    """All that does not depend on a run's size."""
    fixed = "claim", "place", "basis", "pass_mark", "note"
    return sorted([row[key] for key in fixed] for row in claims)


def holds(row):
    return all(row[seed] == "True" for seed in SEEDS)


def counts(claims):
    def count(basis):
        counted = [row for row in claims if row["basis"] == basis and row["place"] != OURS]
        return f"{sum(map(holds, counted))} of {len(counted)}"

    return {basis: count(basis) for basis in BASES}


CLAIMS = read_claims(ROOT / "docs" / "replication.csv")
TITLES = dict.fromkeys(row["paper"] for row in CLAIMS)
BY_PAPER = {title: [row for row in CLAIMS if row["paper"] == title] for title in TITLES}


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_a_small_run_gives_the_pages_wording_and_clear_verdicts(paper, tmp_path, monkeypatch):
    out = tmp_path / "seed-1" / paper
    monkeypatch.setattr(sys, "argv", [paper, "--out", str(out), "--small"])
    runpy.run_path(ROOT / "analysis" / f"{paper}.py", run_name="__main__")
    with (out / "claims.csv").open(encoding="utf-8") as file:
        header = next(csv.reader(file))
    assert header == ["claim", "paper", "measured", "criterion", "holds", "note", "basis"]

    write_page(tmp_path / "page.md", tmp_path, [1], papers=[paper])
    about = json.loads((out / "about.json").read_text(encoding="utf-8"))
    small = read_claims(tmp_path / "page.csv")
    published = BY_PAPER[about["title"]]
    assert wording(small) == wording(published), "the table is stale: the page says how to make it"
    assert len(list(tmp_path.glob("figures/replication/*.png"))) == len(about["figures"]) > 0
    drawn, shown = (
        (folder / FIGURES / f"{paper}.html").read_text(encoding="utf-8")
        for folder in (tmp_path, ROOT / "docs")
    )
    # A small run may draw fewer figures.
    assert [figure for figure in drawn.split("<figure>") if figure not in shown] == []

    now, then = ({row["claim"]: row[SEEDS[0]] for row in table} for table in (small, published))
    listed = (ALL_DECIDED_BUT | ONLY_DECIDED)[paper]
    assert all(any(claim.startswith(start) for claim in then) for start in listed)
    decided = [claim for claim in then if claim.startswith(listed) == (paper in ONLY_DECIDED)]
    assert {claim: now[claim] for claim in decided} == {claim: then[claim] for claim in decided}


def test_the_pages_introduction_is_the_scripts():
    opening = INTRODUCTION.format(table="replication.csv", options="--seeds 1 2", seed=1)
    assert PAGE.startswith(opening)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_page_links_to_every_figure_with_its_caption(paper):
    assert f"]({FIGURES}/{paper}.html)" in PAGE
    folder = ROOT / "docs" / FIGURES
    text = (folder / f"{paper}.html").read_text(encoding="utf-8")
    shown = re.findall(r'<img src="(.*?)".*\n<figcaption>\w', text)
    assert shown and sorted(shown) == sorted(file.name for file in folder.glob(f"{paper}-*.png"))


def test_each_published_verdict_follows_from_its_value_and_criterion():
    for row in CLAIMS:
        least, most, *both = re.search(
            r"(?:≥ (\S+)|≤ (\S+)|from (\S+) to (\S+))$", row["pass_mark"]
        ).groups()
        low, high = float(least or both[0] or "-inf"), float(most or both[1] or "inf")
        assert (low <= float(row["measured"]) <= high) == (row[SEEDS[0]] == "True"), row


@pytest.mark.parametrize("title", TITLES)
def test_the_page_gives_every_failure_with_its_value_and_its_reason(title):
    section = sections(PAGE)[title]
    notes = dict(re.findall(r"^(\d+)\. (.*)", section, re.MULTILINE))
    failures = [row for row in BY_PAPER[title] if not holds(row)]
    for shown, failure in zip(rows(section), failures, strict=True):
        assert shown["Claim that fails"].startswith(failure["claim"])
        assert shown["Measured"] == failure["measured"]
        assert notes[shown["Claim that fails"].rpartition("See note ")[2]] == failure["note"]


def test_the_pages_counts_are_those_of_the_table():
    stated = {row["Paper"]: row for row in rows(sections(PAGE)["Counts"])}
    for title, claims in (BY_PAPER | {"All": CLAIMS}).items():
        assert {basis: stated[title][basis.capitalize()] for basis in BASES} == counts(claims)


def test_the_readmes_counts_are_those_of_the_tables():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    bullets = re.findall(r"^- .*(?:\n  .*)*", readme, re.MULTILINE)
    (bullet,) = (" ".join(b.split()) for b in bullets if "(docs/replication.md)" in b)
    stated = re.findall(rf"(\d+ of \d+) ({'|'.join(BASES)})\b", bullet)
    assert {basis: count for count, basis in stated} == counts(CLAIMS)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"basis": "predicted"}, "could not fail"),
        ({"low": 0, "basis": "fitted"}, "must be one of"),
        ({"low": 0, "basis": "tuned"}, "Say in a `note`"),
    ],
)
def test_a_claim_needs_a_bound_and_an_explained_basis(keys, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        Replication(tmp_path, 1, True).claim("It learns", "Figure 1", "gain", 1, **keys)


def test_only_a_return_to_mastery_counts_as_an_oscillation():
    blocks = np.array([[0.7, 1, 0.8, 1], [0.7, 1, 0.4, 0.7], [0.8, 0.6, 1, 1], [0.7, 1, 0.9, 1]])
    fell, recovered = falls_and_recoveries(blocks)
    assert fell.tolist() == [True, True, False, False]
    assert recovered.tolist() == [True, False, False, False]


def test_a_shared_norm_holds_the_size_of_all_weights_and_not_of_each_tasks():
    actor = {"kind": "higgins_herzog.normalization:SharedNorm"}
    given = psychsim.load_protocol(protocol(ROVING | {"blocks": 3}, actor, subjects=1, seed=1))
    first = SharedNorm(given.actor, Cohort(given.tasks, range(1), 1)).synapses[0]
    last = psychsim.simulate(given, workers=1).weights(1)["synapses"]
    assert np.linalg.norm(last) == pytest.approx(np.linalg.norm(first))
    assert np.linalg.norm(last[0]) != pytest.approx(np.linalg.norm(first[0]), rel=1e-3)


def test_a_fitted_three_part_network_has_no_weights_between_its_ranges(tmp_path):
    units = population({"task": JITTERED})
    matrix, _ = fit(Replication(tmp_path, 1, True), units, three_parts(units), 1)
    weights = dict(zip(units.x - units.x[0], abs(matrix[0]), strict=True))
    assert max(weights[4], weights[17]) < 1e-3 * max(weights[0], weights[10])


def test_symmetry_is_the_cosine_with_the_best_placed_mirror_image():
    def hill(centre):
        return np.exp(-0.5 * ((np.arange(100) - centre) / 2) ** 2)

    assert symmetry(hill(20.3) + hill(50.1)) == pytest.approx(1, abs=1e-3)
    # Swapping two hills of heights 1 and 2 gives (1 x 2 + 2 x 1) / (1 + 4).
    assert symmetry(hill(20) + 2 * hill(50)) == pytest.approx(0.8, abs=1e-3)


@pytest.fixture(scope="module")
def held():
    flashed = network_for(BISECTION, **CONTINUOUS)
    return HeldInput(flashed.parameters, {"task": flashed.population.tasks[0]})


def test_a_held_input_is_the_fixed_point_of_a_network_without_weights(held):
    activity = held.population.mean(0, 0.2)
    last = respond(held, np.zeros(len(held.basis)), activity[None]).potentials[0, -1]
    assert last[held.margin : -held.margin] == pytest.approx(1 + 7.5 * activity, rel=1e-3)


def test_the_gradient_under_a_held_input_matches_finite_differences(held):
    random = np.random.default_rng(1)
    kernel, direction = random.normal(-0.02, 0.03, (2, len(held.basis)))
    activity = held.population.examples(random, 1).activity
    (gradient,) = held.gradients(respond(held, kernel, activity), np.ones(1))
    more, less = (respond(held, kernel + h * direction, activity).evidence for h in (1e-7, -1e-7))
    assert gradient @ direction == pytest.approx((more - less)[0] / 2e-7, rel=1e-4)
