"""Finding installed fonts for characters that matplotlib's own font lacks, such as Chinese."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from explorer.data.errors import quoted


class FontChoice(NamedTuple):
    families: tuple[str, ...]  # to use in this order, after the usual font
    missing: str  # the characters that no installed font has

    @property
    def note(self) -> str:
        if not self.missing:
            return ""
        return (
            f"No installed font has the characters {quoted(self.missing, 20)}, so a PDF or PNG "
            "shows boxes for them. Install a font that has them, such as Noto Sans CJK, or save "
            "the figure as SVG."
        )


def choose_fonts(text: str) -> FontChoice:
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = {each for each in text if each.isprintable() and not each.isascii()}
    missing -= _characters_in(usual, missing)
    families = []
    # matplotlib's list of fonts is cached on disk, and misses those that were installed later.
    for path in sorted(font_manager.findSystemFonts(), key=_preference) if missing else ():
        if missing and (found := _characters_in(path, missing)):
            families.append(_registered(path))
            missing -= found
    return FontChoice(tuple(families), "".join(c for c in dict.fromkeys(text) if c in missing))


@contextmanager
def fonts_for(text: str) -> Iterator[None]:
    """Let matplotlib draw this text as well as it can, and without a warning for each character."""
    choice = choose_fonts(text)
    families = [*matplotlib.rcParams["font.family"], *choice.families]
    log = logging.getLogger(font_manager.__name__)
    log.addFilter(_is_not_about_weight)
    try:
        with matplotlib.rc_context({"font.family": families}), warnings.catch_warnings():
            if choice.missing:
                warnings.filterwarnings("ignore", "Glyph .* missing from font")
            yield
    finally:
        log.removeFilter(_is_not_about_weight)


def _is_not_about_weight(record: logging.LogRecord) -> bool:
    """Drop the message that an added font has no bold face. Its regular face serves as well."""
    return "font weight" not in record.getMessage()


def _preference(path: str) -> tuple[bool, bool, str]:
    """Sort regular sans-serif fonts first."""
    name = path.lower()
    return (
        any(word in name for word in ("bold", "italic", "thin", "light")),
        "sans" not in name,
        name,
    )


def _characters_in(path: str, wanted: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # a damaged font, or a kind that matplotlib cannot use
        return set()
    return {each for each in wanted if font.scalable and font.get_char_index(ord(each))}


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
