"""What every report shares: one HTML file, in one look, that holds its own figures."""

import base64
import re
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from psychsim.core.mentions import as_command
from psychsim.core.messages import Message
from psychsim.core.text import printable
from psychsim.parallel.processes import started
from psychsim.parallel.workers import Workers
from psychsim.report import wording
from psychsim.report.drawing import Plate
from psychsim.report.fonts import is_foreign
from psychsim.report.style import rendered, styled

MOST_ROWS = 300  # of a table
_PIXELS_PER_INCH = 96  # in CSS
_WIDEST_ON_A_PHONE = 660  # pixels. A wider figure scrolls, since it could not be read if shrunk
Write = Callable[[str, bytes | str], None]  # stores a file by name


class Table(NamedTuple):
    title: str
    caption: str
    rows: pd.DataFrame


class Passage(NamedTuple):
    """A paragraph that stands out on the page, and opens the saved methods."""

    title: str
    text: str


def write_methods(paragraphs: Iterable[str], write: Write) -> None:
    text = "\n\n".join(["# Methods", *map(printable, paragraphs)])
    write("methods.md", as_command(text) + "\n")


def write_result(
    parts: Iterable[Plate | Table | Passage], methods: list[str], write: Write, **content: Any
) -> None:
    """A page that shows its parts in order, and then its methods."""
    parts = list(parts)
    drawn = iter(pictures((part for part in parts if isinstance(part, Plate)), write))
    shown = [next(drawn) if isinstance(part, Plate) else part for part in parts]
    write("report.html", html("result", parts=shown, methods=methods, **content))
    write_methods([*(part.text for part in parts if isinstance(part, Passage)), *methods], write)


def pictures(plates: Iterable[Plate], write: Write) -> list[dict[str, Any]]:
    """Save the figures' files, and return them as the templates take them."""
    plates = list(plates)
    shown = {}
    # Helpers that a command has started take their share. A cluster may have other fonts.
    # A report's slowest figures come late, and it is best to end with quick ones.
    for plate, (files, image) in Workers(1 + started()).map(_draw, plates[::-1], 0):
        for extension, data in files.items():
            write(f"figures/{plate.name}.{extension}", data)
        shown[plate.name] = image | {"title": plate.title, "caption": plate.caption}
    return [shown[plate.name] | {"name": plate.name} for plate in plates]


def _draw(plate: Plate) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Its files by extension, and what a page needs to show one of them."""
    with styled():
        figure = plate.draw()
        files = rendered(figure)
    # A browser has fonts for more scripts than a PNG can count on.
    extension = "svg" if is_foreign(files["svg"].decode()) else "png"
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    return files, {
        "data": base64.b64encode(files[extension]).decode(),
        "kind": "svg+xml" if extension == "svg" else "png",
        "width": width,
        "is_wide": width > _WIDEST_ON_A_PHONE,
    }


def _with_code(text: Message | str) -> str:
    """Escaped, with what stands between backticks set as code."""
    words = as_command(printable(text.text if isinstance(text, Message) else text))
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(words, quote=False))


def html(template: str, **content: Any) -> str:
    """Every template needs a `name`, a `subtitle`, `conclusions` and `cautions`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("psychsim.report"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value.text if isinstance(value, Message) else value,
    )
    environment.filters["shown"] = lambda value: printable(wording.shown(value))
    environment.filters["prose"] = _with_code
    environment.globals["most_rows"] = MOST_ROWS
    page = environment.get_template(f"{template}.html").render(content)
    return as_command(page.lstrip())  # a saved page is the same, whoever asked for it
