"""`make`, and the learner that it returns."""

import difflib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, NoReturn, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE, Member
from unigrad.domains import Domain
from unigrad.domains.domain import require_domain
from unigrad.ensemble import Ensemble
from unigrad.kernel import Compiled
from unigrad.limits import MAX_ROUNDS, require_memory
from unigrad.methods.banks import Bases, Setting, anytime_pool
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import Constants
from unigrad.methods.presets import PRESETS

# A gradient computed to be of norm G may come out a few roundings longer.
ROUNDING = 1 + 1e-9
# About how many d × d matrices a Newton learner needs at once.
_MATRICES = {"compiled": 2, "numpy": 6}


class Learner:
    """A method in play. `make` builds one, and its `setting` holds what it was made with.

    `engine`, `meta` and `bases` are as for `make`.
    """

    def __init__(
        self,
        setting: Setting,
        engine: str = "compiled",
        meta: Callable[[int], Any] | None = None,
        bases: Callable[[Bases], Bases] | None = None,
    ) -> None:
        self.setting, self.engine, self.longest = setting, engine, setting.lipschitz * ROUNDING
        self.has_own_parts = not (meta is None and bases is None and setting.domain.is_built_in)
        self._start(METHODS[setting.method].ensemble(setting, meta, bases), 0)

    @property
    def rounds(self) -> int:
        """How many it has played."""
        return self.player.rounds

    @property
    def gradient_queries(self) -> int:
        """How many gradients it has asked for."""
        return self.rounds * (1 if self.one_gradient else self._count + 1)

    @property
    def members(self) -> list[Member]:
        """The base learners that play in this round."""
        return self.player.members

    @property
    def domain(self) -> Domain:
        return self.setting.domain

    @property
    def one_gradient(self) -> bool:
        """Whether the gradient at the decision is all that `update` needs."""
        return self.player.one_gradient

    def predict(self) -> Array:
        """This round's decision, as a new array."""
        return self.player.predict()

    def update(self, gradient: ArrayLike | Callable[[Array], ArrayLike]) -> None:
        """Learn from `gradient`: ∇f_t(x_t) at the decision, or a function x → ∇f_t(x).

        A refused gradient raises ValueError and leaves the learner as it was.
        """
        self._require_rounds(1)
        if callable(gradient):  # The function may reuse its output array.
            self.player.update(lambda x: self._checked(gradient(x)).copy())
        elif self.player.one_gradient:
            self.player.update(self._checked(gradient))
        else:
            raise ValueError(
                f"{self.setting.method} needs the gradient at each base learner's decision. "
                "Pass update a function x -> gradient, or use correct++ or bregman++."
            )

    def __getstate__(self) -> dict[str, Any]:
        if self.has_own_parts:
            return vars(self)
        given = {"setting": self.setting, "engine": self.engine, "rounds": self.rounds}
        return given | {"_state": self.player.arrays()}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if "player" in stored:
            vars(self).update(stored)
        else:
            Learner.__init__(self, stored["setting"], stored["engine"])
            self.resume(stored["rounds"], stored["_state"])

    def resume(self, rounds: int, arrays: Mapping[str, Array] | None = None) -> None:
        """Go on after so many `rounds`, from `arrays` like those of `player.arrays()`."""
        self._start(METHODS[self.setting.method].ensemble(self.setting), rounds)
        if arrays is not None:
            self.player.restore(arrays)

    def __repr__(self) -> str:
        return f"<{self.setting.method} on {self.domain}, {self.rounds:,} rounds played>"

    def _start(self, ensemble: Ensemble, rounds: int) -> None:
        ensemble.admit(rounds + 1)
        self._count, self._grows = len(ensemble.bases), ensemble.grows
        self._require_room(sum(getattr(b, "kind", "") == EXP_CONCAVE for b in ensemble.bases))
        self.player: Ensemble | Compiled = ensemble
        if self.engine == "compiled":
            self.player = Compiled(ensemble, self.domain, rounds)
        else:
            ensemble.rounds = rounds

    def _require_room(self, newton: int) -> None:
        d = self.domain.dim
        need = 8.0 * d * (newton * _MATRICES[self.engine] * d + 5 * self._count)
        if need > 2**26:  # asking the machine takes longer than making a small bank
            require_memory(
                need,
                f"{newton} Newton learners with {d:,} features",
                "Use fewer features, or a method without Newton learners, such as oogd or oogd-sc.",
            )

    def _require_rounds(self, more: int) -> None:
        horizon, played = self.setting.horizon, self.player.rounds
        last = played + more
        if self._grows and (last + 1).bit_length() > (played + 1).bit_length():
            self._require_room(len(anytime_pool(last + 1)))
        if horizon is not None and last > horizon:
            raise ValueError(
                f"Round {last:,} is past the horizon of {horizon:,}. "
                "Make the learner with a larger horizon, or use anytime, which needs none."
            )

    def _checked(self, gradient: Any) -> Array:
        shape = (self.setting.domain.dim,)
        ready = type(gradient) is np.ndarray and gradient.dtype == np.float64
        # Unlike @, vdot overflows without a warning.
        if ready and gradient.shape == shape and np.vdot(gradient, gradient) <= self.longest**2:
            return gradient
        g = arguments.finite(f"The gradient of round {self.rounds + 1:,}", gradient, shape)
        if math.hypot(*g) > self.longest:
            self._refuse(g)
        return g

    def _refuse(self, gradient: Array) -> NoReturn:
        raise ValueError(
            f"The gradient of round {self.rounds + 1:,} has norm {math.hypot(*gradient):.10g}, "
            f"beyond lipschitz={self.setting.lipschitz:.10g}. "
            "Make the learner with a larger lipschitz, or scale the losses down."
        )


