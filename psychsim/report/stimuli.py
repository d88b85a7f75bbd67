"""Pictures of what each task shows."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from psychsim.core.kinds import KINDS, settings_of
from psychsim.protocol.document import read_document
from psychsim.report.drawing import MOST, Plate
from psychsim.report.style import colours, label, new_figure
from psychsim.tasks import images
from psychsim.tasks.bars import LineTask
from psychsim.tasks.gabor import Gabor
from psychsim.tasks.motion import FineDirection, Motion

SIDES = {-1: "left", 1: "right"}
MOST_DOTS = 200
_COHERENT_COLOUR, _REFERENCE_COLOUR = map(to_hex, colours(range(2)).values())
CAPTION = (
    "Each task's two answers, at its own level. An offset or an angle too small to see is drawn "
    "larger, and the title gives the level drawn. Axes are in arcmin from the display's centre. "
    "Noise and dots are one random sample; the dots' places are for the picture only."
)


def has_picture(task: Any) -> bool:
    return task.kind in KINDS["task"] and isinstance(
        task, Gabor | LineTask | Motion | FineDirection
    )


def stimulus_plates(run: Path | None) -> Iterator[Plate]:
    """The tasks of the run in that folder, if any of them has a picture."""
    tasks = _saved_tasks(run / "protocol.yaml") if run else {}
    if tasks:
        shown = dict(list(tasks.items())[:MOST])
        more = f" These are the first {MOST} of {len(tasks)} tasks." if len(tasks) > MOST else ""
        yield Plate("stimuli", "Stimuli", CAPTION + more, partial(stimulus_figure, shown))


def _saved_tasks(path: Path) -> dict[str, Any]:
    """Only built-in kinds are read, so that making a report runs nobody's own code."""
    tasks = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):  # it was edited
        for name, keys in read_document(path).data["tasks"].items():
            if keys["kind"] in KINDS["task"]:
                tasks[name] = settings_of("task", keys)
    return {name: task for name, task in tasks.items() if has_picture(task)}


def stimulus_figure(tasks: Mapping[str, Any]) -> Figure:
    """A pair of panels for each task, and two or three pairs to a row."""
    columns = min(len(tasks), 2 if len(tasks) == 4 else 3)
    rows = math.ceil(len(tasks) / columns)
    figure = new_figure(3.8 * columns, 2.75 * rows)
    places = figure.subfigures(rows, columns, squeeze=False).flat
    for place, (name, task) in zip(places, tasks.items(), strict=False):
        level = _visible_level(task)
        random = np.random.default_rng(0)
        where = f", at {task.location:g}′" if getattr(task, "location", 0) else ""
        place.suptitle(f"{label(name)}\n{_worded(level, task.unit)}{where}", fontsize="medium")
        for panel, side in zip(place.subplots(1, 2, sharey=True), SIDES, strict=True):
            if isinstance(task, Motion | FineDirection):
                _draw_dots(panel, task, side, level, random)
            elif isinstance(task, Gabor):
                _draw_image(panel, *_patch(task, side, level, random), darkest=-1)
            else:
                _draw_image(panel, *_lines(task, side * level), darkest=0)
            panel.set_xlabel(f'"{SIDES[side]}"')
    return figure


def _worded(level: float, unit: str) -> str:
    return f"{unit} {level:.3g}" if unit in ("contrast", "coherence") else f"{level:.3g} {unit}"


def _visible_level(task: Any) -> float:
    if isinstance(task, LineTask):
        return max(task.level, min(_lines(task, 0)[0].radius / 8, task.max_level / 2))
    return max(task.level, 10) if task.unit == "degrees" else task.level


def _lines(task: LineTask, offset: float) -> tuple[images.Canvas, Any]:
    lines = task.lines(offset)
    radius = max(math.hypot(line.across, abs(line.along) + line.length / 2) for line in lines)
    canvas = images.Canvas(256, 2 * max(1.15 * radius, 20) / 256)
    # A line narrower than a pixel could fall between two.
    lines = [line._replace(width=max(line.width, canvas.pitch)) for line in lines]
    image = images.line_image(canvas, lines, getattr(task, "orientation", 0))
    return canvas, np.sqrt(np.maximum(image, 0))  # for a screen's gamma, which hides faint lines


def _patch(
    task: Gabor, side: int, level: float, random: np.random.Generator
) -> tuple[images.Canvas, Any]:
    checks = 2 * min(math.ceil(max(3 * task.envelope, 90) / images.CHECK), 100)
    canvas = images.Canvas(8 * checks, images.CHECK / 8)
    contrast, tilt = task.contrast_and_tilt(level)
    patch = images.gabor_image(canvas, task.reference + side * tilt, task.frequency, task.envelope)
    white = random.standard_normal((checks, checks))
    noise = images.oriented(white, task.noise_orientation, task.noise_bandwidth)
    return canvas, contrast * patch + task.noise * images.enlarged(noise, canvas)


def _draw_image(panel: Axes, canvas: images.Canvas, image: Any, darkest: float) -> None:
    edge = canvas.radius
    panel.imshow(image, cmap="gray", vmin=darkest, vmax=1, extent=(-edge, edge, -edge, edge))
    panel.tick_params(labelsize="x-small", length=2)


def _draw_dots(
    panel: Axes, task: Motion | FineDirection, side: int, level: float, random: np.random.Generator
) -> None:
    count = min(task.dots, MOST_DOTS)
    coherence = level
    turn = 180.0 if side < 0 else 0.0
    if isinstance(task, FineDirection):
        coherence = task.coherence
        turn = -side * level
        reference = np.exp(1j * math.radians(task.direction))
        panel.axline((0, 0), (reference.real, reference.imag), color=_REFERENCE_COLOUR, linewidth=1)
    coherent = np.arange(count) < round(coherence * count)
    angles = np.radians(np.where(coherent, task.direction + turn, random.uniform(0, 360, count)))
    dots = np.sqrt(random.random(count)) * np.exp(2j * np.pi * random.random(count))
    shades = np.where(coherent, _COHERENT_COLOUR, "0.6").tolist()
    panel.quiver(
        dots.real, dots.imag, np.cos(angles), np.sin(angles), color=shades, scale=11, width=0.009
    )
    panel.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), xticks=[], yticks=[], aspect="equal")
    panel.spines[:].set_visible(False)
