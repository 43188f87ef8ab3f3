"""`help` on a public name is enough to use it."""

import doctest
import inspect
import sys

import pytest

from explorer import dashboard, data, engine, interop, plots

PUBLIC = [
    thing
    for package in (engine, data, interop, plots, dashboard)
    for thing in (getattr(package, name) for name in package.__all__)
    if callable(thing) and engine.InputError not in getattr(thing, "__mro__", ())[1:]
]
PUBLIC += [
    engine.Method.fit,
    data.PointSet.fit,
    engine.Interpolant.__call__,
    engine.Interpolant.predict,
]


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: thing.__qualname__)
def test_its_example_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(vars(sys.modules[thing.__module__]))
    example = doctest.DocTestParser().get_doctest(thing.__doc__, names, thing.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    "thing",
    [t for t in PUBLIC if t not in (engine.Interpolant, engine.InputError)],
)
def test_every_argument_is_described(thing):
    heads = (line.split(" : ")[0] for line in inspect.getdoc(thing).splitlines())
    described = {name.strip("*") for head in heads for name in head.split(", ")}
    assert inspect.signature(thing).parameters.keys() - {"self"} <= described
