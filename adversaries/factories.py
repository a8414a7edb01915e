"""Turns a method's name, `file.py:factory` or a factory into a function that makes learners."""

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from adversaries.arena import Arena, Instance, curvature_for
from adversaries.play import NewLearner
from adversaries.randomness import takes_seed
from unigrad import make
from unigrad.common.neighbours import at_home, run_file
from unigrad.common.user_files import names_a_file


def learner_factory(
    learner: Any, arena: Arena, rounds: int, preset: str, smoothness: float | None = None
) -> NewLearner:
    """Learners that are told the arena's constants. For `file.py:factory`, this runs the file."""
    return factory_of(learner, preset)(arena, rounds, smoothness)


def name_of(learner: Any) -> str:
    """For a witness. A factory is named as `file.py:factory`, which no witness runs by itself."""
    if isinstance(learner, str):
        return learner
    if not callable(learner):
        raise ValueError(f"method must be a name, file.py:factory or a factory, not {learner!r}.")
    module = sys.modules.get(getattr(learner, "__module__", ""))
    file = Path(getattr(module, "__file__", None) or "notebook").stem
    return f"{file}.py:{getattr(learner, '__name__', 'factory')}"


def needs_arguments(learner: Any) -> bool:
    """Whether it is a name, or a factory that asks for more than a seed."""
    if not callable(learner):
        return isinstance(learner, str)
    try:
        inspect.signature(learner).bind(**{"seed": 0} if takes_seed(learner) else {})
    except TypeError:
        return True
    except ValueError:  # It has no signature.
        pass
    return False


def factory_of(learner: Any, preset: str) -> Callable[..., NewLearner]:
    """From a problem and a horizon to its learners. `learner` may also be the factory itself.

    A third argument is a smoothness that they are told in place of the problem's. What makes them
    needs no argument, and takes a keyword seed if the factory does.
    """
    if not (isinstance(learner, str) or callable(learner)):
        raise ValueError(f"Give a method's name, file.py:factory or a function, not {learner!r}.")
    name = learner if isinstance(learner, str) else getattr(learner, "__name__", "The factory")
    if name.endswith(".py"):
        raise ValueError(f"Name the function that makes the learner too, as in {name}:factory.")
    factory = learner if callable(learner) else _load(name) if names_a_file(name) else None

    def for_problem(
        problem: Arena | Instance, rounds: int, smoothness: float | None = None
    ) -> NewLearner:
        offered: dict[str, Any] = {
            "domain": problem.domain,
            "horizon": rounds,
            "lipschitz": problem.gradient_bound
            if isinstance(problem, Arena)
            else problem.lipschitz,
            "smoothness": problem.smoothness if smoothness is None else smoothness,
            "curvature": problem.curvature,
        }
        if factory is not None:
            return functools.partial(factory, **_accepted(factory, name, offered))
        offered["curvature"] = curvature_for(name, problem)
        new_learner = functools.partial(make, name, preset=preset, **offered)
        new_learner()  # so that a wrong name or preset is refused in make's own words
        return new_learner

    return for_problem


def _load(method: str) -> Callable[..., Any]:
    file, _, name = method.rpartition(":")
    try:
        module = run_file(Path(file))
    except OSError as error:
        raise ValueError(f"{file} cannot be read: {error.strerror}.") from None
    if not callable(factory := getattr(module, name, None)):
        raise ValueError(f"{file} defines no function or class named {name!r}.")
    return at_home(module, factory)


def _accepted(factory: Callable[..., Any], method: str, offered: dict[str, Any]) -> dict[str, Any]:
    signature = inspect.signature(factory)
    if not any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
        accepted = {name: offered[name] for name in signature.parameters if name in offered}
    else:
        accepted = dict(offered)
    if takes_seed(factory) and signature.parameters["seed"].default is inspect.Parameter.empty:
        accepted["seed"] = 0
    try:
        signature.bind(**accepted)
    except TypeError as error:
        raise ValueError(
            f"{method} cannot be called ({error}). It may ask for these keywords only: "
            f"{', '.join(offered)}, seed."
        ) from None
    return accepted
