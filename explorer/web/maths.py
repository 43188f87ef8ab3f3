"""Formulas, typeset on the server as SVG, so that the page needs no fonts or scripts for them."""

import re
from functools import lru_cache
from html import escape

import ziamath
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_SIZE = 20  # the font size for typesetting; the result is then scaled to the surrounding text
_SCALE = 1.15  # the maths font, STIX, looks smaller than Roboto at the same size


@lru_cache(maxsize=1000)
def typeset(latex: str, display: bool = True) -> str:
    """Return a LaTeX formula as inline SVG, or as its source text if it cannot be parsed."""
    try:
        formula = ziamath.Latex(latex, size=_SIZE, inline=not display, color="currentColor")
        drawing = formula.svgxml()
    except Exception:  # the parser raises plain exceptions of many kinds
        return f"<code>{escape(latex)}</code>"
    _, top, width, height = (float(part) for part in drawing.attrib["viewBox"].split())
    width, height, drop = (size * _SCALE / _SIZE for size in (width, height, top + height))
    sized = (
        f"width:{width:.2f}em" if display else f"height:{height:.2f}em;vertical-align:{-drop:.2f}em"
    )
    opening = (
        f'<svg role="img" aria-label="{escape(latex)}" fill="currentColor" style="{sized}" '
        f'viewBox="{drawing.attrib["viewBox"]}">'
    )
    svg = re.sub(r"^<svg[^>]*>", lambda _: opening, formula.svg())
    return f'<span class="display">{svg}</span>' if display else svg


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable("image")  # an image could make the browser contact another host
    .use(
        dollarmath_plugin,
        double_inline=True,
        allow_labels=False,
        renderer=lambda latex, how: typeset(latex, how["display_mode"]),
    )
)


# Code and formulas are matched first, so that only a dollar sign outside them can be a price.
_CODE_FORMULA_OR_PRICE = re.compile(
    r"""`[^`]*` | \\\$ | \$\$.+?\$\$
    | \$(?=\d)[^$]*[^$\s]\$(?!\d)  # A formula that starts with a digit ends tightly.
    | (?P<price>\$(?=\d))
    | \$[^$]+\$""",
    re.VERBOSE | re.DOTALL,
)


def prose(markdown: str) -> str:
    """Convert Markdown with $formulas$ to HTML. Any raw HTML in the input is escaped."""
    return _MARKDOWN.render(_with_prices_escaped(markdown))


def inline_prose(markdown: str) -> str:
    """Convert one line as `prose` does, without putting it in a paragraph."""
    return _MARKDOWN.renderInline(_with_prices_escaped(markdown))


def _with_prices_escaped(markdown: str) -> str:
    return _CODE_FORMULA_OR_PRICE.sub(lambda found: r"\$" if found["price"] else found[0], markdown)
