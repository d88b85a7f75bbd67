"""Measure what `reweighting` and the MT actors learn, for docs/models/learning.csv."""

import argparse
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import BUILT_IN, PREDICTED, TUNED

import psychsim

PAGES = Path(__file__).parents[1] / "docs" / "models"
RESULTS = PAGES / "learning.csv"
TEST_TRIALS = 400  # of a frozen test
APPROACH = 120  # those of them that do not count
NAIVE = "None (naive threshold)"
BLOCK = 80
HIGH_NOISE = 0.25
TILTS = 5, 12, 30
Tasks = dict[str, dict[str, Any]]


class Row(NamedTuple):
    training: str
    test: str
    value: str
    basis: str


@dataclass(frozen=True)
class Stimuli:
    """The values that a column of the tables uses."""

    reference: float  # of the Gabors
    place: float
    new_place: float
    orientation: float  # of the lines
    separations: tuple[float, float, float]  # narrow, wide, and very wide


COLUMNS = {
    "Tuning set": Stimuli(-35, 0, 600, 0, (20, 30, 60)),
    "Held out, A": Stimuli(10, -300, 150, 35, (14, 21, 45)),
    "Held out, B": Stimuli(-68, 240, -240, -55, (28, 42, 84)),
}


def track(target: float = 0.75) -> dict[str, Any]:
    """It ends in steps of 1.3 dB times the error, and so keeps following the threshold."""
    return {"kind": "approximation", "target": target, "step": 13, "smallest_share": 0.1}