def is_compiled(learner: object) -> TypeGuard[Learner]:
    """Whether it is one of ours in machine code, which needs no watching and is quick."""
    return isinstance(learner, Learner) and learner.engine == "compiled"


def make(
    method: str,
    domain: Domain,
    *,
    horizon: int | None = None,
    lipschitz: float | None = None,
    smoothness: float | None = None,
    curvature: float | None = None,
    preset: str = "theory",
    engine: str | None = None,
    meta: Callable[[int], Any] | None = None,
    bases: Callable[[Bases], Bases] | None = None,
    **overrides: Any,
) -> Learner:
    """A fresh learner of `method`, a name in `METHODS`, that plays in `domain` (the paper's X).

    `horizon`, `lipschitz` and `smoothness` are the paper's T, G and L. `curvature` is λ or α, for
    the specialists that must be told it. `preset` chooses the constants: "theory" for the paper's,
    "practical", or "printed", which is "theory" with `centred=False`. `overrides` replace single
    ones, such as `kappa`, `c0`, `gamma_top` and `gamma_mid`; the others keep their values.

    `meta(n)` makes another learner of expert advice over the n base learners. `bases` turns the
    method's list of base learners into another. `engine` is "numpy" for the reference, or
    "compiled" for the kernel. By default it is the kernel, unless a part or the domain is your own.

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
    require_domain(domain)
    engine = _engine(engine, domain, meta=meta, bases=bases)
    if preset not in PRESETS:
        raise ValueError(f"preset must be 'theory', 'practical' or 'printed', not {preset!r}.")
    recipe = METHODS[method]
    tuned = recipe.practical if preset == "practical" else None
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
        constants = tuned(constants, G, D)
    constants = with_overrides(constants, overrides)
    setting = Setting(method, domain, T, G, L, known, constants, preset if tuned else "theory")
    return Learner(setting, engine, meta, bases)


def _engine(asked: str | None, domain: Domain, **parts: Any) -> str:
    if asked not in (None, "numpy", "compiled"):
        raise ValueError(f"engine must be 'numpy' or 'compiled', not {asked!r}.")
    own = [] if domain.is_built_in else ["a domain of your own"]
    for name, part in parts.items():
        if part is not None and not callable(part):
            raise ValueError(f"{name} must be a function or a class, not {part!r}.")
        own += [] if part is None else [f"{name}="]
    if own and asked == "compiled":
        raise ValueError(f"The compiled engine does not take {own[0]}. Leave engine= out.")
    by_default = os.environ.get("UNIGRAD_ENGINE") or "compiled"
    if by_default not in _MATRICES:
        raise ValueError(f"UNIGRAD_ENGINE must be numpy or compiled, not {by_default!r}.")
    return asked or ("numpy" if own else by_default)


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
