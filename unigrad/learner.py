"""`make`, and the learner that it returns."""

import difflib
import math
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, NoReturn, Protocol

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.base.bank import Member, require_room
from unigrad.domains import Domain
from unigrad.domains.shapes import require_built_in
from unigrad.limits import MAX_ROUNDS
from unigrad.methods import assembly, practical
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import Constants
from unigrad.methods.ensemble import CASCADE, Ensemble
from unigrad.methods.parts import carry_over, parts
from unigrad.methods.presets import PRESETS

# A gradient computed to be of norm G may come out a few roundings longer.
ROUNDING = 1 + 1e-9


class OnlineLearner(Protocol):
    """What the suite asks of a learner, ours or anyone's.

    One with the attribute `one_gradient = False` is given the function x → ∇f_t(x) in `update`.
    """

    def predict(self) -> Any:
        """This round's decision x_t."""

    def update(self, gradient: Any, /) -> Any:
        """Learn from `gradient`, which is ∇f_t(x_t)."""


def wants_function(learner: OnlineLearner) -> bool:
    """Whether `update` must be given the gradient as a function, and not at the decision alone."""
    return not getattr(learner, "one_gradient", True)


class Learner:
    """A method in play. `make` builds one, and its `setting` holds all that it was made with.

    `rounds` is for `load`, which then fills in the state after so many.
    """

    def __init__(self, setting: Setting, rounds: int = 0) -> None:
        self.setting, self._longest = setting, setting.lipschitz * ROUNDING
        self._state, self._grows_after = self._assembled(rounds)
        self._state.start()

    @property
    def rounds(self) -> int:
        """How many it has played. The rules count them, so no interrupt can put the count out."""
        return self._state.bank.rounds.item()

    @property
    def gradient_queries(self) -> int:
        """How many gradients it has asked for."""
        return self.rounds * (1 if self.one_gradient else len(self._state.bank.seat) + 1)

    @property
    def members(self) -> list[Member]:
        """The base learners that play in this round."""
        return assembly.members(self.setting, self.rounds + 1)

    @property
    def domain(self) -> Domain:
        return self.setting.domain

    @property
    def one_gradient(self) -> bool:
        """Whether the gradient at the decision is all that `update` needs."""
        return self._state.one_gradient

    def predict(self) -> Array:
        """This round's decision, as a new array."""
        return self._state.decision.copy()

    def update(self, gradient: ArrayLike | Callable[[Array], ArrayLike]) -> None:
        """Learn from `gradient`: ∇f_t(x_t) at the decision, or a function x → ∇f_t(x).

        A refused gradient raises ValueError and leaves the learner as it was.
        """
        state = self._state
        self._require_rounds(1)
        if not callable(gradient):
            if not state.one_gradient:
                raise ValueError(
                    f"{self.setting.method} needs the gradient at each base learner's decision. "
                    "Pass update a function x -> gradient, or use correct++ or bregman++."
                )
            played = self._checked(gradient)
        else:
            played = self._checked(gradient(self.predict()))
            if not state.one_gradient:
                played = played.copy()  # the function may reuse its output array
                points = np.ascontiguousarray(state.bank.by_member(state.bank.decision))
                found = np.array([self._checked(gradient(x)).copy() for x in points])
                state.bank.gradient[:] = state.bank.by_seat(found)
        state.gradient[:] = played
        self._take(state.advance)

    def __getstate__(self) -> dict[str, Any]:
        arrays = {name: part.read() for name, part in parts(self._state).items()}
        return {"setting": self.setting, "rounds": self.rounds, "_state": arrays}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        Learner.__init__(self, stored["setting"], stored["rounds"])
        for name, part in parts(self._state).items():
            part.write(stored["_state"][name])

    def __repr__(self) -> str:
        return f"<{self.setting.method} on {self.domain}, {self.rounds:,} rounds played>"

    def _assembled(self, rounds: int) -> tuple[Ensemble, float]:
        """A new state for the round after so many `rounds`, and the last round that it serves."""
        state = assembly.assemble(self.setting, assembly.members(self.setting, rounds + 1))
        state.bank.rounds[0] = rounds
        # The anytime bank gains a pair of learners in round 2^i.
        grows = METHODS[self.setting.method].bank == "anytime"
        return state, 2 ** (rounds + 1).bit_length() - 1 if grows else math.inf

    def _take(self, play: Callable[..., Any], *given: Any) -> Any:
        """Call `play`, which takes whole rounds, and be ready for the next even after Ctrl-C."""
        try:
            result = play(*given)
            self._grow()
        except BaseException:
            self._grow()
            raise
        return result

    def _grow(self) -> None:
        """Let newcomers join, if it is their round. Nothing changes until the last line."""
        if self.rounds == self._grows_after:
            state, last = self._assembled(self.rounds)
            carry_over(self._state, state)
            state.start()
            self._state, self._grows_after = state, last

    def _require_rounds(self, more: int) -> None:
        horizon, last = self.setting.horizon, self.rounds + more
        if last >= self._grows_after:
            require_room(assembly.members(self.setting, last + 1), self.domain.dim)
        if horizon is not None and last > horizon:
            raise ValueError(
                f"Round {last:,} is past the horizon of {horizon:,}. "
                "Make the learner with a larger horizon, or use anytime, which needs none."
            )

    def _checked(self, gradient: Any) -> Array:
        shape = self._state.gradient.shape
        ready = type(gradient) is np.ndarray and gradient.dtype == np.float64
        # Unlike @, vdot overflows without a warning.
        if ready and gradient.shape == shape and np.vdot(gradient, gradient) <= self._longest**2:
            return gradient
        g = arguments.finite(f"The gradient of round {self.rounds + 1:,}", gradient, shape)
        if math.hypot(*g) > self._longest:
            self._refuse(g)
        return g

    def _refuse(self, gradient: Array) -> NoReturn:
        raise ValueError(
            f"The gradient of round {self.rounds + 1:,} has norm {math.hypot(*gradient):.10g}, "
            f"beyond lipschitz={self.setting.lipschitz:.10g}. "
            "Make the learner with a larger lipschitz, or scale the losses down."
        )


