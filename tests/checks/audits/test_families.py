"""Each kind of fault shows on its family, and the same learner without the fault does not."""

import numpy as np
import pytest

from adversaries import Arena
from checks.audits.families import ADDED
from checks.audits.guarantees import Place, places_of
from checks.audits.subjects import subject_of
from checks.rates.battery import BATTERY, Setup
from checks.rates.measuring import measure
from checks.rates.trends import Trend
from unigrad import Ball


class Descent:
    """With the step D/(G√t), or 1/(λt) on strongly convex losses."""

    def __init__(self, domain, lipschitz, smoothness, curvature):
        self.domain, self.G, self.L, self.curvature = domain, lipschitz, smoothness, curvature
        self.x = self.y = domain.centre
        self.t, self.last, self.total = 0, 0.0, lipschitz**2

    def predict(self):
        return self.x

    def step(self):
        if self.curvature:
            return 1 / (self.curvature * self.t)
        return self.domain.diameter / (self.G * self.t**0.5)

    def update(self, g):
        self.t += 1
        self.x = self.moved(g)

    def moved(self, g):
        return self.domain.project(self.x - self.step() * g)


class ByDirection(Descent):
    def moved(self, g):
        return super().moved(g / np.linalg.norm(g))


class BySign(Descent):
    def moved(self, g):
        return super().moved(np.sign(g))


class KeepsTheOvershoot(Descent):
    def moved(self, g):
        self.y = self.y - self.step() * g
        return self.domain.project(self.y)


class ClipsAtTwo(Descent):
    def moved(self, g):
        return super().moved(g / max(1.0, np.linalg.norm(g) / 2))


class DecaysToTheOrigin(Descent):
    def moved(self, g):
        return super().moved(g + self.x / 4)


class AssumesTheCurvature(Descent):
    def step(self):
        return 10 / self.t


class Optimistic(Descent):
    """With the step D/√(G² + V_t), up to 1/(4L)."""

    def cost(self, g):
        return (g - self.last) @ (g - self.last)

    def step(self):
        return 1 / max(self.total**0.5 / self.domain.diameter, 4 * self.L)

    def moved(self, g):
        self.total, self.last = self.total + self.cost(g), g
        self.y = self.domain.project(self.y - self.step() * g)
        return self.domain.project(self.y - self.step() * g)


class IgnoresSmoothness(Optimistic):
    def step(self):
        return self.domain.diameter / self.G


class CountsWholeGradients(Optimistic):
    def cost(self, g):
        return g @ g


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faulty", "place"),
    [
        (ByDirection, Place("convex", "rounds", "lopsided")),
        (BySign, Place("convex", "rounds", "slanted")),
        (KeepsTheOvershoot, Place("convex", "rounds", "reversal")),
        (ClipsAtTwo, Place("convex", "rounds", "loud")),
        (DecaysToTheOrigin, Place("convex", "rounds", "box-slanted")),
        (AssumesTheCurvature, Place("strongly-convex", "rounds", "shallow")),
        (IgnoresSmoothness, Place("convex", "variation-fixed", "bowl")),
        (CountsWholeGradients, Place("convex", "variation-fixed", "box-late-start")),
    ],
    ids=lambda value: getattr(value, "family", None),
)
def test_a_family_tells_a_fault_from_its_absence(faulty, place):
    assert place in places_of(f"{place.kind}/variation")
    on = place.kind, BATTERY[place.kind][place.part], place.found(), 0, "quick"
    assert measure(subject_of(faulty), *on).trend is Trend.STEADY
    assert measure(subject_of(faulty.__base__), *on).trend is Trend.WITHIN


def instances(kind, seed):
    for family in {family for part in ADDED[kind].values() for family in part}:
        (bout,) = family.bouts(Setup(Arena(Ball(2), kind), 256, 256, seed, None))
        yield bout.instance


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ADDED)
def test_a_learner_is_told_the_truth(kind, seed):
    """G, L and the curvature, from gradients at random pairs of points."""
    rng = np.random.default_rng(seed)
    for one in instances(kind, seed):
        domain, shape = one.domain, (2, 256, one.domain.dim)
        points = domain.centre + rng.normal(size=shape) * rng.uniform(size=(2, 256, 1))
        x, y = (np.array([domain.project(point) for point in rows]) for rows in points)
        g, h = one.losses.gradients(x), one.losses.gradients(y)
        size, change, apart = np.linalg.norm([g, g - h, x - y], axis=2)
        slope = np.sum(g * (y - x), axis=1)
        gap = one.losses.values(y) - one.losses.values(x) - slope
        bend = one.curvature / 2 * (slope if kind == "exp-concave" else apart) ** 2
        assert one.kind == kind and size.max() <= one.lipschitz * (1 + 1e-9), one.name
        assert np.all(change <= one.smoothness * apart + 1e-9), one.name
        assert np.all(gap >= bend - 1e-9), one.name


def test_the_rare_feature_of_four_hides_from_every_axis():
    (one,) = (one for one in instances("exp-concave", 0) if one.name == "rare-of-four")
    rows = one.losses.table.rows
    values = np.linalg.eigvalsh(rows.T @ rows)
    assert values[1] > 4 * values[0] and np.ptp(np.sum(rows**2, axis=0)) < 1e-9
