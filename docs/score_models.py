"""Score shipped models for findings.md: `python docs/score_models.py [ACTOR...]`.

The results are kept in findings.csv and sizes.csv. The actors that are named are scored again, and
with none named the page's tables and its figure are only rewritten from those files.
"""

import argparse
import re
from pathlib import Path
from typing import Any

import pandas as pd

import psychsim
from psychsim.findings.definition import Finding
from psychsim.findings.loading import load_findings
from psychsim.findings.scoring import counted, summarised
from psychsim.findings.sizes import COMPARABLE, OPPOSITE, TOO_LARGE, TOO_SMALL
from psychsim.findings.verdicts import FAILS, HOLDS, INCONCLUSIVE, NOT_APPLICABLE
from psychsim.report.findings import with_model
from psychsim.report.findings_figures import matrix, sizes_figure
from psychsim.report.style import rendered, styled

PAGE = Path(__file__).with_name("findings.md")
RESULTS = PAGE.with_suffix(".csv")
SIZES = PAGE.with_name("sizes.csv")
FIGURE = PAGE.parent / "figures" / "sizes.png"
KEPT = ["finding", "contrast", "actor", "critic", "value", "low", "high", "verdict"]
KEPT += ["holds", "basis", "disputed", "version"]
KEPT_SIZES = ["finding", "condition", "actor", "critic", "measure", "value", "low", "high"]
KEPT_SIZES += ["people", "size", "at_least", "second_hand"]
MODELS: dict[str, dict[str, Any]] = {  # each actor that learns, with how it is scored
    "reweighting": {"critic": ["similarity", "dual"]},
    "reweighting v2": {
        "actor": "reweighting",
        "settings": {"actor.version": 2, "critic.version": 2},
    },
    "feedforward": {"critic": "uncertainty"},
    "linear": {},
    "attractor": {"subjects": 20},  # it is far slower than the others
    "change_based": {},
    "mt_averaging": {},
    "mt_clustering": {},
}
UNSEEN = "–"
# The actors that can see most findings.
TABULATED = [
    "reweighting + similarity", "reweighting v2 + similarity v2", "feedforward + uncertainty",
]  # fmt: skip
DRAWN = ["reweighting + similarity", "reweighting v2 + similarity v2", "mt_averaging + similarity"]


def results() -> pd.DataFrame:
    return pd.read_csv(RESULTS).astype({"holds": "boolean"})


def _markdown(rows: list[list[str]]) -> str:
    ruled = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in ruled)


def _heading(model: str) -> str:
    return f"`{model}`".replace(" + ", "`, `")


def counts_table(contrasts: pd.DataFrame, sizes: pd.DataFrame) -> str:
    rows = [["Model", "Contrasts that hold", "Of those, predicted", "Inconclusive", "Fail"]]
    rows[0] += ["Whole findings", "Sizes: comparable", "Too large", "Too small", "Opposite"]
    for model, scored in with_model(counted(contrasts)).groupby("model", sort=False):
        verdicts = scored["verdict"]
        predicted = (verdicts == HOLDS) & (scored["basis"] == "predicted")
        findings = summarised(scored)["verdict"]
        sized = sizes["size"][with_model(sizes)["model"] == model]
        cells = [
            f"**{sum(verdicts == HOLDS)}** of {len(verdicts)}",
            sum(predicted),
            sum(verdicts == INCONCLUSIVE),
            sum(verdicts == FAILS),
            f"{sum(findings == HOLDS)} of {len(findings)}",
            *(sum(sized == size) for size in (COMPARABLE, TOO_LARGE, TOO_SMALL, OPPOSITE)),
        ]
        rows.append([_heading(str(model)), *map(str, cells)])
    return _markdown(rows)


def findings_table(contrasts: pd.DataFrame, findings: dict[str, Finding]) -> str:
    cells = matrix(summarised(contrasts))[TABULATED].replace(NOT_APPLICABLE, UNSEEN)
    cells = cells.replace({r"^holds \((.*)\)": r"**\1**", r"^fails \((.*)\)": r"\1"}, regex=True)
    cells = cells.replace(r"^inconclusive \((.*)\)", r"\1?", regex=True)
    rows = [["Finding", *map(_heading, TABULATED)]]
    for name, finding in findings.items():
        link = f"[`{name}`](../psychsim/findings/catalogue/{name}.yaml)"
        title = f"{finding.title} (disputed)" if finding.disputed else finding.title
        rows.append([f"{link}: {title}", *cells.loc[name]])
    return _markdown(rows)


def page() -> str:
    text = PAGE.read_text(encoding="utf-8")
    counts = counts_table(results(), pd.read_csv(SIZES))
    findings = findings_table(results(), load_findings())
    text = re.sub(r"(?m)^\| Model \| Contrasts.*\n(\|.*\n)*", lambda _: counts, text)
    return re.sub(r"(?m)^\| Finding \| `.*\n(\n?\|.*\n)*", lambda _: findings, text)


def _replace_rows(file: Path, actor: str, rows: pd.DataFrame) -> None:
    if file.exists():
        stored = pd.read_csv(file)
        rows = pd.concat([stored[stored["actor"] != actor], rows])
    rows = rows.sort_values("actor", key=lambda names: names.map(list(MODELS).index), kind="stable")
    rows.to_csv(file, index=False, float_format="%.4g", lineterminator="\n")


def _draw_sizes() -> None:
    sizes = with_model(pd.read_csv(SIZES))
    with styled():
        figure = sizes_figure(sizes[sizes["model"].isin(DRAWN)], DRAWN)
        FIGURE.write_bytes(rendered(figure)["png"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("actors", nargs="*", help=f"any of {', '.join(MODELS)}")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    if unknown := set(given.actors) - set(MODELS):
        parser.error(f"{unknown.pop()} is not in the table. Choose from: {', '.join(MODELS)}.")
    for actor in given.actors:
        scores = psychsim.score_findings(**{"actor": actor} | MODELS[actor], workers=given.workers)
        print(*scores.conclusions, *scores.notes, sep="\n", flush=True)
        _replace_rows(RESULTS, actor, scores.findings[KEPT])
        _replace_rows(SIZES, actor, scores.conditions.dropna(subset="people")[KEPT_SIZES])
    PAGE.write_text(page(), encoding="utf-8")
    _draw_sizes()


if __name__ == "__main__":
    main()
