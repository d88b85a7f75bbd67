"""Draw names in any script, with the fonts that this machine has."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL = "DejaVu Sans"


def _unlike_usual(font: font_manager.FontEntry) -> tuple[bool, bool, bool, str]:
    """A key that sorts the usual font first, and then others with no serifs and a normal weight."""
    return font.name != USUAL, "Sans" not in font.name, font.weight != 400, font.name


@cache
def _family_with(character: str) -> str | None:
    """An installed font that has the character."""
    fonts = font_manager.fontManager.ttflist
    plain = [font for font in fonts if font.style == "normal" and "Last Resort" not in font.name]
    for font in sorted(plain, key=_unlike_usual):
        try:
            if FT2Font(font.fname).get_char_index(ord(character)):
                return font.name
        except (OSError, RuntimeError):  # a font that was removed, or is damaged
            continue
    return None


def _foreign(text: str) -> list[str]:
    return [c for c in text if not c.isascii() and not c.isspace() and _family_with(c) != USUAL]


def is_foreign(text: str) -> bool:
    """Whether the usual font is not enough for it."""
    return bool(_foreign("".join(set(text))))


def add_fonts(figure: Figure) -> bool:
    """Give every text the fonts that it needs. Returns whether the usual one is not enough."""
    texts = figure.findobj(Text)
    needed = {c for text in (*texts, *_tick_labels(figure)) for c in _foreign(text.get_text())}
    families = sorted(filter(None, set(map(_family_with, needed))))
    if families:
        for text in figure.findobj(Text):
            text.set_fontfamily([USUAL, *families])
    return bool(needed)


def spell_out(figure: Figure) -> None:
    """Replace the characters that no font has by their code points, so that names stay distinct."""

    def spelled(text: Text) -> str:
        lost = {c for c in _foreign(text.get_text()) if _family_with(c) is None}
        return "".join(f"[{ord(c):X}]" if c in lost else c for c in text.get_text())

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = axis.get_ticklabels()
        names = list(map(spelled, labels))
        if names != [label.get_text() for label in labels]:
            axis.set_ticks(axis.get_ticklocs(), names)
    for text in figure.findobj(Text):
        text.set_text(spelled(text))


def _tick_labels(figure: Figure) -> list[Text]:
    return [t for axes in figure.axes for t in (*axes.get_xticklabels(), *axes.get_yticklabels())]
