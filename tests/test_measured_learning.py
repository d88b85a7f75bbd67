"""The models' pages show the stored results, whose conditions are those of the script."""

import io
import re

import accuracy
import pandas as pd
import pytest
import reweighting as script


@pytest.mark.parametrize("name", script.SHOWN)
def test_a_pages_table_is_that_of_the_stored_results(name):
    text = (script.PAGES / name).read_text(encoding="utf-8")
    assert script.page(name) == text
    assert all(f"| {training} |" in text for training in script.SHOWN[name])


def test_the_stored_conditions_and_bases_are_the_scripts(monkeypatch):
    def ratios(lab, tasks, *_, tested=None, **__):
        lab.naive = [1.0] * len(tested or tasks)
        return lab.thresholds()

    monkeypatch.setattr(script.Lab, "ratios", ratios)
    monkeypatch.setattr(script, "_bias", lambda lab: ["1"] * 3)
    monkeypatch.setattr(script, "_context_switch", lambda lab: ["1"] * 2)
    labs = {name: script.Lab(stimuli, 1, 1) for name, stimuli in script.COLUMNS.items()}
    measured = pd.concat(script.measure(design, labs) for design in script.TABLES)
    stored = script.stored()
    assert list(measured) == list(stored)
    labels = ["design", "training", "test", "basis"]
    assert measured[labels].to_numpy().tolist() == stored[labels].to_numpy().tolist()


@pytest.mark.parametrize("name", accuracy.TABLES)
def test_each_table_of_accuracy_has_its_place_on_a_page(name):
    assert len(published(name)) > 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["one_sided", "mt"])
def test_a_quick_table_of_accuracy_is_what_the_model_does_today(name):
    measured = cells(accuracy.markdown(list(accuracy.TABLES[name]())))
    # Another processor may round differently, and so change a last digit.
    pd.testing.assert_frame_equal(measured, published(name), rtol=0.02, atol=0.011)


def cells(table):
    text = re.sub(r"(?m)^\| ---.*\n|^\| | \|$", "", table).replace(" | ", "|")
    return pd.read_csv(io.StringIO(text), sep="|", dtype={"Trials to 90%": float})


def published(name):
    page = accuracy.PAGES / accuracy.PAGE_OF[accuracy.TABLES[name]]
    return cells(accuracy.find_table(name, page.read_text(encoding="utf-8"))[0])
