"""The report of an analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from psychsim.core.messages import Message, Weight, only, warning
from psychsim.psychometrics.analysis import Results
from psychsim.psychometrics.group.wording import count
from psychsim.psychometrics.tables import Tables
from psychsim.report import wording
from psychsim.report.changes import (
    contrast_plates,
    first_last_plates,
    other_change_plates,
    transfer_plates,
)
from psychsim.report.courses import course_plates, gain_plates, truth_table
from psychsim.report.drawing import MOST, Key, Plate
from psychsim.report.fits import fit_plates
from psychsim.report.html import Write, html, pictures, write_methods
from psychsim.report.methods import describe_analysis
from psychsim.report.overview import Overview
from psychsim.report.profiles import profile_plates
from psychsim.report.stage_means import mean_curves, stage_means
from psychsim.report.stimuli import stimulus_plates
from psychsim.report.study_text import describe_study
from psychsim.report.style import colours
from psychsim.report.subjects import subject_plates
from psychsim.study import Study


@dataclass(frozen=True)
class Page:
    name: str
    study: Study
    results: Results
    tables: Tables
    overview: Overview
    messages: list[Message]

    def key(self) -> Key:
        log = self.study.log
        units = {task: unit for run in log.runs for task, unit in run.info.get("units", {}).items()}
        # A lab's files state no unit, so the runs' or the name of the level's column stands in.
        stand_ins = set(units.values()) or set(log.taken.get("level", ()))
        unit = " or ".join(sorted(stand_ins)[:2]) or "level"
        if log.scale != "linear":
            units = {}
            unit = {"db": "dB", "db10": "dB"}.get(log.scale, log.scale)
        rt_unit = log.rt_unit or ("s" if log.runs else "as in the files")
        tasks = list(dict.fromkeys([*units, *self.overview.labels["task"]]))
        groups = self.overview.labels["group"].unique()[:MOST]
        return Key(colours(groups), tasks, units, unit, rt_unit)

    def plates(self) -> Iterator[Plate]:
        key = self.key()
        overview = self.overview
        results = self.results
        has_d_prime = "d_prime" in set(self.tables.comparisons["outcome"])
        yield from contrast_plates(results)
        yield from course_plates(overview, key, has_d_prime)
        yield from first_last_plates(results, key)
        yield from transfer_plates(results, key)
        yield from other_change_plates(results, key)
        yield from fit_plates(overview, key, mean_curves(results))
        yield from subject_plates(
            overview, key, results.learners.ends.warned if results.learners else ()
        )
        yield from gain_plates(overview, key)
        runs = self.study.log.runs
        if len(runs) == 1:
            yield from stimulus_plates(runs[0].path)
            yield from profile_plates(runs[0].profiles)

    def write(self, write: Write) -> None:
        log = self.study.log
        design = self.study.design
        tables = self.tables
        cautions = only(Weight.WARNING, self.messages)
        if self.overview.labels.nunique().max() > MOST:
            text = f"Figures show the first {MOST} groups and tasks. The tables have them all."
            cautions.append(warning(text))
        conclusions = only(Weight.CONCLUSION, self.messages)
        leading = len(self.results.contrasts) or len(conclusions)  # a plan has a sentence for each
        plates = pictures(self.plates(), write)
        planned = [plate for plate in plates if plate["name"] == "contrasts"]
        saved = [run.path / "protocol.yaml" for run in log.runs if run.path]
        content: dict[str, Any] = {
            "name": self.name,
            "subtitle": self._subtitle(),
            "conclusions": conclusions[:leading],
            "exploratory": conclusions[leading:],
            "cautions": cautions,
            "planned": planned,
            "plates": plates[len(planned) :],
            "few_cells": len(tables.thresholds) <= MOST,
            "cells": wording.cell_table(self.overview.kept, design, self.results.on_d_prime),
            "contrasts": wording.contrast_table(tables.contrasts),
            "summaries": list(
                wording.summary_tables(stage_means(self.results), self.study.function)
            ),
            "truth": truth_table(self.overview),
            "comparisons": wording.comparison_table(tables.comparisons),
            "learning": wording.learning_table(tables.learning, design),
            "methods": describe_study(self.study, tables.thresholds)
            + describe_analysis(self.results, self.study.missing, "n_missing" in tables.thresholds),
            "notes": only(Weight.NOTE, self.messages),
            "protocols": [
                (p.parent.name, p.read_text("utf-8", "replace")) for p in saved if p.exists()
            ],
        }
        write("report.html", html("analysis", **content))
        write_methods(content["methods"], write)

    def _subtitle(self) -> str:
        log = self.study.log
        cells = self.tables.thresholds
        text = f"{cells['n_trials'].sum():,} trials in {count(len(cells), 'cell')}"
        if not log.runs:
            return text
        return f"{text}, simulated and observed" if len(log.human) else f"{text}, simulated"
