import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from error_rates import TESTS
from scipy import stats
from support import WIDE, answered, design, saved, succeed, weibull

import psychsim
from psychsim.report.courses import truth_table
from psychsim.report.html import html
from psychsim.report.overview import Means

HOSTILE = "<script>$\\frac{</script>[red]"


def words_in(figure):
    return "".join(ElementTree.parse(figure).getroot().itertext())


@pytest.mark.slow
def test_names_stay_text_in_the_page_the_figures_and_the_terminal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    protocol = design(
        {"blocks": 4, "procedure": "staircase"},
        name=f"../{HOSTILE}", tasks={HOSTILE: WIDE}, groups={"_first": {}, "=second": {}},
    )  # fmt: skip
    assert HOSTILE in succeed("run", saved(protocol, tmp_path))
    (out,) = (tmp_path / "results").iterdir()
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed((out / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "link", "a"} & {tag for tag, _ in tags}
    sources = [attributes["src"][:22] for _, attributes in tags if "src" in attributes]
    figures = {"thresholds", "accuracy", "psychometric", "sides", "gain", "stimuli"}
    figures |= {"subjects-1-first", "subjects-2-second", "first_last", "changes"}
    assert sources == ["data:image/png;base64,"] * len(figures)
    for extension in "png", "svg":
        assert {path.stem for path in out.glob(f"figures/*.{extension}")} == figures
    for name in HOSTILE, "_first", "=second", "arcmin":
        assert name in words_in(out / "figures" / "thresholds.svg")
    assert set(pd.read_csv(out / "thresholds.csv").group) == {"_first", "'=second"}


@pytest.mark.slow
def test_a_run_and_a_labs_file_are_drawn_on_the_same_axes_with_their_own_thresholds(tmp_path):
    run = psychsim.simulate(design({"blocks": 4, "procedure": "staircase"}), tmp_path / "run")
    levels = np.tile([0.05, 0.1, 0.2, 0.4], 40)
    lab = answered(levels, weibull(levels, 0.2), cells=2)
    lab.assign(block=np.tile(np.repeat([1, 2], 80), 2)).to_csv(
        file := tmp_path / "lab.csv", index=False
    )
    succeed("analyze", run.path, file, "--out", out := tmp_path / "both")
    apart = pd.concat(psychsim.analyze(source).thresholds for source in (run, file))
    together = pd.read_csv(out / "thresholds.csv")
    np.testing.assert_allclose(together.threshold, apart.threshold)
    assert together.subject.nunique() == 6
    assert re.search(r"all\s+observed", words_in(out / "figures" / "thresholds.svg"))


def test_estimates_lag_the_truth_by_half_a_block():
    actor = {"kind": "parametric", "threshold": 0.5, "final_threshold": 0.1, "time_constant": 300}
    phase = {"blocks": 10, "trials": 100, "procedure": {"kind": "staircase", "start": 0.5}}
    run = psychsim.simulate(design(phase, actor=actor, critic="dual", subjects=120, probe=200))
    found = truth_table(psychsim.analyze(run)._overview)
    middle, end = (0.1 + 0.4 * np.exp(-(np.arange(10) + share) / 3) for share in (0.5, 1))
    assert found["Estimate / truth"].item() == pytest.approx(stats.gmean(middle / end), abs=0.05)
    assert found["Lag (blocks)"].item() == pytest.approx(0.5, abs=0.35)


def test_means_have_the_t_interval():
    values = np.random.default_rng(1).normal(3, 2, 25)
    means = Means(pd.DataFrame({"key": "a", "value": [*values, np.nan]}), ["key"])
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert means.of("value").loc[0, ["low", "high"]].tolist() == pytest.approx(list(expected))


def test_a_control_groups_posttest_is_drawn_with_the_others():
    def session(name, **keys):
        return {"phases": [{"name": name, "procedure": "staircase"}], **keys}

    trained = [session("pretest"), session("train", repeat=5), session("posttest")]
    control = [session("pretest"), session("posttest", day=7)]
    groups = {"trained": {"sessions": trained}, "control": {"sessions": control}}
    figure = psychsim.plot(psychsim.simulate(design(groups=groups)), "thresholds")
    drawn = [line.get_xdata().tolist() for line in figure.axes[0].lines if line.get_marker() == "o"]
    assert drawn == [[1, 2, 3, 4, 5, 6, 7], [1, 7]]


def test_the_drawn_curves_cross_the_criterion_at_the_tables_thresholds():
    trials = replace(TESTS, change=2).study(12, 1, np.geomspace(0.2, 5, 12)).drop(columns="truth")
    result = psychsim.analyze(trials)
    curves = psychsim.plot(result, "psychometric").axes[0].lines[:2]
    crossings = [np.interp(0.75, line.get_ydata(), line.get_xdata()) for line in curves]
    assert crossings == pytest.approx(result._shown().loc[0, ["First", "Last"]].tolist(), rel=0.01)


def test_backticks_become_code_and_what_they_hold_stays_text():
    content = {"name": "", "subtitle": "", "cautions": []}
    page = html("base", conclusions=["Raise `<b>`."], **content)
    assert "Raise <code>&lt;b&gt;</code>." in page
