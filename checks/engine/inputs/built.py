"""An input made of other inputs. A claim is one too: its parts are its arguments."""

import functools
import inspect
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from checks.engine.inequality import with_claims
from checks.engine.inputs.arrays import Array, InBall, Reals, lengths_agree, shorten
from checks.engine.inputs.base import Accepts, Input, Lift, Point, Settings
from checks.engine.inputs.scalars import Choice, Given, Integer, Real, Size
from checks.engine.numbers.calls import version

MOST_CORNERS = 400
_CORNER_NUMBERS = 20_000_000  # in all of them


class Parts(Input):
    """Several named inputs, which share their sizes."""

    def __init__(self, inputs: Mapping[str, Input]) -> None:
        self.parts = dict(inputs)
        ends = [0, *itertools.accumulate(part.width for part in inputs.values())]
        self.width = ends[-1]
        self._places = dict(zip(inputs, map(slice, ends, ends[1:]), strict=False))
        self._uses = [
            (size, self._places[name].start + place)
            for name, part in inputs.items()
            for size, place in part.sizes()
        ]
        self.size_places = dict(reversed(self._uses))
        """The coordinate that sets each `Size`. Those of its later uses are ignored."""
        self._sources = np.arange(self.width)
        for size, place in self._uses:
            self._sources[place] = self.size_places[size]

    def sizes(self) -> list[tuple[Size, int]]:
        return self._uses

    def lengths(self, value: Any) -> list[tuple[Size, int]]:
        return [use for name, part in self.parts.items() for use in part.lengths(value[name])]

    def without(self, value: Any, size: Size, cut: slice) -> Any:
        shorter = {n: part.without(value[n], size, cut) for n, part in self.parts.items()}
        lost = any(shorter[n] is None and value[n] is not None for n in self.parts)
        return None if lost else shorter

    def at_lengths(self, value: Any, lengths: Mapping[Any, int], rng: np.random.Generator) -> Any:
        seeds = rng.integers(2**32, size=len(self.parts))
        if lined_up := rng.random() < 0.4:  # With one seed, the arrays get one pattern.
            seeds[:] = seeds[:1]
        longer = {}
        for seed, (name, part) in zip(seeds, self.parts.items(), strict=True):
            longer[name] = part.at_lengths(value[name], lengths, np.random.default_rng(seed))
            signed = isinstance(part, Reals | InBall) and part.entry.low == -part.entry.high
            if lined_up and signed and rng.random() < 0.5:  # as a comparator opposes a gradient
                longer[name] = np.negative(longer[name]).tolist()
        return longer

    def in_use(self, point: Point) -> NDArray[np.bool_]:
        point = point[self._sources]
        masks = (part.in_use(point[self._places[n]]) for n, part in self.parts.items())
        return np.concatenate([np.empty(0, dtype=np.bool_), *masks])

    def typical_width(self) -> int:
        """The width, but with each `Size` that has no upper end at a modest length."""
        if all(size.bounded for size in self.size_places):
            return self.width
        point = np.ones(self.width)
        for size, place in self.size_places.items():
            point[place] = 1.0 if size.bounded else 0.3
        return int(self.in_use(point).sum())

    def decode(self, point: Point, settings: Settings) -> Any:
        point = point[self._sources] if self._uses else point
        return {n: part.decode(point[self._places[n]], settings) for n, part in self.parts.items()}

    def check(self, value: Any, settings: Settings | None) -> Any:
        if not isinstance(value, dict):
            raise ValueError(f"expected values for {list(self.parts)}, not {value!r}")
        if unknown := [name for name in value if name not in self.parts]:
            raise ValueError(f"there is no input {unknown[0]!r}")
        checked = {}
        for name, part in self.parts.items():
            supplied = settings is not None and isinstance(part, Given)
            if name not in value and not (supplied or part.optional):
                raise ValueError(f"{name} is missing")
            try:
                checked[name] = part.check(value.get(name), settings)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        if not lengths_agree(self.lengths(checked)):
            found = {n: [k for _, k in p.lengths(checked[n])] for n, p in self.parts.items()}
            shown = ", ".join(f"{name} has {sizes}" for name, sizes in found.items() if sizes)
            raise ValueError(f"one Size has two lengths: {shown}")
        return checked

    def argument(self, value: Any) -> Any:
        return {n: part.argument(value[n]) for n, part in self.parts.items()}

    def lifted(self, value: Any, lift: Lift) -> Any:
        return {n: part.lifted(value[n], lift) for n, part in self.parts.items()}

    def corners(self) -> list[Point]:
        options = [part.corners() for part in self.parts.values()]
        counts = [len(option) for option in options]
        most = min(MOST_CORNERS, max(_CORNER_NUMBERS // max(self.width, 1), 4))
        if math.prod(counts) <= most:
            picks = list(itertools.product(*map(range, counts)))
        else:
            picks = [
                tuple(k % count for count in counts) for k in range(min(max(counts), 50, most))
            ]
            picks += np.random.default_rng(0).integers(counts, size=(most, len(counts))).tolist()
        return [
            np.concatenate(
                [np.empty(0), *(option[k] for option, k in zip(options, pick, strict=True))]
            )
            for pick in picks
        ]

    def sample(self, rng: np.random.Generator) -> Point:
        pieces = [part.sample(rng) for part in self.parts.values()]
        if len(pieces) > 1 and rng.random() < 0.2:
            # Many inequalities are tight where two arguments are equal, and break nearby.
            one, other = rng.permutation(len(pieces))[:2]
            if pieces[one].size == pieces[other].size:
                noise = 10 ** rng.uniform(-5, -1) * rng.normal(size=pieces[one].size)
                pieces[other] = np.clip(pieces[one] + noise * (rng.random() < 0.8), 0, 1)
        return np.concatenate([np.empty(0), *pieces])

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        options = [part.every(settings, limit) or [] for part in self.parts.values()]
        if not 0 < math.prod(map(len, options)) <= limit:
            return None
        cases = (dict(zip(self.parts, pick, strict=True)) for pick in itertools.product(*options))
        return [case for case in cases if lengths_agree(self.lengths(case))]

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        best = dict(value)

        def deletes(size: Size, cut: slice) -> bool:
            shorter = self.without(best, size, cut)
            if deleted := shorter is not None and accepts(shorter):
                best.update(shorter)
            return deleted

        # The short axes go first, while the long ones leave the violation room to spare.
        for size in sorted(self.size_places, key=dict(self.lengths(best)).__getitem__):
            shorten(dict(self.lengths(best))[size], size.low, functools.partial(deletes, size))
        for name, part in self.parts.items():

            def accepts_part(option: Any, name: str = name) -> bool:
                case = {**best, name: option}
                return lengths_agree(self.lengths(case)) and accepts(case)

            best[name] = part.shrink(best[name], accepts_part)
        return best

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        return {n: part.nudged(value[n], size, rng) for n, part in self.parts.items()}


class Built(Parts):
    """What `build` makes of the values of some `inputs`. It may call `assume`.

    A witness holds those values.
    """

    def __init__(self, build: Callable[..., Any], /, **inputs: Input) -> None:
        for name, part in inputs.items():
            if not isinstance(part, Input):
                raise ValueError(
                    f"The input {name!r} is {part!r}. Give a range such as Real(0, 1), or "
                    f"Choice({part!r}) for a fixed value."
                )
            for other in part.refers:
                if not isinstance(inputs.get(other), Real | Integer | Choice | Built):
                    raise ValueError(f"{name} refers to {other!r}, but no number is so named.")
        _check_signature(build, inputs)
        super().__init__(inputs)
        self.build = build

    def leaves(self) -> Iterator[Input]:
        """The inputs that are not themselves built, at any depth."""
        return (leaf for _, leaf in self.paths())

    def paths(self) -> Iterator[tuple[tuple[str, ...], Input]]:
        """Each of the `leaves`, after the names that lead to it."""
        for name, part in self.parts.items():
            inner = part.paths() if isinstance(part, Built) else [((), part)]
            yield from (((name, *path), leaf) for path, leaf in inner)

    def lengths_apart(self, value: Any) -> str:
        """Words for an `Integer` that serves as a length, and differs within `value`. Or ""."""
        first: dict[Input, tuple[str, int]] = {}
        for path, kind in self.paths():
            name, entry = ".".join(path), functools.reduce(operator.getitem, path, value)
            if isinstance(kind, Array):
                uses = zip(kind.written_axes, np.shape(entry), strict=True)
            else:
                uses = zip([kind], [entry], strict=True)
            for axis, length in uses:
                if axis in self._integer_lengths:
                    other, other_length = first.setdefault(axis, (name, length))
                    if other_length != length:
                        return (
                            f"one Integer is {other_length} for {other} and {length} for {name}, "
                            "since each use draws its own length. For one length, make it a "
                            "Size(low, high), and for two, write two Integers"
                        )
        return ""

    @functools.cached_property
    def _integer_lengths(self) -> set[Input]:
        arrays = (kind for kind in self.leaves() if isinstance(kind, Array))
        return {axis for array in arrays for axis in array.written_axes if type(axis) is Integer}

    def keywords(self, value: Any) -> dict[str, Any]:
        """What `build` gets for a JSON `value`."""
        return self._completed(super().argument(value))

    def _completed(self, arguments: dict[str, Any]) -> dict[str, Any]:
        return {n: part.completed(arguments[n], arguments) for n, part in self.parts.items()}

    def argument(self, value: Any) -> Any:
        return with_claims(self.build, self.keywords(value))

    def lifted(self, value: Any, lift: Lift) -> Any:
        return with_claims(version(self.build), self._completed(super().lifted(value, lift)))


def _check_signature(build: Callable[..., Any], inputs: dict[str, Input]) -> None:
    if not callable(build):
        raise ValueError(f"Expected a function of the inputs, not {build!r}.")
    try:
        signature = inspect.signature(build)
    except ValueError:  # Some built-in functions have none.
        return
    try:
        signature.bind(**inputs)
    except TypeError as error:
        name = getattr(build, "__name__", "the function")
        raise ValueError(f"The inputs {list(inputs)} do not fit {name}: {error}.") from None
