"""How often cohorts of each size establish each contrast of a protocol's plan."""

import numpy as np
import pandas as pd

from psychsim.core.arrays import FloatArray
from psychsim.core.measures import MEASURES
from psychsim.core.plan import Plan
from psychsim.engine.simulation import Progress
from psychsim.planning.cohorts import Simulation, simulate_scores
from psychsim.planning.power import COLUMNS
from psychsim.planning.sizes import CAUTION, Sizes, completion, share, smallest_size
from psychsim.protocol.model import Protocol
from psychsim.psychometrics.group.contrasts import Scores, Tested, judge_plan
from psychsim.psychometrics.group.planned import Scored
from psychsim.psychometrics.group.verdicts import EQUIVALENCE


def find_planned_power(
    protocol: Protocol, plan: Plan, sizes: Sizes, simulation: Simulation, progress: Progress
) -> pd.DataFrame:
    """A row for each contrast and size. Each cohort is tested as `analyze` would test it."""
    pool = sizes.pool(protocol, _groups_in(plan, protocol))
    (scored,) = simulate_scores([pool], plan, simulation, progress)
    overall = judge_plan(plan, scored.scores, scored.covariates, EQUIVALENCE)
    by_size = {size: _test_cohorts(plan, scored, sizes, size) for size in sizes.sizes}
    groups = scored.keys["group"].astype(str).to_numpy()
    rows = []
    for index, contrast in enumerate(overall):
        for size, cohorts in by_size.items():
            tested = [cohort[index] for cohort in cohorts]
            people = np.mean([len(each.people) for each in tested])
            rows.append(
                {
                    "subjects": size,
                    **share("power", [each.holds for each in tested]),
                    "replicates": sizes.replicates,
                    "alpha": sizes.alpha,
                    "outcome": contrast.measure,
                    "completed": people / max(len(set(groups[contrast.people])), 1),
                    "contrast": contrast.name,
                    "value": MEASURES[contrast.measure].shown(contrast.estimate.mean),
                    "exploratory": contrast.contrast.exploratory,
                }
            )
    return pd.DataFrame(rows, columns=[*COLUMNS, "contrast", "value", "exploratory"])


def planned_power_in_each(
    protocols: list[Protocol], plan: Plan, sizes: Sizes, simulation: Simulation, progress: Progress
) -> FloatArray:
    """(protocols, the rows of `find_planned_power`)"""
    pools = [sizes.pool(protocol, _groups_in(plan, protocol)) for protocol in protocols]
    powers = []
    for scored in simulate_scores(pools, plan, simulation, progress):
        by_size = [_test_cohorts(plan, scored, sizes, size) for size in sizes.sizes]
        holds = [[[each.holds for each in cohort] for cohort in cohorts] for cohorts in by_size]
        powers.append(np.mean(holds, axis=1).T.ravel())
    return np.array(powers)


def _groups_in(plan: Plan, protocol: Protocol) -> list[str]:
    selections = [
        condition.selection.get("group", protocol.groups) for condition in plan.conditions.values()
    ]
    named = {str(group) for groups in selections for group in groups}
    return [group for group in protocol.groups if group in named]


def _test_cohorts(plan: Plan, scored: Scored, sizes: Sizes, size: int) -> list[list[Tested]]:
    subjects = scored.keys["subject"].to_numpy()
    members = [sizes.cohorts(subjects[scores.people], size) for scores in scored.scores.values()]
    results = []
    for places in zip(*members, strict=True):
        cohort = {
            name: Scores(*(column[rows] for column in scores))
            for (name, scores), rows in zip(scored.scores.items(), places, strict=True)
        }
        results.append(judge_plan(plan, cohort, scored.covariates, EQUIVALENCE, sizes.alpha))
    return results


def conclude_planned_power(table: pd.DataFrame, advise: bool) -> list[str]:
    """A size is advised here only if there is no assurance to go by."""
    lines = []
    for name, rows in table.groupby("contrast", sort=False):
        value = f'Contrast "{name}" has a value of {rows["value"].iloc[0]:.3g}'
        if advise:
            lines.append(f"{value} over all cohorts. {smallest_size(rows, 'power')}")
        else:
            lines.append(f"{value} in the model as it was best fitted.")
    lines += completion(table)
    return [*lines, CAUTION] if advise else lines
