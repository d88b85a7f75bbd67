"""The look that all figures share. Nothing here changes matplotlib's global settings."""

import io
import math
import textwrap
import warnings
from bisect import bisect
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from psychsim.core.errors import InputError
from psychsim.core.text import printable
from psychsim.report.fonts import USUAL, add_fonts, spell_out

_TARGET: ContextVar[Any] = ContextVar("target", default=None)
# seaborn's "colorblind" colours. It is slow to import, so only the figures that need it do.
_PALETTE = "0173b2 de8f05 029e73 d55e00 cc78bc ca9161 fbafe4 949494 ece133 56b4e9"
_COLOURS = [to_rgb(f"#{code}") for code in _PALETTE.split()]
_TICKS_IN_A_DECADE = (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,)  # from dense to sparse
_NARROW = 3  # a log axis that spans a smaller ratio would get too few of those ticks
_SETTINGS: Any = {
    **dict.fromkeys(["text.color", "axes.edgecolor", "axes.labelcolor"], "0.15"),
    **dict.fromkeys(["xtick.color", "ytick.color"], "0.15"),
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 10.2),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 9.35),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 1.25),
    **dict.fromkeys(["xtick.major.size", "ytick.major.size"], 6),
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", USUAL, "sans-serif"],
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.grid": False,
    "axes.axisbelow": True,
    "lines.solid_capstyle": "round",
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "psychsim",
    "text.parse_math": False,  # a name with dollar signs in it is still a name
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save figures inside this."""
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        # fonts.py deals with the characters that a font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


@contextmanager
def drawing_into(target: Any) -> Iterator[None]:
    """Let the next figure be drawn on a user's figure, axes, or array of axes."""
    token = _TARGET.set(target)
    try:
        yield
    finally:
        _TARGET.reset(token)


def given_axes() -> list[Axes]:
    target = _TARGET.get()
    return [] if target is None or isinstance(target, Figure) else list(np.ravel(target))


class _NotebookFigure(Figure):
    """A notebook shows it, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(width: float, height: float, layout: Any = "constrained") -> Figure:
    """In inches. A user's own figure keeps its size."""
    if given_axes():
        raise InputError("This figure lays out its own panels. Give `into` a figure, not axes.")
    figure = _TARGET.get() or _NotebookFigure(figsize=(width, height))
    figure.set_layout_engine(layout)
    return figure


def panels(
    count: int, columns: int = 3, height: float = 2.8, aside: float = 1.6, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each `height` inches high.

    `aside` is the width left for a legend or long labels. `sharing` is `sharex` and `sharey`.
    """
    axes = given_axes()
    if axes:
        if len(axes) != count:
            raise InputError(
                f"This figure has {count} panels, and `into` has {len(axes)}. Give that many axes, "
                "or a whole figure."
            )
        return axes[0].figure.figure, axes
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = new_figure(aside + 3.3 * max(columns, 1.4), 0.3 + height * rows)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[count:]:
        spare.remove()
    for panel in axes[:count]:
        panel.tick_params(labelbottom=True)  # `sharex` would leave them to the bottom row
    return figure, axes[:count]


def make_taller(figure: Figure, inches: float) -> None:
    """A user's own figure keeps its size."""
    if isinstance(figure, _NotebookFigure):
        figure.set_figheight(figure.get_figheight() + inches)


def colours(names: Iterable[Any]) -> dict[Any, Any]:
    """A colour for each name, in order. Up to ten are safe for colour-blind readers."""
    names = list(dict.fromkeys(names))
    if len(names) <= len(_COLOURS):
        return dict(zip(names, _COLOURS, strict=False))
    from seaborn import husl_palette

    return dict(zip(names, husl_palette(len(names)), strict=True))


def label(name: object, width: int = 36) -> str:
    """A name from a protocol or a file, short enough for a figure."""
    text = printable(name).removesuffix(" (level)")  # that is no unit
    return "\n".join(textwrap.wrap(text, width, max_lines=2, placeholder="…")) or " "


def log_axis(axes: Axes, which: str = "y", crowded: bool = False) -> None:
    """Make an axis logarithmic, with plain numbers on it. Call it after drawing."""
    axis = getattr(axes, f"{which}axis")
    getattr(axes, f"set_{which}scale")("log")
    low, high = axis.get_view_interval()
    decades = math.log10(high / low) * (1.7 if which == "x" else 1)  # numbers are wider than tall
    if high < _NARROW * low:
        axis.set_major_locator(MaxNLocator(3 if crowded else 5, steps=[1, 2, 5, 10]))
    else:
        sparseness = 1 + bisect((1.2, 2.5), decades) if crowded else bisect((1.2, 3, 5), decades)
        ticks = _TICKS_IN_A_DECADE[sparseness]
        most = 5 if which == "x" and len(ticks) == 1 else 12
        axis.set_major_locator(LogLocator(subs=ticks, numticks=most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure's files, by extension. An SVG leaves its text to the program that shows it."""

    def saved(extension: str, **options: Any) -> bytes:
        buffer = io.BytesIO()
        figure.savefig(buffer, format=extension, dpi=130, **options)
        return buffer.getvalue()

    foreign = add_fonts(figure)
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    # While a figure has any engine, even "none", each saving draws it twice.
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    svg = saved("svg", metadata={"Date": None, "Creator": None})
    if foreign:
        spell_out(figure)
        figure.set_layout_engine(engine)
    png = saved("png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return {"png": png, "svg": svg}
