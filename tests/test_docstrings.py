"""`help(name)` describes every argument of the public names that docs/api.md lists."""

import dataclasses
import importlib
import inspect
import re

import pytest

from checks import Claim
from tests.test_promises import listed
from unigrad.common.user_files import PACKAGES


def ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in PACKAGES


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def written(cls):
    """The class's docstring, unless it is the signature that Python writes for a bare record."""
    text = cls.__doc__ or ""
    return "" if text.startswith(f"{cls.__name__}(") else text


def constructor(cls):
    """The arguments of `cls(...)` and the text that describes them, if the constructor is ours."""
    if dataclasses.is_dataclass(cls) or hasattr(cls, "_fields"):
        return arguments(cls), written(cls)
    if ours(cls.__init__):
        return arguments(cls.__init__), written(cls) + (cls.__init__.__doc__ or "")
    return [], ""


def public_callables():
    """Each function, class and method by name, with its arguments and its docstring."""
    found = {}
    for module, name in sorted(listed()):
        thing, path = getattr(importlib.import_module(module), name), f"{module}.{name}"
        if inspect.isclass(thing):
            found[path] = constructor(thing)
            for attribute, method in inspect.getmembers(thing, inspect.isroutine):
                if ours(method) and not attribute.startswith("_"):
                    found[f"{path}.{attribute}"] = arguments(method), inspect.getdoc(method) or ""
        elif callable(thing) and not isinstance(thing, Claim):  # A claim shows its statement.
            found[path] = arguments(thing), inspect.getdoc(thing) or ""
    return {path: entry for path, entry in found.items() if entry[0]}


CALLABLES = public_callables()


def undescribed(names, docstring):
    """Backticks are required, or an argument called `a` or `seed` would be found in any prose."""
    return [name for name in names if not re.search(rf"`\**{name}[`=(]", docstring)]


@pytest.mark.parametrize("path", CALLABLES)
def test_the_docstring_names_every_argument(path):
    assert undescribed(*CALLABLES[path]) == []


def test_functions_records_and_inherited_methods_are_all_covered():
    assert {"unigrad.make", "unigrad.Best", "unigrad.meta.AnytimeProd.predict"} <= set(CALLABLES)
    assert "unigrad.estimators.UniGradClassifier.set_params" not in CALLABLES


def test_a_word_of_the_prose_does_not_count():
    assert undescribed(["seed", "rounds", "x"], "A seed, `rounds=3` and `x_t`.") == ["seed", "x"]
