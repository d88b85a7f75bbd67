"""Figures of the inside of the models."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from psychsim.core.text import file_name
from psychsim.report.drawing import MOST, Plate, band, colour_entries, legend, narrow_panels, title
from psychsim.report.overview import Means
from psychsim.report.style import colours, label

_STYLES = {"before": "--", "after": "-"}


def profile_plates(profiles: pd.DataFrame) -> Iterator[Plate]:
    if profiles.empty:
        return
    for name, rows in profiles.groupby("title", sort=False):
        caption = (
            "From inside the model, before the first trial and after the last. Means of up to "
            f"{rows.groupby('group')['subject'].nunique().max()} subjects a group, "
            "with 95% intervals. Where nothing was learned, the two curves coincide."
        )
        yield Plate(f"model-{file_name(name).lower()}", str(name), caption, partial(_figure, rows))


def _figure(rows: pd.DataFrame) -> Figure:
    keys = ["group", "series", "when", "x"]
    means = Means(rows[[*keys, "y"]], keys)
    table = means.of("y")
    palette = colours(rows["series"])
    groups = list(table["group"].unique())[:MOST]
    figure, axes = narrow_panels(len(groups), sharey=bool(rows["y"].between(0, 1).all()))
    for group, panel in zip(groups, axes, strict=True):
        of_group = table[table["group"] == group]
        for (series, when), line in of_group.groupby(["series", "when"], sort=False):
            band(panel, line["x"], line, palette[series], linestyle=_STYLES[when], marker="")
        x_label, y_label = rows.loc[rows["group"] == group, ["x_label", "y_label"]].iloc[0]
        panel.set(title=title(group), xlabel=label(x_label), ylabel=label(y_label))
    entries = colour_entries(palette)[:MOST]
    legend(figure, entries + [(w, {"color": "0.3", "linestyle": s}) for w, s in _STYLES.items()])
    return figure
