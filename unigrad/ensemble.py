"""An online ensemble: base learners, and a meta learner that mixes their decisions."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.base.bank import Member, member
from unigrad.base.stacks import Stacks, numbers_of

Gradient = Callable[[Array], ArrayLike]
Surrogate = Callable[[Array, Array, Array], ArrayLike]
_COUNTED = "rounds", "_guesses"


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


def require_learner(part: Any) -> None:
    if isinstance(part, type):
        raise ValueError(f"A part is an object, and this is the class {part.__name__}. Call it.")
    if not (hasattr(part, "predict") and hasattr(part, "update")):
        raise ValueError(f"Each part needs predict and update methods, which {part!r} lacks.")


class MetaLearner(Protocol):
    """The rows of `points` are the base learners' decisions x_{t,i}."""

    def predict(self, points: Array, /) -> Any:
        """The weights p_t."""

    def update(self, g: Array, x: Array, points: Array, /) -> Any:
        """Learn from the gradient g_t at the decision x_t."""


class Ensemble:
    """Plays x_t = Σᵢ p_{t,i} x_{t,i}, as Algorithms 2 to 7 do.

    `bases` are any learners. `meta` has `predict(points)`, which returns the weights p_t for the
    rows x_{t,i}, and `update(g, x, points)`. `surrogates` has one for each base learner. Without
    them, each base learner gets the gradient at its own decision.

    Base learners from `unigrad.base` are copied, and then moved together as one array.
    """

    grows = False

    def __init__(
        self,
        bases: Sequence[OnlineLearner],
        meta: MetaLearner,
        surrogates: Sequence[Surrogate] | None = None,
    ) -> None:
        self.bases, self.meta, self.surrogates = list(bases), meta, list(surrogates or ())
        self.one_gradient, self.rounds = surrogates is not None, 0
        for part in (*self.bases, meta):
            require_learner(part)
        if not self.bases or len(set(map(id, self.bases))) < len(self.bases):
            raise ValueError("An ensemble needs a base learner, and takes each only once.")
        if self.one_gradient and len(self.surrogates) != len(self.bases):
            raise ValueError(f"Give one surrogate for each of the {len(self.bases)} base learners.")
        self.bank, self._surrogates = Stacks(), Stacks()
        self._decided = self._torn = False

    def predict(self) -> Array:
        """This round's decision x_t."""
        if not self._decided:
            self._begin()
            self.admit(self.rounds + 1)
            self.points = self._base_decisions()
            self.weights = self._checked(self.meta.predict(self.points))
            self.x, self.received = self.weights @ self.points, np.zeros(self.points.shape)
            self._decided, self._torn = True, False
        return self.x.copy()

    def update(self, gradient: ArrayLike | Gradient) -> None:
        """Learn from `gradient`: ∇f_t(x_t), or the function x → ∇f_t(x)."""
        x, points = self.predict(), self.points
        g = np.array(gradient(x.copy()) if callable(gradient) else gradient, dtype=np.float64)
        received = np.empty(points.shape)
        if self.one_gradient:
            for i, surrogate in self._surrogates:
                received[i] = surrogate(g, x, points[i])
        elif callable(gradient):
            for i, point in enumerate(points):
                received[i] = gradient(point.copy())
        else:
            raise ValueError("Without surrogates, update needs a function x -> gradient.")

        self._begin()
        self.meta.update(g, x, points)
        for i, base in self.bank:
            if hasattr(base, "hear"):
                base.hear(g)
            if not wants_function(base):
                base.update(received[i].copy())
            else:
                base.update((lambda _, i=i: received[i].copy()) if self.one_gradient else gradient)
        self.received, self.rounds = received, self.rounds + 1
        self._decided = self._torn = False

    def admit(self, t: int) -> None:
        """Add to `bases` those that join by round `t`. In this class there are none."""

    @property
    def members(self) -> list[Member]:
        """What each base learner of this round is built for."""
        self.admit(self.rounds + 1)
        return list(map(member, self.bases))

    @property
    def scale(self) -> float:
        """What the meta learner divides its experts' losses by, if it says."""
        return float(getattr(self.meta, "scale", math.nan))

    def observe(self) -> dict[str, Array]:
        """The state under the names of `Record`. The meta learner may have an `observe` too."""
        anchors, steps = np.full(self.points.shape, math.nan), np.full(len(self.points), math.nan)
        for i, base in self.bank.stacked:
            anchors[i], steps[i] = base.anchor, np.ravel(getattr(base, "eta", 1.0))
        seen = {"base_decisions": self.points, "base_anchors": anchors, "base_steps": steps}
        seen |= {"weights": self.weights, "base_gradients": self.received}
        return seen | getattr(self.meta, "observe", dict)()

    def arrays(self) -> dict[str, Array]:
        """A copy of every number in the state of a built-in method, by the path to it."""
        return {path: np.array(getattr(part, name)) for path, part, name in self._numbers()}

    def restore(self, arrays: Mapping[str, Array]) -> None:
        """The reverse of `arrays`."""
        for path, part, name in self._numbers():
            setattr(part, name, np.array(arrays[path])[()])

    def _numbers(self) -> list[tuple[str, Any, str]]:
        self.predict()
        parts = [("", self), *((f"bank{k}.", s) for k, (_, s) in enumerate(self.bank.stacked))]
        for path, part in parts:  # The list grows on the way.
            inner = [(k, v) for k, v in vars(part).items() if "unigrad.meta" in type(v).__module__]
            parts += [(f"{path}{name}.", value) for name, value in inner]
        named = [(path, part, name) for path, part in parts for name in numbers_of(part)]
        return [(path + name, part, name) for path, part, name in named if name not in _COUNTED]

    def _base_decisions(self) -> Array:
        if self.bank.count < len(self.bases):
            self.bank.extend(self.bases[self.bank.count :])
            self._surrogates.extend(self.surrogates[self._surrogates.count :])
        found: list[tuple[Any, Array]] = [(i, base.predict()) for i, base in self.bank.stacked]
        dim = found[0][1].shape[1] if found else None
        for i, base in self.bank.single:
            name = f"The decision of base learner {i + 1} in round {self.rounds + 1:,}"
            found.append((i, point := arguments.finite(name, base.predict(), (dim,))))
            dim = len(point)
        points = np.empty((len(self.bases), found[0][1].shape[-1]))
        for places, rows in found:
            points[places] = rows
        points.flags.writeable = False
        return points

    def _checked(self, weights: ArrayLike) -> Array:
        p = np.array(weights, dtype=np.float64)
        if not (p.shape == (len(self.bases),) and p.min() >= 0 and abs(p.sum() - 1) <= 1e-6):
            raise ValueError(
                f"In round {self.rounds + 1:,} the meta learner's weights are {p}. It must give "
                f"{len(self.bases)} numbers from 0 up that sum to 1."
            )
        return p

    def _begin(self) -> None:
        """Parts change one by one. If that stops half way, they are in different rounds."""
        if self._torn:
            raise RuntimeError(
                f"This learner was stopped in the middle of round {self.rounds + 1:,}, by an "
                "error or by Ctrl-C, and cannot go on. Make a new one."
            )
        self._torn = True