@dataclass
class Lab:
    stimuli: Stimuli
    subjects: int
    seed: int
    settings: Sequence[str] = ()
    actor: str = "reweighting"
    errors: list[float] = field(default_factory=list)  # of each log ratio

    def gabor(self, turn: float = 0, **keys: Any) -> dict[str, Any]:
        shared = {"reference": self.stimuli.reference + turn, "location": self.stimuli.place}
        return {"kind": "gabor", **shared, **keys}

    def lines(self, kind: str = "bisection", size: int = 0, turn: float = 0, **keys: Any) -> Any:
        shared = {"orientation": self.stimuli.orientation + turn, "location": self.stimuli.place}
        if kind == "bisection":
            shared["separation"] = self.stimuli.separations[size]
        return {"kind": kind, "level": 1, **shared, **keys}

    def trials(self, tasks: Tasks, phases: list[Any], critic: str = "similarity") -> pd.DataFrame:
        study = {"seed": self.seed, "subjects": self.subjects, "actor": self.actor}
        study |= {"critic": critic, "tasks": tasks, "sessions": [{"phases": phases}]}
        return psychsim.simulate(psychsim.load_protocol(study, self.settings), workers=1).trials

    def ratios(
        self, tasks: Tasks, trials: int, target: float = 0.75, critic: str = "similarity",
        tested: Tasks | None = None, **training: Any,
    ) -> list[str]:  # fmt: skip
        """Each tested task's threshold after training, over that before it."""
        tested = tested or tasks
        test = {"tasks": list(tested), "blocks": len(tested), "trials": TEST_TRIALS}
        test |= {"learning": False, "procedure": track(target)}
        train = {"tasks": list(tasks), "order": "roving", "blocks": trials // BLOCK}
        train |= {"trials": BLOCK, "procedure": track(target), **training}
        phases = [test | {"name": "pre"}, train, test | {"name": "post"}]
        log = self.trials(tasks | tested, phases, critic).query("phase != 'train'")
        log = log[log.groupby(["subject", "block"]).cumcount() >= APPROACH]
        cells = [log.task, log.subject, log.phase]
        levels = np.log(log.level).groupby(cells, observed=True).mean().unstack()
        self.naive = np.exp(levels["pre"].groupby("task", observed=True).mean())[list(tested)]
        change = (levels["post"] - levels["pre"]).groupby("task", observed=True)
        self.errors += change.sem().tolist()
        return [f"{np.exp(change.mean()[name]):.2f}" for name in tested]

    def thresholds(self) -> list[str]:
        """Those of the last pretest."""
        return [f"{value:.2g}" for value in self.naive]


def rows(training: str, tests: dict[str, str], values: list[str]) -> Iterator[Row]:
    """A row for each test that followed one training. `tests` has each one's basis."""
    for (test, basis), value in zip(tests.items(), values, strict=True):
        yield Row(training, test, value, basis)


def feedback(lab: Lab) -> Iterator[Row]:
    noisy = {"noisy": lab.gabor(noise=HIGH_NOISE)}
    for target in 0.85, 0.65:
        for name, given in ("feedback", True), ("no feedback", False):
            values = lab.ratios(noisy, 4000, target, feedback=given)
            yield from rows(f"At {target:.0%}, {name}", {"Gabor": TUNED}, values)
    mixed = noisy | {"easy": noisy["noisy"]}
    easy = {"easy": {"procedure": track(0.85)}}
    values = lab.ratios(mixed, 4000, 0.65, tested=noisy, feedback=False, per_task=easy)
    yield from rows("At 65% mixed with 85%, no feedback", {"Gabor": TUNED}, values)
    vernier = {"vernier": lab.lines("vernier")}
    kinds: list[tuple[str, dict[str, Any], str]] = [
        ("Trial feedback", {"feedback": True}, TUNED),
        ("Block feedback", {"feedback": "block"}, BUILT_IN),
        ("No feedback", {"feedback": False}, TUNED),
        ("Random feedback", {"false_feedback": 0.5}, TUNED),
        ("Scores fixed at 65%", {"feedback": "block", "false_scores": [0.65]}, BUILT_IN),
        ("Scores fixed at 90%", {"feedback": "block", "false_scores": [0.9]}, BUILT_IN),
    ]
    for name, keys, basis in kinds:
        yield from rows(name, {"Vernier": basis}, lab.ratios(vernier, 2000, **keys))
    yield from rows(NAIVE, {"Vernier, in arcmin": TUNED}, lab.thresholds())
    trainings = "True feedback", "Reversed feedback", "Reversed, then true"
    for name, share in zip(trainings, _bias(lab), strict=True):
        yield Row(name, 'Share of "right"', share, TUNED)


def _bias(lab: Lab) -> list[str]:
    """Offsets of -3, -2, -1, +2 and +3 fifths of an arcmin. Feedback on -1 is reversed."""
    tasks = {str(n): lab.lines("vernier", level=abs(n) / 5) for n in (-3, -2, -1, 2, 3)}
    sides = {name: {"right_share": int(int(name) > 0)} for name in tasks}
    true = {"order": "roving", "blocks": 10, "trials": BLOCK, "per_task": sides}
    false = true | {"per_task": sides | {"-1": {"right_share": 0, "false_feedback": 1}}}
    shares = []
    for phases in [true], [false], [false, true]:
        log = lab.trials(tasks, phases)
        shares.append((log.response[log.block > log.block.max() - 2] > 0).mean())
    return [f"{share:.2f}" for share in shares]


def noise(lab: Lab) -> Iterator[Row]:
    def noises(**keys: Any) -> Tasks:
        return {"clear": lab.gabor(**keys), "noisy": lab.gabor(noise=HIGH_NOISE, **keys)}

    def both(basis: str, detail: str = "") -> dict[str, str]:
        return {f"Zero noise{detail}": basis, f"High noise{detail}": basis}

    moved = {"location": lab.stimuli.new_place}
    yield from rows("Both noises", both(TUNED), lab.ratios(noises(), 4800))
    yield from rows(NAIVE, both(TUNED, ", as a contrast"), lab.thresholds())
    for name, keys in (", new place", moved), (", orthogonal", {"turn": 90}):
        tested = {f"new {kind}": task for kind, task in noises(**keys).items()}
        yield from rows("Both noises", both(TUNED, name), lab.ratios(noises(), 4800, tested=tested))
    for name, label in ("clear", "Zero noise"), ("noisy", "High noise"):
        values = lab.ratios({name: noises()[name]}, 4800, tested=noises())
        yield from rows(label, both(PREDICTED), values)
    for name, keys in ("new place", moved), ("new place, orthogonal", moved | {"turn": 90}):
        tested = {str(tilt): lab.gabor(tilt=tilt, noise=HIGH_NOISE, **keys) for tilt in TILTS}
        tests = {f"±{tilt}°, {name}": PREDICTED for tilt in TILTS}
        yield from rows("Tilts of ±5°", tests, lab.ratios(noises(tilt=5), 4800, tested=tested))


def transfer(lab: Lab) -> Iterator[Row]:
    moved = {"location": lab.stimuli.new_place}
    tilts = {
        name: lab.gabor(vary="tilt", **keys)
        for name, keys in (("trained", {}), ("moved", moved), ("turned", {"turn": 90}))
    }
    values = lab.ratios({"trained": tilts["trained"]}, 2400, tested=tilts)
    tests = dict.fromkeys(["Trained", "New place", "Orthogonal"], PREDICTED)
    yield from rows("A Gabor's tilt", tests, values)
    for kind, far_basis in ("vernier", PREDICTED), ("bisection", BUILT_IN):
        near = {"location": lab.stimuli.place + 20}
        changes = {"trained": {}, "near": near, "far": moved, "turned": {"turn": 90}}
        tested = {name: lab.lines(kind, **keys) for name, keys in changes.items()}
        values = lab.ratios({"trained": tested["trained"]}, 2400, tested=tested)
        tests = {"Trained": TUNED, "20′ away": BUILT_IN}
        tests |= {"New place": far_basis, "Orthogonal": far_basis}
        yield from rows(kind.title(), tests, values)
    references = {
        "one reference": (0, 0, 0, 0),
        "two references": (0, 90, 0, 90),
        "four references": (0, 45, 90, 135),
    }
    for name, turns in references.items():
        places = lab.stimuli.place + 600 * np.arange(4.0)
        tasks = {
            str(place): lab.gabor(turn, location=place)
            for turn, place in zip(turns, places.tolist(), strict=True)
        }
        values = lab.ratios(tasks, 4800, tested=dict([next(iter(tasks.items()))]))
        yield from rows(f"Four places roved, {name}", {"The first": TUNED}, values)
    tests = dict.fromkeys(["Accuracy before it turns", "Accuracy after"], PREDICTED)
    yield from rows("Oriented noise", tests, _context_switch(lab))


def _context_switch(lab: Lab) -> list[str]:
    """The last 160 trials in noise 15° to one side of the reference, and the next 160."""
    tasks = {
        str(turn): lab.gabor(level=0.2, noise=0.1, noise_orientation=lab.stimuli.reference + turn)
        for turn in (15, -15)
    }
    phases = [{"tasks": ["15"], "blocks": 15}, {"tasks": ["-15"]}]
    log = lab.trials(tasks, [phase | {"trials": 160} for phase in phases])
    return [f"{share:.2f}" for share in log.groupby("block").correct.mean()[-2:]]


def roving(lab: Lab) -> Iterator[Row]:
    def both(basis: str) -> dict[str, str]:
        return {"Narrow": basis, "Wide": basis}

    narrow = {"narrow": lab.lines()}
    pair = narrow | {"wide": lab.lines(size=1)}
    yield from rows("Blocked", both(TUNED), lab.ratios(pair, 2240, order="blocked"))
    yield from rows(NAIVE, {"Narrow, in arcmin": TUNED, "Wide, in arcmin": TUNED}, lab.thresholds())
    yield from rows("Alternating", both(BUILT_IN), lab.ratios(pair, 2240, order="alternating"))
    yield from rows("Roved", both(BUILT_IN), lab.ratios(pair, 2240))
    yield from rows("Roved, 18,000 trials", both(TUNED), lab.ratios(pair, 18_000))
    yield from rows("Roved, `critic: dual`", both(PREDICTED), lab.ratios(pair, 2240, critic="dual"))
    for length, basis in (2, PREDICTED), (5, BUILT_IN), (8, BUILT_IN):
        yield from rows(f"Runs of {length}", both(basis), lab.ratios(pair, 2240, run_length=length))
    partners = {
        "an orthogonal one": lab.lines(turn=90),
        "a vernier": lab.lines("vernier"),
        "itself, renamed": lab.lines(),
        "the very wide one": lab.lines(size=2),
        "one twice as long": lab.lines(length=40),
    }
    for name, partner in partners.items():
        values = lab.ratios(narrow | {"other": partner}, 2240)
        yield from rows(f"Roved with {name}", {"Narrow": BUILT_IN, "Partner": BUILT_IN}, values)
    values = lab.ratios({"moving": lab.lines(jitter=2)}, 2240)
    yield from rows("Alone, with 2′ of jitter", {"Narrow": PREDICTED}, values)


def direction(lab: Lab) -> Iterator[Row]:
    """The MT actors, which take the column's reference as the trained direction."""
    turns = {"Trained": 0, "45° away": 45, "90° away": 90, "180° away": 180}
    tested = {
        str(turn): {"kind": "fine_direction", "direction": lab.stimuli.reference + turn}
        for turn in turns.values()
    }
    for actor, transfer_basis in ("mt_averaging", PREDICTED), ("mt_clustering", BUILT_IN):
        mt_lab = replace(lab, actor=actor)
        tests = dict.fromkeys(turns, transfer_basis) | {"Trained": PREDICTED}
        yield from rows(f"`{actor}`", tests, mt_lab.ratios({"0": tested["0"]}, 800, tested=tested))
        naive = {f"{name}, in degrees": PREDICTED for name in turns}
        yield from rows(f"`{actor}`, naive", naive, mt_lab.thresholds())


TABLES = {table.__name__: table for table in (feedback, noise, transfer, roving, direction)}


# The trainings whose rows each page shows.
SHOWN = {
    "reweighting.md": [
        "Trial feedback", "Block feedback", "No feedback", "Random feedback",
        "Vernier", "Blocked", "Roved", "Roved with a vernier",
    ],
    "mt.md": ["`mt_averaging`", "`mt_clustering`"],
}  # fmt: skip


def measure(design: str, labs: dict[str, Lab]) -> pd.DataFrame:
    """A row for each condition, and a column of figures for each of `labs`."""
    records = []
    for columns in zip(*map(TABLES[design], labs.values()), strict=True):
        first = columns[0]
        values = {name: row.value for name, row in zip(labs, columns, strict=True)}
        condition = {"design": design, "training": first.training, "test": first.test}
        records.append(condition | values | {"basis": first.basis})
    return pd.DataFrame(records)


def stored() -> pd.DataFrame:
    return pd.read_csv(RESULTS, dtype=str)


def markdown(results: pd.DataFrame) -> str:
    header = ["Training", "Test", *results.columns[3:-1], "Basis"]
    lines = [header, ["---"] * len(header), *results.drop(columns="design").to_numpy()]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def page(name: str) -> str:
    """A model's page, with its table made from the stored results."""
    results = stored()
    table = markdown(results[results.training.isin(SHOWN[name])])
    text = (PAGES / name).read_text(encoding="utf-8")
    return re.sub(r"(?m)^\| Training \| Test .*\n(\|.*\n)*", lambda _: table, text)


def store(measured: dict[str, pd.DataFrame]) -> None:
    """Replace those designs' stored rows, and the pages' tables."""
    by_design = dict(list(stored().groupby("design"))) | measured
    results = pd.concat(by_design[design] for design in TABLES)
    results.to_csv(RESULTS, index=False, lineterminator="\n")
    for name in SHOWN:
        (PAGES / name).write_text(page(name), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; default: all")
    parser.add_argument("--subjects", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--columns", type=int, default=len(COLUMNS), help="only the first N")
    parser.add_argument("--set", action="append", default=[], help="as in `psychsim run`")
    parser.add_argument(
        "--write", action="store_true", help="store the results, and update the pages"
    )
    given = parser.parse_args()
    unknown = set(given.tables) - set(TABLES)
    if unknown:
        parser.error(f"there is no table {unknown.pop()}. Choose from: {', '.join(TABLES)}.")
    options = "subjects", "seed", "columns", "set"
    if given.write and any(getattr(given, key) != parser.get_default(key) for key in options):
        parser.error("the pages state the default options, so give --write without any others.")
    columns = list(COLUMNS)[: given.columns]
    labs = {name: Lab(COLUMNS[name], given.subjects, given.seed, given.set) for name in columns}
    measured = {}
    for design in given.tables or TABLES:
        measured[design] = measure(design, labs)
        print(markdown(measured[design]), flush=True)
    if given.write:
        store(measured)
    worst = max(error for lab in labs.values() for error in lab.errors)
    print(f"The largest standard error of a log ratio is {worst:.3f}.")


if __name__ == "__main__":
    main()
