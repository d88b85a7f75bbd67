"""Measure the tables of proportions correct on the models' pages, and write them there.

A page marks the place of each table with a comment that names it, such as `<!-- mt -->`.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from common import BUILT_IN, PREDICTED, TUNED

import psychsim

PAGES = Path(__file__).parents[1] / "docs" / "models"
SEED = 1
Keys = dict[str, Any]
Row = dict[str, str]  # a condition's cells, by their headings

NARROW = {"kind": "bisection", "separation": 20}
WIDE = {"kind": "bisection", "separation": 30}
BLOCK = 80  # trials of each task, as in Higgins & Herzog
ONE_SIDED = 0.9  # the share of equal answers above which a subject is called so
SMOOTHING = 21  # trials, over which a cohort's accuracy is averaged to say when it reaches 90%
NEAR_CHANCE = 0.35, 0.65  # over four standard errors from a half, in 200 trials
JITTERS = 0, 2, 6


def simulate(
    subjects: int, actor: Keys, tasks: Keys, *sessions: Keys, critic: str | Keys = "single"
) -> pd.DataFrame:
    protocol = {"seed": SEED, "subjects": subjects, "actor": actor, "critic": critic}
    protocol |= {"tasks": tasks, "sessions": list(sessions)}
    return psychsim.simulate(psychsim.load_protocol(protocol), workers=1).trials


def session(*phases: Keys) -> Keys:
    return {"phases": list(phases)}


def frozen_test(trials: int, **keys: Any) -> Keys:
    return {"name": "test", "trials": trials, "learning": False, **keys}


def last_block(log: pd.DataFrame) -> pd.DataFrame:
    return log[log.block == log.block.max()]


def share_correct(log: pd.DataFrame, decimals: int = 2) -> str:
    return f"{log.correct.mean():.{decimals}f}"


def as_written(keys: Keys) -> str:
    """An actor's keys as a protocol has them, so that a row's label is what was run."""
    written = [f"`{key}: {value}`".replace("'", "") for key, value in keys.items()]
    return ", ".join(written) or "Defaults"


def feedforward() -> Iterator[Row]:
    conditions = [
        ("alone", "single", 1, PREDICTED),
        ("alone", "single", 14, PREDICTED),
        ("alone", "uncertainty", 14, BUILT_IN),
        ("roving", "single", 14, PREDICTED),
        ("roving", "dual", 14, PREDICTED),
        ("roving", "uncertainty", 14, BUILT_IN),
        ("roving", "uncertainty", 30, TUNED),
        ("roving", "uncertainty", 50, TUNED),
        ("alternating", "uncertainty", 14, BUILT_IN),
    ]
    actor = {"kind": "feedforward"}
    tasks = {"Wide": WIDE, "Narrow": NARROW}
    for order, critic, blocks, basis in conditions:
        row = {"Order": order.title(), "Critic": f"`{critic}`", "Blocks": str(blocks)}
        if order == "alone":
            training = session({"blocks": blocks, "trials": BLOCK})
            cohorts = [{name: task} for name, task in tasks.items()]
        else:
            training = session({"order": order, "blocks": blocks, "trials": 2 * BLOCK})
            cohorts = [tasks]
        for trained in cohorts:
            log = last_block(simulate(1000, actor, trained, training, critic=critic))
            row |= {name: share_correct(log[log.task == name]) for name in trained}
        yield row | {"Basis": basis}


def one_sided() -> Iterator[Row]:
    conditions = [(True, 0, 14), (True, 1, 14), (False, 0, 14), (False, 1, 14), (False, 1, 56)]
    for winner_takes_all, hidden_reward, blocks in conditions:
        actor = {"kind": "feedforward", "balance": 0, "winner_takes_all": winner_takes_all}
        critic = {"kind": "single", "hidden_reward": hidden_reward}
        training = session({"blocks": blocks, "trials": BLOCK})
        row = {"`winner_takes_all`": str(winner_takes_all).lower()}
        row |= {"`hidden_reward`": str(hidden_reward), "Blocks": str(blocks)}
        for name, task in ("Wide", WIDE), ("Narrow", NARROW):
            log = last_block(simulate(1000, actor, {name: task}, training, critic=critic))
            right = (log.response > 0).groupby(log.subject).mean()
            commoner = right.where(right > 0.5, 1 - right)
            row[name] = f"{(commoner > ONE_SIDED).mean():.2f}"
        yield row


def mt() -> Iterator[Row]:
    exposure = {"kind": "mt_averaging"}
    clustering = {"kind": "mt_clustering"}
    conditions = [
        ("Averaging, exposure", exposure, 0),
        ("Averaging, exposure", exposure, 22.5),
        ("Averaging, self-supervised", exposure | {"rule": "self_supervised"}, 0),
        ("Clustering", clustering, 0),
        ("Clustering", clustering, 22.5),
        ("Clustering, `learning_rate: 0.02`", clustering | {"learning_rate": 0.02}, 0),
    ]
    training = {"tasks": ["trained"], "blocks": 8, "trials": 50}
    transfer = {"name": "transfer", "tasks": ["orthogonal"], "trials": 50}
    for name, actor, direction in conditions:
        tasks = {
            "trained": {"kind": "motion", "direction": direction},
            "orthogonal": {"kind": "motion", "direction": direction + 90},
        }
        log = simulate(1000, actor, tasks, session(training, transfer))
        trained = log[log.task == "trained"]
        by_trial = trained.correct.groupby(trained.groupby("subject").cumcount() + 1).mean()
        smoothed = by_trial.rolling(SMOOTHING, center=True).mean()
        yield {
            "Model": name,
            "`direction`": str(direction),
            "Block 1": share_correct(trained[trained.block == trained.block.min()]),
            "Block 8": share_correct(last_block(trained)),
            "Orthogonal": share_correct(last_block(log)),
            "Trials to 90%": str(smoothed.index[smoothed >= 0.9].min()),
        }


def swapped_clusters() -> Iterator[Row]:
    fine = {"kind": "fine_direction"}
    conditions = [
        ("Coherence 0.25", {"kind": "motion"}, "fixed", 0.5),
        ("±3°", fine, "fixed", 10),
        ("Staircase", fine, "staircase", 10),
        ("±2°", fine | {"level": 2}, "fixed", 10),
    ]
    for name, task, procedure, easy_level in conditions:
        training = {"blocks": 20, "trials": 100, "procedure": procedure}
        test = frozen_test(200, procedure={"kind": "fixed", "level": easy_level})
        log = simulate(1000, {"kind": "mt_clustering"}, {"dots": task}, session(training, test))
        accuracy = last_block(log).groupby("subject").correct.mean()
        yield {
            "Task": f"`{task['kind']}`",
            "Training": name,
            "Swapped": f"{(accuracy < NEAR_CHANCE[0]).mean():.1%}",
            "Near chance": f"{accuracy.between(*NEAR_CHANCE).mean():.1%}",
        }


def v1() -> Iterator[Row]:
    def row(actor: str, training: str, logs: list[pd.DataFrame], basis: str) -> Row:
        cells = {
            f"Jitter {jitter}": share_correct(log, 3)
            for jitter, log in zip(JITTERS, logs, strict=True)
        }
        return {"Actor": f"`{actor}`", "Training": training, **cells, "Basis": basis}

    tasks = {str(jitter): NARROW | {"jitter": jitter} for jitter in JITTERS}
    readouts: list[tuple[Keys, str]] = [
        ({"kind": "linear", "weights": "optimal"}, "None: `weights: optimal`"),
        ({"kind": "linear", "pretrain": {"examples": 20_000}}, "20,000 examples at each jitter"),
        ({"kind": "quadratic"}, "None"),
        ({"kind": "ideal"}, "None"),
    ]
    test = session(frozen_test(5000))
    for actor, training in readouts:
        logs = [simulate(20, actor, {name: task}, test) for name, task in tasks.items()]
        yield row(actor["kind"], training, logs, PREDICTED)

    days = session({"tasks": ["2"], "blocks": 5, "trials": 200}) | {"repeat": 5}
    test = session(frozen_test(3000, blocks=len(tasks)))
    log = simulate(10, {"kind": "attractor"}, tasks, days, test).query("phase == 'test'")
    logs = [log[log.task == name] for name in tasks]
    yield row("attractor", "5 days of 1,000 trials at jitter 2", logs, TUNED)


def fast_and_slow() -> Iterator[Row]:
    log = psychsim.simulate(psychsim.load_protocol("fast_and_slow"), workers=1).trials
    moments = {"First block": 1, "End of day 1": 5, "Start of day 2": 6, "End of day 5": 25}
    for group, trials in log.groupby("group", observed=True, sort=False):
        cells = {name: share_correct(trials[trials.block == n]) for name, n in moments.items()}
        yield {"Group": str(group), **cells}


def change_by_trial() -> Iterator[Row]:
    alone = {"narrow": NARROW}
    roved = alone | {"wide": WIDE}
    conditions: list[tuple[Keys, str, Keys, str]] = [
        (alone, "dual", {}, TUNED),
        (alone, "dual", {"rule": "supervised"}, TUNED),
        (alone, "dual", {"dynamics": "continuous"}, TUNED),
        (roved, "single", {}, PREDICTED),
        (roved, "uncertainty", {}, BUILT_IN),
    ]
    training = session({"order": "roving", "blocks": 10, "trials": 200})
    for tasks, critic, keys, basis in conditions:
        log = simulate(32, {"kind": "change_based", **keys}, tasks, training, critic=critic)
        yield {
            "Order": "Roving" if tasks is roved else "Alone",
            "Critic": f"`{critic}`",
            "Actor": as_written(keys),
            "First 50": share_correct(log.groupby("subject").head(50)),
            "Last 200": share_correct(last_block(log)),
            "Basis": basis,
        }


def change_pretrained() -> Iterator[Row]:
    conditions: list[tuple[str, Keys, str]] = [
        ("bisection", {}, TUNED),
        ("bisection", {"iterations": 5}, TUNED),
        ("bisection", {"pretrain": {"examples": 10}}, TUNED),
        ("bisection", {"dynamics": "continuous"}, TUNED),
        ("four_bar", {}, TUNED),
        ("two_bar", {}, TUNED),
        ("two_bar", {"dynamics": "normalizing"}, PREDICTED),
    ]
    test = session(frozen_test(2500))
    for kind, keys, basis in conditions:
        actor: Keys = {"kind": "change_based", "decision_noise": 0}
        if keys.get("dynamics") != "normalizing":  # whose weights are fixed
            actor["pretrain"] = {"examples": 1000}
        tasks = {"bars": {"kind": kind, "jitter": 6}}
        yield {
            "Task": f"`{kind}`",
            "Other keys": as_written(keys).replace("Defaults", "None"),
            "Correct": share_correct(simulate(8, actor | keys, tasks, test), 3),
            "`ideal`": share_correct(simulate(8, {"kind": "ideal"}, tasks, test), 3),
            "Basis": basis,
        }


PAGE_OF = {
    feedforward: "feedforward.md",
    one_sided: "feedforward.md",
    mt: "mt.md",
    swapped_clusters: "mt.md",
    v1: "v1.md",
    fast_and_slow: "v1.md",
    change_by_trial: "change-based.md",
    change_pretrained: "change-based.md",
}
TABLES = {table.__name__: table for table in PAGE_OF}


def markdown(rows: list[Row]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def find_table(name: str, text: str) -> re.Match[str]:
    """The table that follows its comment in a page's text."""
    found = re.search(rf"(?<=<!-- {name} -->\n\n)(\|.*\n)+", text)
    if found is None:
        raise ValueError(f"{PAGE_OF[TABLES[name]]} has no table under <!-- {name} -->.")
    return found


def write_table(name: str, table: str) -> None:
    page = PAGES / PAGE_OF[TABLES[name]]
    text = page.read_text(encoding="utf-8")
    start, end = find_table(name, text).span()
    page.write_text(text[:start] + table + text[end:], encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; default: all")
    parser.add_argument("--write", action="store_true", help="put the tables in the pages")
    given = parser.parse_args()
    unknown = set(given.tables) - set(TABLES)
    if unknown:
        parser.error(f"there is no table {unknown.pop()}. Choose from: {', '.join(TABLES)}.")
    for name in given.tables or TABLES:
        table = markdown(list(TABLES[name]()))
        print(f"{name}\n\n{table}", flush=True)
        if given.write:
            write_table(name, table)


if __name__ == "__main__":
    main()
