"""A recipe makes one case for each rung of a route, all of the same pattern."""

from typing import NamedTuple

import numpy as np

from checks.engine.inputs.base import Settings
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Real, Size
from checks.engine.opinion import Values
from checks.engine.search.far.routes import Path, Route, value_at, with_value

_SLOPES = (-2, -1, -1, -0.5, -0.5, 0, 0, 0.5, 1, 2)


class Recipe(NamedTuple):
    """A near case, the `base`, and a `seed` for the patterns that fill its longer arrays.

    The real numbers that are not on the route follow it as powers, as a step size follows 1/√T:
    after b doublings, each is scaled by 2 ** (shift + slope · b).
    """

    base: Values
    seed: int
    uneven: bool
    """Whether its whole numbers fall short of the powers of two, at which a claim may be exact."""
    shifts: tuple[float, ...]
    slopes: tuple[float, ...]


class Maker:
    """Makes the recipes of one route, and their cases."""

    def __init__(self, space: Built, settings: Settings, route: Route) -> None:
        self.space, self.settings, self.route = space, settings, route
        self.followers: dict[Path, Real] = {
            path: kind
            for path, kind in space.paths()
            if isinstance(kind, Real) and kind.low < kind.high and path != route.lead.path
        }

    def recipe(self, base: Values, rng: np.random.Generator) -> Recipe:
        count = len(self.followers)
        slopes = rng.choice(_SLOPES, count) * (rng.random() < 0.6)
        uneven = rng.random() < 0.25
        return Recipe(base, int(rng.integers(2**32)), uneven, (0.0,) * count, (*slopes.tolist(),))

    def case(self, recipe: Recipe, rung: float) -> Values | None:
        """None if it is out of range, as when floats cannot come that close to an open end."""
        values, lengths = recipe.base, {}
        rng, doublings = np.random.default_rng(recipe.seed), rung * self.route.bits
        for (_, kind, path, end), pace in self.route.paces.items():
            factor: float = round(2 ** (doublings * pace))
            if not self.route.whole:
                factor = float(factor)
            elif recipe.uneven:
                factor = factor * int(rng.integers(9, 17)) // 16 - int(rng.integers(2))
            if isinstance(kind, Size):
                lengths[kind] = kind.toward(None, end, factor, rng)
            else:
                moved = kind.toward(value_at(values, path), end, factor, rng)
                values = with_value(values, path, moved)
        powers = zip(self.followers.items(), recipe.shifts, recipe.slopes, strict=True)
        for (path, real), shift, slope in powers:
            scaled = real.scaled(value_at(values, path), shift + slope * doublings)
            values = with_value(values, path, scaled)
        if lengths:
            values = self.space.at_lengths(values, lengths, rng)
        try:
            return dict(self.space.check(values, self.settings))
        except ValueError:
            return None
