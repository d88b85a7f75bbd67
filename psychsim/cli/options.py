"""Arguments that several commands take."""

import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from psychsim.core.errors import InputError
from psychsim.core.paths import user_path

Protocol = Annotated[
    str, Argument(metavar="PROTOCOL", help="A protocol file, or a name from `psychsim list`.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key, as in actor.learning_rate=0.001."),
]
Model = Annotated[
    str | None, Option(metavar="NAME", help="Use this one of the protocol's `models`.")
]
Subjects = Annotated[int | None, Option(metavar="N", help="Subjects in every group.")]
Seed = Annotated[int | None, Option(metavar="N", help="Replace the protocol's seed.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes to use. Default: as many as pay off.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where results go. Default: a folder in results/.")
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace the results that psychsim wrote there before.")
]
By = Annotated[
    list[str] | None,
    Option(
        metavar="A,B",
        help="Fit each combination of these columns, or `none` to pool all. "
        "Default: group,subject,task,block.",
    ),
]
Criterion = Annotated[float, Option(metavar="P", help="The performance that defines a threshold.")]
Map = Annotated[
    list[str] | None,
    Option("--map", metavar="FIELD=COLUMN", help="Name a field's column, as in level=coh."),
]
Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=A,B", help='Keep only these rows. It also takes "rt>0.2" and !=.'),
]
Scale = Annotated[
    str | None, Option(metavar="linear|log10|db|db10", help="The units of the files' levels.")
]
Right = Annotated[
    list[str] | None,
    Option(metavar="VALUE", help="The response code that means right, as in 2 or j."),
]
Chance = Annotated[
    str | None,
    Option(
        metavar="P",
        help="The guess rate, as in 0.25 or 1/3; yes_no; or yes_no:0.02 for assumed false "
        "alarms. Default: by the data.",
    ),
]
Missing = Annotated[
    str,
    Option(metavar="drop|error", help="Leave out trials with no answer, or score them wrong."),
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of text files that are not Unicode, as in shift_jis."),
]
Pattern = Annotated[
    str | None,
    Option(metavar="TEXT", help='Take fields from paths, as in "{group}/P{subject}_day{day}.csv".'),
]
Table = Annotated[
    list[str] | None, Option(metavar="NAME", help="The table to read, in a file that has several.")
]
Correct = Annotated[
    list[str] | None, Option(metavar="VALUE", help="The code for a correct answer, as in 2.")
]
Pedestal = Annotated[
    float | None, Option(metavar="LEVEL", help="Subtract this from the files' levels.")
]
Reading = Annotated[
    Path | None, Option(metavar="FILE", help="Apply this reading.yaml, and guess nothing.")
]
Data = Annotated[
    list[Path], Argument(metavar="PATH...", help="Data files, folders of them, or runs.")
]
Sizes = Annotated[str, Option(metavar="N,N,N", help="Subjects per group.")]
Vary = Annotated[
    list[str] | None,
    Option(metavar="KEY=A,B,C", help="A key and its values. Give it again to make a grid."),
]


def reading(
    columns: list[str] | None, right: list[str] | None, correct: list[str] | None, **rest: Any
) -> dict[str, Any]:
    """The options that say how data are read, as the functions take them."""
    keys = right if right in ([","], [" "]) else listed(right)  # a comma or a space may be a key
    mapped = pairs("--map", "level=contrast", columns)
    return {"columns": mapped, "right": keys, "correct": listed(correct), **rest}


def listed(values: list[str] | None) -> list[str] | None:
    """Values given with commas, in one option or in several."""
    return [part.strip() for value in values for part in value.split(",")] if values else None


def pairs(option: str, example: str, given: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in given or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise InputError(f"{option} {text}: write it as in {option} {example}.")
        if values.setdefault(key, value) != value:
            raise InputError(f"{option} {key} is given twice. Give it once, as in {example}.")
    return values


def protocol_name(protocol: str, settings: list[str] | None) -> str:
    """For a folder of results. Any notices are left to the work itself."""
    from psychsim.api.arguments import loaded

    with warnings.catch_warnings(action="ignore"):
        named = [text for text in settings or () if text.partition("=")[0].strip() == "name"]
        try:
            return loaded(protocol, named).name
        except InputError:  # the other settings may mend it
            return Path(protocol).stem


def resolved(path: Path) -> Path:
    return user_path(path).resolve()


def report_line(out: Path) -> str:
    return f"Report: {resolved(out) / 'report.html'}"


def default_out(name: str, suffix: str = "") -> Path:
    from psychsim.core.text import file_name

    return Path("results", file_name(name) + suffix)
