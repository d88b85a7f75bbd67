"""The report of `power`, with the paragraph that justifies a sample size."""

from collections.abc import Iterator

import pandas as pd

from psychsim import __version__
from psychsim.core.messages import Message, Weight, only
from psychsim.planning.cohorts import Simulation
from psychsim.planning.sizes import ENOUGH, completion, size_unit
from psychsim.planning.sizing import Basis, Sizing, can_plan_from, name_fault
from psychsim.planning.wording import chance, describe_change
from psychsim.protocol.loading import as_data
from psychsim.protocol.model import Protocol
from psychsim.report.html import Passage, Table, Write, write_result
from psychsim.report.methods import describe_exclusions, describe_plan
from psychsim.report.plans import power_plates
from psychsim.report.study_text import describe_observers, describe_protocol
from psychsim.report.verdict_text import SHAPE_RULE


def justify_size(sizing: Sizing) -> str:
    return " ".join([*_how_it_was_found(sizing), *_what_was_found(sizing)])


def _how_it_was_found(sizing: Sizing) -> Iterator[str]:
    first = sizing.table.iloc[0]
    pilot = sizing.pilot
    test = "the change between stages"
    if "contrast" in sizing.table:
        test = "each planned contrast"
    elif first["other_group"]:
        test = f"the difference in improvement between {_name_pair(first)}"
    if sizing.basis == Basis.PILOT_EFFECT:
        yield (
            "The sample size was chosen by assurance (O'Hagan, Stevens & Campbell 2005): the power "
            f"of a t test of {test} at α = {first['alpha']:g}, averaged over the posterior of the "
            "pilot's effect and its variance. This assumes the pilot's design."
        )
        if "contrast" in sizing.table and _count_confirmatory(sizing.table) > 1:
            yield "Bonferroni's correction stood in for Holm's, which errs toward more people."
    else:
        yield (
            f"The sample size was chosen by simulation, with psychsim {__version__}. At each size, "
            f"{first['replicates']:,} cohorts did the whole protocol, and {test} was tested at "
            f"α = {first['alpha']:g} as it will be in the study."
        )
    if "contrast" in sizing.table:
        yield "A claim with a direction was tested one-sided."
    else:
        yield "A difference in either direction counted as a success."
    if pilot and sizing.basis == Basis.POSTERIOR:
        yield (
            f'The subjects came from the model "{pilot.model}", which was fitted to a pilot. To '
            f"allow for that pilot's uncertainty, power was averaged over {sizing.populations} "
            "populations from the fit's posterior, which gives the assurance (O'Hagan, Stevens & "
            "Campbell 2005)."
        )
    if sizing.basis == Basis.STATED:
        yield "The effect and the spread between subjects were assumed, and taken as known."
    if sizing.effects:
        yield from sizing.effects.describe()
    if pilot and sizing.basis == Basis.PILOT_EFFECT:
        yield f'The fitted model "{pilot.model}" {name_fault(pilot)}, and so was not used.'
    elif pilot and not can_plan_from(pilot):
        yield f"The model {name_fault(pilot)}, so these figures are unreliable."
    if pilot and pilot.no_learning is not None:
        yield (
            f"The fit gave no learning a probability of {chance(pilot.no_learning)}, which was not "
            "averaged in."
        )


def _count_confirmatory(table: pd.DataFrame) -> int:
    return table["contrast"][~table["exploratory"]].nunique()


def _what_was_found(sizing: Sizing) -> Iterator[str]:
    column = sizing.column
    quantity = "power" if sizing.basis == Basis.STATED else "assurance"
    meaning = "Monte Carlo interval" if sizing.basis == Basis.STATED else "interval of the power"
    simulation = "the simulation" if sizing.basis == Basis.STATED else "the best-fitting population"
    enough = sizing.enough_for_all()
    subjects = enough or sizing.table["subjects"].max()
    size = f"{subjects} {size_unit(sizing.table)}"
    tests = dict(sizing.tests())
    for name, rows in tests.items():
        row = rows[rows["subjects"] == subjects].iloc[0]
        if sizing.basis != Basis.PILOT_EFFECT:
            yield f"In {simulation}, {_describe_simulated_effect(name, row)}."
        of_contrast = f' for "{name}"' if name else ""
        yield (
            f"With {size}, the {quantity}{of_contrast} was {row[column]:.0%} (95% "
            f"{meaning} {row[f'{column}_low']:.0%} to {row[f'{column}_high']:.0%})."
        )
    yield from completion(sizing.decisive[sizing.decisive["subjects"] == subjects])
    every = " for every contrast" if len(tests) > 1 else ""
    if len(sizing.decisive) < len(sizing.table):
        every += " that is not exploratory"
    if enough:
        yield f"The smallest size tried that reached {ENOUGH:.0%}{every} was {size}, as recruited."
    else:
        yield f"No size up to {size} reached {ENOUGH:.0%}{every}, so none is justified yet."


