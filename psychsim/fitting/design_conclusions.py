"""What a comparison of designs means, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from psychsim.fitting.evaluation.classifier import ENOUGH, confused_pairs


def _choose_design(designs: pd.DataFrame, varied: list[str]) -> pd.Series:
    """A row of the one that is accurate enough with the fewest subjects, or else comes nearest."""
    if not varied:
        return designs.iloc[0]
    enough = designs["subjects"].where(designs["accuracy"] >= ENOUGH)
    by_design = designs.assign(enough=enough).groupby(varied, sort=False)
    ranked = designs.assign(
        smallest=by_design["enough"].transform("min"),
        error=1 - by_design["accuracy"].transform("mean"),
    ).sort_values(["smallest", "error"], kind="stable")
    return designs.loc[ranked.index[0]]


def conclude_designs(
    designs: pd.DataFrame, confusion: pd.DataFrame, varied: list[str]
) -> Iterator[str]:
    best = _choose_design(designs, varied)

    def of_the_best(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table[varied] == best[varied]).all(axis=1)]

    rows = of_the_best(designs)
    largest = designs["subjects"].max()
    if varied:
        yield f"The best design is {', '.join(f'{key}={best[key]}' for key in varied)}."
    enough = rows[rows["accuracy"] >= ENOUGH]
    if enough.empty:
        yield (
            f"No size up to {largest} reaches {ENOUGH:.0%}. At that size, cohorts favour the "
            f"true model {rows['accuracy'].iloc[-1]:.0%} of the time."
        )
    else:
        row = enough.iloc[0]
        yield (
            f"Smallest size that reaches {ENOUGH:.0%}: {row['subjects']:g} per group, who favour "
            f"the true model {row['accuracy']:.0%} of the time."
        )
        if row["accuracy_if_priors_are_off"] < ENOUGH:
            yield (
                "That rests on the priors describing your people. If they are off, it falls to "
                f"{row['accuracy_if_priors_are_off']:.0%}."
            )
    confusion = of_the_best(confusion)
    for one, other, accuracy in confused_pairs(confusion[confusion["subjects"] == largest]):
        yield (
            f'"{one}" and "{other}" cannot be told apart{" there" if varied else ""}: {largest} '
            f"per group favour the true one of the two {accuracy:.0%} of the time."
        )
