"""The terms that a reader can open wherever the page uses them."""

import tomllib
from functools import cache
from html import escape
from typing import NamedTuple

from explorer.web.assets import asset


class Term(NamedTuple):
    name: str
    meaning: str
    spellings: list[str]


@cache
def glossary() -> list[Term]:
    entries = tomllib.loads(asset("web/glossary.toml"))
    return [
        Term(name, entry["meaning"], [name, f"{name}s", *entry.get("also", ())])
        for name, entry in entries.items()
    ]


def glossary_html() -> str:
    items = (f"<dt>{escape(each.name)}</dt><dd>{escape(each.meaning)}</dd>" for each in glossary())
    return f'<dl class="glossary">{"".join(items)}</dl>'
