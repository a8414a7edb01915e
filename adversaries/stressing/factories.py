"""Turns the name of a method, or `file.py:factory`, into a function that makes learners."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from adversaries.arena import Arena
from adversaries.play import NewLearner
from unigrad import make
from unigrad.common.user_files import run_file


def names_a_file(method: str) -> bool:
    return method.rpartition(":")[0].endswith(".py")


def learner_factory(method: str, arena: Arena, rounds: int, preset: str) -> NewLearner:
    """Learners that are told the arena's constants. For `file.py:factory`, this runs the file."""
    if not isinstance(method, str):
        raise ValueError(f"method must be a method's name or file.py:factory, not {method!r}.")
    if method.endswith(".py"):
        raise ValueError(f"Name the function that makes the learner too, as in {method}:factory.")
    offered: dict[str, Any] = {
        "domain": arena.domain,
        "horizon": rounds,
        "lipschitz": arena.lipschitz,
        "smoothness": arena.smoothness,
        "curvature": arena.curvature,
    }
    if names_a_file(method):
        factory = _load(method)
        return functools.partial(factory, **_accepted(factory, method, offered))
    # A curved specialist needs some curvature to believe in, even on linear losses.
    offered["curvature"] = arena.curvature_for(method) or 1.0
    new_learner = functools.partial(make, method, preset=preset, **offered)
    new_learner()  # so that a wrong name or preset is refused in make's own words
    return new_learner


def _load(method: str) -> Callable[..., Any]:
    file, _, name = method.rpartition(":")
    try:
        module = run_file(Path(file))
    except OSError as error:
        raise ValueError(f"{file} cannot be read: {error.strerror}.") from None
    if not callable(factory := getattr(module, name, None)):
        raise ValueError(f"{file} defines no function or class named {name!r}.")
    return factory


def _accepted(factory: Callable[..., Any], method: str, offered: dict[str, Any]) -> dict[str, Any]:
    signature = inspect.signature(factory)
    if not any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
        accepted = {name: offered[name] for name in signature.parameters if name in offered}
    else:
        accepted = offered
    try:
        signature.bind(**accepted)
    except TypeError as error:
        raise ValueError(
            f"{method} cannot be called ({error}). It may ask for these keywords only: "
            f"{', '.join(offered)}."
        ) from None
    return accepted
