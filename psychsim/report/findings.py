"""The report on the human findings."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from psychsim.core.messages import Weight, only
from psychsim.core.text import file_name
from psychsim.findings.experiments import Experiment, ignored
from psychsim.findings.scoring import Scoreboard
from psychsim.findings.sizes import SIZES
from psychsim.report.drawing import Plate
from psychsim.report.findings_figures import finding_figure, matrix, sizes_figure
from psychsim.report.findings_text import describe_findings
from psychsim.report.html import Write, html, pictures, write_methods

_SIZES_CAPTION = (
    "Each model's mean change, with its 95% interval, beside the change that people showed. "
    "Their sizes come from few people, in designs that ours only approximate."
)


def with_model(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(model=table["actor"] + " + " + table["critic"])


def _rows(table: pd.DataFrame, finding: str) -> pd.DataFrame:
    return with_model(table[table["finding"] == finding])


def finding_plates(scores: Scoreboard, experiments: list[Experiment]) -> Iterator[Plate]:
    models = list(dict.fromkeys(each.model.name for each in experiments))
    for name, finding in {each.name: each.finding for each in experiments}.items():
        contrasts = _rows(scores.findings, name)
        conditions = _rows(scores.conditions, name)
        if contrasts["value"].notna().any():
            draw = partial(finding_figure, finding, contrasts, conditions, models)
            yield Plate(file_name(name), name, "", draw)
    if scores.conditions["people"].notna().any():
        draw = partial(sizes_figure, with_model(scores.conditions), models)
        yield Plate(SIZES, SIZES, _SIZES_CAPTION, draw)


def write_findings(
    scores: Scoreboard, experiments: list[Experiment], subjects: int, seed: int, write: Write
) -> None:
    drawn = {each["title"]: each for each in pictures(finding_plates(scores, experiments), write)}
    sections: dict[str, dict[str, Any]] = {}
    for each in experiments:
        if each.name not in sections:
            contrasts = _rows(scores.findings, each.name).dropna(subset="value")
            sizes = _rows(scores.conditions, each.name).dropna(subset="people")
            sections[each.name] = {
                "finding": each.finding,
                "picture": drawn.get(each.name),
                "rows": contrasts.to_dict("records"),
                "sizes": sizes.to_dict("records"),
                "remarks": {},
            }
        remarks = [each.refusal] if each.refusal else ignored(each)
        sections[each.name]["remarks"][each.model.name] = remarks
    methods = describe_findings(experiments, subjects, seed)
    page = html(
        "findings",
        name="Human findings",
        subtitle=f"{subjects:,} subjects a group, seed {seed}",
        conclusions=only(Weight.CONCLUSION, scores.messages),
        cautions=only(Weight.WARNING, scores.messages),
        matrix=matrix(scores.summary),
        sections=sections,
        sizes=drawn.get(SIZES),
        methods=methods,
    )
    write("report.html", page)
    write_methods(methods, write)
