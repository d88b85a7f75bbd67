"""`psychsim fit` of the three models of `rivals`, against the baseline's code."""

from collections.abc import Iterator

from benchmarks.common import Row
from benchmarks.sides import both_sides


def measure() -> Iterator[Row]:
    with both_sides() as sides:
        for count, repeats in (30, 5), (300, 1):  # the very first also compiles
            sides.before.cost(
                "run", "rivals", "--model", "dual", "--subjects", count, "--no-report"
            )
            people = sides.before.out.rename(sides.before.folder / f"people-{count}")
            what = f"Fitting three `feedforward` models to {count} people"
            yield from sides.compare(what, "fit", "rivals", people, repeats=repeats)