def _describe_simulated_effect(contrast: str, row: pd.Series) -> str:
    if contrast:
        return f'the contrast "{contrast}" had a value of {row["value"]:.3g}'
    change = describe_change([row["group"], row["other_group"]], row["outcome"], row["change"])
    return f"from {row['verdict_from']}, {change}"


def _shown_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """With a column for each curve of the figure."""
    columns = {"power": "power" if "contrast" in rows else "verdict_power"}
    if "assurance" in rows:
        columns = {"assurance": "assurance", "power of the best fit": columns["power"]}
    elif "contrast" not in rows:
        columns = {
            "verdict": "verdict_power",
            "first against last cell": "power",
            "trend": "trend_power",
        }
    table = pd.DataFrame({"subjects": rows["subjects"], "completed": rows["completed"].round(1)})
    for name, column in columns.items():
        figures = rows[[column, f"{column}_low", f"{column}_high"]].to_numpy()
        table[name] = ["{:.0%} ({:.0%} to {:.0%})".format(*row) for row in figures]
    return table


def _name_pair(row: pd.Series) -> str:
    kind = "tasks" if row["paired"] else "groups"
    return f'the {kind} "{row["group"]}" and "{row["other_group"]}"'


def _name_test(row: pd.Series) -> str:
    if not row["other_group"]:
        return "a one-sample t test"
    test = "a paired t test" if row["paired"] else "Welch's t test"
    return f"{test} between {_name_pair(row)}"


def _describe_verdict(row: pd.Series, basis: Basis) -> Iterator[str]:
    yield (
        f"Each subject's change was measured from {row['verdict_from']}, and tested by "
        f"{_name_test(row)}, two-sided and with the subject as the unit."
    )
    if basis == Basis.PILOT_EFFECT:  # which knows only the t test
        return
    if row["other_group"] and not row["paired"]:
        yield (
            "The difference also had to be borne out by a regression of the posttest on group and "
            "pretest or, without a pretest, by a comparison of the last stage alone."
        )
    if row["outcome"] == "threshold":
        yield SHAPE_RULE


def _methods(protocol: Protocol, sizing: Sizing, simulation: Simulation) -> list[str]:
    keys = as_data(protocol)
    first = sizing.table.iloc[0]
    measuring = [
        f"Thresholds were the {simulation.criterion * 100:g}% points of Weibull functions, fitted "
        "to each subject's stages."
    ]
    if (sizing.table["outcome"] == "d_prime").all():
        measuring = ["Performance was measured as d′ in each subject's stages."]
    plan = protocol.analysis
    if plan:
        measuring += describe_exclusions(plan.exclude)
    if plan and "contrast" in sizing.table:
        testing = describe_plan(plan, first["alpha"])
    else:
        testing = [" ".join(_describe_verdict(first, sizing.basis))]
    paragraphs = [justify_size(sizing), *describe_protocol(keys), " ".join(measuring), *testing]
    if sizing.basis != Basis.PILOT_EFFECT:
        paragraphs.append(describe_observers(keys))
    return paragraphs


def write_power(
    protocol: Protocol,
    sizing: Sizing,
    simulation: Simulation,
    messages: list[Message],
    write: Write,
) -> None:
    caption = "Sizes count those recruited. The interval of power is its Monte Carlo error."
    if sizing.basis != Basis.STATED:
        caption += " That of assurance holds 95% of the powers that the pilot allows."
    tables = [
        Table(f'Contrast "{name}"' if name else "Power", caption, _shown_rows(rows))
        for name, rows in sizing.tests()
    ]
    justification, *methods = _methods(protocol, sizing, simulation)
    write_result(
        [*power_plates(sizing.table, ENOUGH), *tables, Passage("Sample size", justification)],
        methods, write, name=f"{protocol.name}: how many subjects",
        subtitle="Predicted by simulation", conclusions=only(Weight.CONCLUSION, messages),
        cautions=only(Weight.WARNING, messages), notes=[],
    )  # fmt: skip
