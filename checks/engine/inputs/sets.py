"""The input "for every closed convex set"."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from checks.engine.inequality import Mistake, assume
from checks.engine.inputs.arrays import Reals
from checks.engine.inputs.base import Lift
from checks.engine.inputs.built import Parts
from checks.engine.inputs.scalars import Choice, Integer, Real, is_real
from checks.engine.numbers.evaluation import Stopped, stop

_BOUNDED = ("ball", "box", "segment", "simplex")


class ConvexSet(Parts):
    """Any non-empty closed convex set of vectors of this `size`, of at most that `diameter`.

    The claim gets `X.project(y)`, and `X.project(y, metric)` in the norm of a positive definite
    matrix. Both take stacks of vectors too. `diameter` is a number, or the name of another input.
    The search tries balls, boxes, segments and simplices anywhere, and without a diameter also
    half-spaces and the whole space. A proof covers every set.
    """

    anchor = "centre"

    def __init__(self, size: int | Integer, diameter: float | str | None = None) -> None:
        if isinstance(size, tuple) or (type(size) is Integer and size.low < size.high):
            raise ValueError("The size of a set is a number, or the Size of its points.")
        if not (
            diameter is None
            or isinstance(diameter, str)
            or (is_real(diameter) and 0 <= diameter < math.inf)
        ):
            raise ValueError(
                f"A diameter is a number from 0 up, or the name of an input, not {diameter!r}."
            )
        self.diameter = diameter
        self.refers = (diameter,) if isinstance(diameter, str) else ()
        centre, endless = Reals(size), diameter is None
        self.axes = centre.axes
        super().__init__(
            {
                "shape": Choice(*_BOUNDED, *("half-space", "everything") * endless),
                "width": Real(0, math.inf if endless else 1),
                "centre": centre,
                "axis": Reals(size, -1, 1),
            }
        )

    def constants(self, others: Mapping[str, Any]) -> tuple[Any]:
        """The diameter, given the arguments of the `others` beside it."""
        return (others[self.diameter] if isinstance(self.diameter, str) else self.diameter,)

    def sample(self, rng: np.random.Generator) -> Any:
        point = super().sample(rng)
        if rng.random() < 0.6:  # Most claims do not depend on where the set is.
            point[self._places["centre"]][len(self.parts["centre"].sizes()) :] = 0.5
        if rng.random() < 0.6 and self.diameter is not None:
            point[self._places["width"]] = 1
        return point

    def lifted(self, value: Any, lift: Lift) -> Any:
        D: Any = self.diameter
        stated = {"diameter": lift(Real(D, D), D)} if is_real(D) else {}
        return super().lifted(value, lift) | stated

    def completed(self, argument: Any, others: Mapping[str, Any]) -> Any:
        fields = {"diameter": self.constants(others)[0]} | argument
        diameter, width = fields.pop("diameter"), fields.pop("width")
        assume((width := width if diameter is None else width * diameter) >= 0)
        return OneSet(width=width, **fields)


class OneSet:
    """A set of this `shape` and `width`, on floats or on exact numbers.

    A segment lies along the `axis`, a box has it as a diagonal, and a half-space as its normal.
    """

    def __init__(self, shape: str, width: Any, centre: Any, axis: Any) -> None:
        self._shape, self._width, self._centre = shape, width, centre
        axis = axis if any(entry != 0 for entry in axis) else axis + 1
        axis = axis / abs(axis).max()
        self._axis = axis / np.sqrt(axis @ axis)

    def project(self, y: Any, metric: Any = None) -> Any:
        if np.shape(y)[-1:] != self._centre.shape:
            raise Mistake(
                f"a set of vectors of length {self._centre.size} got the shape {np.shape(y)}: "
                "give the set and its points the same Size"
            )
        y = y - self._centre
        if self._shape == "everything":
            return self._centre + y
        if self._width == 0 and self._shape != "half-space":
            return self._centre + 0 * (y if metric is None else y + metric[..., 0])
        return self._centre + (self._nearest(y) if metric is None else self._in_metric(y, metric))

    def _nearest(self, y: Any) -> Any:
        half, axis = self._width / 2, self._axis
        if self._shape == "ball":
            return y * (half / np.maximum(np.sqrt((y * y).sum(axis=-1, keepdims=True)), half))
        if self._shape == "box":
            return np.minimum(np.maximum(y, -half * abs(axis)), half * abs(axis))
        if self._shape == "simplex":
            y = y - y.max(axis=-1, keepdims=True)  # The image is the same, with less rounding.
            excess = np.sort(y, axis=-1)[..., ::-1].cumsum(axis=-1) - np.sqrt(2 * half * half)
            level = (excess / np.arange(1, len(axis) + 1)).max(axis=-1, keepdims=True)
            return np.maximum(y - level, 0)
        along = (y * axis).sum(axis=-1, keepdims=True)
        if self._shape == "segment":
            return np.minimum(np.maximum(along, -half), half) * axis
        return y - np.maximum(along, 0) * axis

    def _in_metric(self, y: Any, metric: Any) -> Any:
        half, axis = self._width / 2, self._axis
        if self._shape == "segment":
            pull = metric @ axis
            along = (y * pull).sum(axis=-1, keepdims=True) / (axis * pull).sum(
                axis=-1, keepdims=True
            )
            return np.minimum(np.maximum(along, -half), half) * axis
        if y.dtype == object:
            stop(Stopped("a projection in a metric needs floats"))
        if self._shape == "half-space":
            way = np.linalg.solve(metric, axis)
            return y - np.maximum(y @ axis, 0)[..., None] * way / (way @ axis)[..., None]
        from unigrad.domains import projections

        shape = np.broadcast_shapes(y.shape, np.shape(metric)[:-1])
        rows = np.broadcast_to(y, shape).reshape(-1, len(axis)) / half
        U = np.broadcast_to(metric, (*shape, len(axis))).reshape(-1, len(axis), len(axis))
        U = U / np.abs(U).max(axis=(1, 2), keepdims=True)
        if self._shape == "ball":
            found = projections.onto_ball(rows, U, 1.0)
        elif self._shape == "box":
            found = projections.onto_box(rows, U, -abs(axis), abs(axis))
        else:
            found = projections.onto_simplex(rows / 2**0.5, U) * 2**0.5
        return half * found.reshape(shape)
