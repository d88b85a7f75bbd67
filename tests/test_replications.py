"""The replication scripts run in their small mode, and the page is made from their output."""

import json
import runpy
import sys

import pandas as pd
import pytest
from support import ROOT

REPLICATE = runpy.run_path(ROOT / "analysis" / "replicate.py")


@pytest.mark.parametrize("paper", REPLICATE["PAPERS"])
def test_a_script_makes_the_claims_and_figures_of_the_published_page(paper, tmp_path, monkeypatch):
    out = tmp_path / "seed-1" / paper
    monkeypatch.syspath_prepend(ROOT / "analysis")
    monkeypatch.setattr(sys, "argv", [paper, "--out", str(out), "--small"])
    runpy.run_path(ROOT / "analysis" / f"{paper}.py", run_name="__main__")
    claims = pd.read_csv(out / "claims.csv")
    assert list(claims.columns[:5]) == ["claim", "paper", "measured", "criterion", "holds"]
    assert claims.holds.dtype == bool
    assert len(claims) > 5

    REPLICATE["write_page"](page := tmp_path / "page.md", tmp_path, [1], papers=[paper])
    figures = json.loads((out / "about.json").read_text(encoding="utf-8"))["figures"]
    assert len(list(tmp_path.glob("figures/replication/*.png"))) == len(figures) > 0
    for path in page, ROOT / "docs" / "replication.md":
        text = path.read_text(encoding="utf-8")
        assert [claim for claim in claims.claim if f"| {claim} |" not in text] == [], path
