"""A figure shows what was measured, at a scale and in colours that do not mislead."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from support import BOTH, answered, design, weibull

import psychsim
from psychsim.report.drawing import legend, narrow_panels
from psychsim.report.style import log_axis, styled


@pytest.fixture(scope="module")
def with_controls():
    def session(name, **keys):
        return {"phases": [{"name": name, "blocks": 2, "procedure": "staircase"}], **keys}

    trained = [session("pretest"), session("train", repeat=3), session("posttest")]
    control = [session("pretest"), session("posttest", day=5)]
    groups = {"trained": {"sessions": trained}, "control": {"sessions": control}}
    return psychsim.analyze(psychsim.simulate(design(groups=groups, tasks=BOTH), workers=1))


def test_no_band_spans_the_blocks_that_a_control_group_skipped(with_controls):
    panel = psychsim.plot(with_controls, "thresholds").axes[0]
    spans = [np.ptp(each.get_paths()[0].vertices[:, 0]) for each in panel.collections]
    assert spans == [4, 0, 0]  # the trained group's band, and a bar at each of the controls' tests


def test_no_task_has_the_colour_of_a_group(with_controls):
    def colours_in(name):
        (key,) = psychsim.plot(with_controls, name).legends
        return {to_hex(line.get_color()) for line in key.get_lines()}

    tasks = colours_in("subjects-1-trained")
    assert len(tasks) == 2 and not tasks & colours_in("thresholds")


def test_a_lone_subjects_small_change_lies_near_the_diagonal():
    levels = np.tile([0.05, 0.1, 0.2, 0.4], 100)
    day = answered(levels, weibull(levels, 0.2))
    days = [
        day.assign(day=number, task=task, level=day["level"] * factor)
        for task in "ab"
        for number, factor in ((1, 1), (2, 0.97))
    ]
    panel = psychsim.plot(psychsim.analyze(pd.concat(days)), "first_last").axes[0]
    low, high = panel.get_ylim()
    assert high / low >= 2


def test_a_legend_of_long_names_lies_inside_the_narrowest_figure_and_above_its_panel():
    with styled():
        figure, (panel,) = narrow_panels(1)
        legend(figure, [(f"the long name of group {index}", {}) for index in range(6)])
        figure.draw_without_rendering()
        box = figure.legends[0].get_window_extent()
    assert box.x0 >= 0 and box.x1 <= figure.bbox.width and box.y0 >= panel.bbox.y1


def test_a_narrow_axis_of_ratios_has_a_tick_at_no_change():
    _, (panel,) = narrow_panels(1)
    panel.set_xlim(0.98, 1.65)
    log_axis(panel, "x")
    assert np.isclose(panel.get_xticks(), 1).any()
