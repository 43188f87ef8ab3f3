"""The scripts and styles that lie beside the components that use them."""

from functools import cache
from pathlib import Path


@cache
def asset(name: str) -> str:
    """By its path in the package."""
    return (Path(__file__).parents[1] / name).read_text(encoding="utf-8")


def function_body(name: str, arguments: str) -> str:
    """Code that calls a script's default export. Bokeh's formatters take no modules."""
    return f"return ({asset(name).replace('export default ', '')})({arguments})"