def make(
    method: str,
    domain: Domain,
    *,
    horizon: int | None = None,
    lipschitz: float | None = None,
    smoothness: float | None = None,
    curvature: float | None = None,
    preset: str = "theory",
    **overrides: Any,
) -> Learner:
    """A fresh learner of `method`, a name in `METHODS`, that plays in `domain` (the paper's X).

    `horizon`, `lipschitz` and `smoothness` are the paper's T, G and L. `curvature` is λ or α, for
    the specialists that must be told it. `preset` chooses the constants: "theory" for the paper's,
    "practical", or "printed", which is "theory" with `centred=False`. `overrides` replace single
    ones, such as `kappa`, `c0`, `gamma_top` and `gamma_mid`; the others keep their values.

    >>> from unigrad import Ball
    >>> learner = make("bregman++", Ball(2), horizon=100, lipschitz=1.0, smoothness=0.0)
    >>> learner.update([1.0, 0.0])
    >>> bool(learner.predict()[0] < 0)
    True
    """
    if not isinstance(method, str) or method not in METHODS:
        close = difflib.get_close_matches(str(method), METHODS, n=1)
        advice = f"Did you mean {close[0]}? " if close else ""
        raise ValueError(
            f"There is no method {method!r}. {advice}Choose from {', '.join(METHODS)}."
        )
    require_built_in(domain)
    if preset not in PRESETS:
        raise ValueError(f"preset must be 'theory', 'practical' or 'printed', not {preset!r}.")
    recipe = METHODS[method]
    tuned = preset == "practical" and recipe.practical
    for name, value, needed, meaning in [
        ("horizon", horizon, recipe.needs_horizon, "the number of rounds T"),
        ("lipschitz", lipschitz, True, "a bound G on the norm of every gradient"),
        ("smoothness", smoothness, recipe.needs_smoothness and not tuned, "L (0 if linear)"),
        ("curvature", curvature, recipe.needs_curvature, "the λ or α of the losses"),
    ]:
        if needed and value is None:
            raise ValueError(f"{method} needs {name}=, which is {meaning}.")
    T = arguments.count("horizon", horizon, most=MAX_ROUNDS) if recipe.needs_horizon else None
    G, D = arguments.positive("lipschitz", lipschitz), domain.diameter
    kinked = isinstance(smoothness, float) and smoothness == math.inf
    if kinked and recipe.needs_smoothness and not tuned:
        raise ValueError(f"{method} needs a finite smoothness. For losses with a kink, pass 1.0.")
    unused = kinked or smoothness is None
    L = 0.0 if unused else arguments.positive("smoothness", smoothness, or_zero=True)
    known = arguments.positive("curvature", curvature) if recipe.needs_curvature else None
    if not (min(G, D) >= 1e-30 and max(G, D, L) <= 1e30):
        raise ValueError(
            f"lipschitz ({G:g}) and the diameter ({D:g}) must lie between 1e-30 and 1e30, and "
            f"smoothness ({L:g}) below 1e30, or the constants overflow. Rescale the problem."
        )
    constants = recipe.constants(G, D, L)
    if preset == "printed":
        constants = replace(constants, centred=False)
    if tuned:
        tune = practical.cascade if recipe.meta == CASCADE else practical.prod
        constants = tune(constants, G, D)
    constants = with_overrides(constants, overrides)
    return Learner(
        Setting(method, domain, T, G, L, known, constants, preset if tuned else "theory")
    )


def with_overrides(constants: Constants, overrides: dict[str, Any]) -> Constants:
    """`constants` with some replaced, after checking each new value."""
    names = [field.name for field in fields(Constants)]
    checked: dict[str, Any] = {}
    for name, value in overrides.items():
        if name not in names:
            raise ValueError(f"make has no argument {name}=. Its constants are {', '.join(names)}.")
        if name in ("follow_range", "centred"):
            if not isinstance(value, bool):
                raise ValueError(f"{name} must be True or False, not {value!r}.")
            checked[name] = value
        elif name == "scale" and value is None:
            checked[name] = None
        else:
            or_zero = name in ("gamma_top", "gamma_mid", "bias", "surrogate")
            checked[name] = arguments.positive(name, value, or_zero=or_zero)
    return replace(constants, **checked)
