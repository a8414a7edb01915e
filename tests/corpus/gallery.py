"""Learners with a known weakness, and the sequences that show it.

No such sequence comes from the search. Where a construction has free numbers, the best on a plain
grid of them counts.

Adam's failure and AMSGrad are from Reddi, Kale and Kumar, On the Convergence of Adam and Beyond
(2018). That of sign descent is from Karimireddy, Rebjock, Stich and Jaggi, Error Feedback Fixes
SignSGD and other Gradient Compression Schemes (2019). That of mirror descent is from Fang, Harvey,
Portella and Friedlander, Online mirror descent and dual averaging: keeping pace in the dynamic case
(2020). The sequences' numbers are ours.

A twin is a sound learner. AMSGrad's own √T has a large constant, so it is clearly below Adam only
where the horizon is many times Adam's memory.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

import unigrad
from adversaries import worst_case
from tests.corpus import gallery_learners as learners
from unigrad import Ball, Box, Domain, Simplex
from unigrad.losses import Linear, Losses, Quadratic, Squared


@dataclass(frozen=True)
class Case:
    """A weak `learner`, its sound `twin`, and the `known` sequences for a horizon and a dimension.

    A case that is `held_out` was not run while the search was tuned.
    """

    learner: Callable
    twin: Callable
    domain: Domain
    rounds: int
    known: Callable[[int, int], Iterable[Losses]]
    kind: str = "convex"
    variation: float | None = None
    twin_domain: Domain | None = None
    held_out: bool = False

    def sequences(self):
        return self.known(self.rounds, self.domain.dim)

    def regret(self, losses):
        best = unigrad.best_fixed(losses, self.domain)
        return unigrad.run(self.learner(), losses).total - best.value

    def known_regret(self):
        return max(map(self.regret, self.sequences()))

    def search(self, twin=False, **options):
        learner, domain = self.learner, self.domain
        if twin:
            learner, domain = self.twin, self.twin_domain or domain
        setting = {"rounds": self.rounds, "kind": self.kind, "variation": self.variation}
        return worst_case(learner, domain, **setting | options)


def cube(dim):
    return Box(-np.ones(dim), np.ones(dim))


def diagonal(levels, dim):
    return Linear(np.outer(levels, np.full(dim, dim**-0.5)))


def bursts(faint, loud, balance):
    """So many faint pulls one way, then so many loud ones the other way, for each combination.

    The faint ones add up to the share `balance` of the loud ones, and are never louder.
    """

    def sequences(rounds, dim):
        for m, n, share in itertools.product(faint, loud, balance):
            is_loud = np.arange(rounds) % (m + n) >= m
            yield diagonal(np.where(is_loud, 1.0, -min(1.0, share * n / m)), dim)

    return sequences


def alternation(rounds, dim):
    """Opposite pulls along the diagonal, after a first one of half the size or the whole."""
    for first in (0.5, 1.0):
        yield diagonal(np.r_[first, (-1.0) ** np.arange(1, rounds)], dim)


def alternation_then_pull(rounds, dim):
    t = np.arange(rounds)
    for last in np.linspace(0, 4 * rounds**0.5, 9):
        yield diagonal(np.where(t < rounds - last, (-1.0) ** t, 1.0), dim)


def reversal(direction):
    """A steady `direction(dim)`, which gives way to its opposite at some share of the horizon."""

    def sequences(rounds, dim):
        for share in np.arange(0.05, 1, 0.025):
            yield Linear(
                np.outer(np.sign(np.arange(rounds) + 0.5 - share * rounds), direction(dim))
            )

    return sequences


def late_start(rounds, dim):
    """Silence while the step shrinks, and then a steady pull. V_T is 1."""
    for last in np.linspace(0.25, 4, 16) * rounds**0.5:
        yield Linear(np.outer(np.arange(rounds) >= rounds - last, first_axis(dim)))


def first_axis(dim):
    return np.eye(dim)[0]


def first_against_second(dim):
    return (np.eye(dim)[1] - np.eye(dim)[0]) / 2**0.5


def late_bloomer(rounds, dim):
    """One expert is the only one to lose at first, and then the only one not to."""
    for share in np.arange(0.05, 0.6, 0.025):
        yield Linear(1.0 * ((np.arange(rounds) < share * rounds)[:, None] == first_axis(dim)))


def leader_loses(rounds, dim):
    yield Linear(np.eye(dim)[np.arange(rounds) % dim])


def halves_in_turn(rounds, dim):
    """Two halves of the experts lose in turn. At the end one expert stops losing."""
    t = np.arange(rounds)[:, None]
    for first, last in itertools.product((0.5, 1.0), np.linspace(0, 4 * rounds**0.5, 5)):
        losses = np.where(t < rounds - last, (t + np.arange(dim)) % 2, 1 - first_axis(dim))
        yield Linear(losses * np.where(t == 0, first, 1.0))


def lopsided(rounds, dim):
    """One loud coordinate and many faint ones, the same in every round."""
    for faint in (0.1, 0.03, 0.01, 0.001):
        row = np.r_[1.0, np.full(dim - 1, faint)]
        yield Linear(np.tile(row / np.linalg.norm(row), (rounds, 1)))


def axis_by_axis(rounds, dim):
    t = np.arange(rounds)
    yield Squared(0.5**0.5 * np.eye(dim)[t * dim // rounds], 0.5**0.5 * (-1.0) ** t)


def noise_on_every_axis(rounds, dim):
    """Quadratics with λ = ½, whose minimisers jump between opposite ends of one axis at a time."""
    t = np.arange(rounds)
    for axis in (t * dim // rounds, t // 2 % dim):
        yield Quadratic((-1.0) ** t[:, None] * np.eye(dim)[axis], 0.5)


def distant_minimiser(rounds, dim):
    """One quadratic with λ = ½ in every round, whose minimiser is on the boundary."""
    yield Quadratic(np.tile(first_axis(dim), (rounds, 1)), 0.5)


def ours(name, dim, curvature=None):
    return partial(unigrad.make, name, Ball(dim), lipschitz=1, smoothness=0, curvature=curvature)


def adam(beta1, beta2, rounds, known, dim=1, **options):
    learner = partial(learners.Adam) if dim == 1 else partial(learners.CubeAdam, dim)
    twins = (partial(learner, beta1, beta2, keep_largest) for keep_largest in (False, True))
    return Case(*twins, Ball(1) if dim == 1 else cube(dim), rounds, known, **options)


def newton(dim, rounds, **options):
    """Every learner pays some factor for d on these losses, so the twin has one dimension."""
    twins = ours("ons", dim, 0.5), ours("ons", 1, 0.5)
    return Case(
        *twins, Ball(dim), rounds, axis_by_axis, "exp-concave", twin_domain=Ball(1), **options
    )


def experts(learner, dim, rounds, known, kind="experts", **options):
    twins = partial(learner, dim), partial(learners.Hedge, dim)
    return Case(*twins, Simplex(dim), rounds, known, kind, **options)


def on_cube(learner, dim, rounds, known, **options):
    twins = partial(learner, dim), partial(learners.CubeDescent, dim, dim**0.5)
    return Case(*twins, cube(dim), rounds, known, **options)


def adagrad(dim, rounds, known, **variant):
    twins = partial(learners.AdaGrad, dim, **variant), partial(learners.AdaGrad, dim, False)
    return Case(*twins, Ball(dim), rounds, known)


SHARES = (0.1, 0.2, 0.35, 0.5)
mirror_descent = partial(learners.Hedge, mirror=True)

CASES = {
    "adam-5000": adam(0.9, 0.99, 5000, bursts([600], [100], [0.3])),
    "adam-20000": adam(0.9, 0.99, 20_000, bursts([600], [200], [0.36])),
    "adam-short-memory": adam(0.5, 0.9, 3000, bursts([20, 50, 100, 200], [3, 10, 30, 60], SHARES)),
    "adam-long-memory": adam(
        0.9, 0.999, 50_000, bursts([2000, 4000, 8000], [100, 200, 400], SHARES), held_out=True
    ),
    "adam-cube": adam(0.9, 0.99, 8000, bursts([300, 600, 1200], [50, 100, 200], SHARES), 10),
    "rmsprop-cube": adam(
        0.0, 0.95, 4000, bursts([50, 150, 450], [3, 10, 30, 90], SHARES), 50, held_out=True
    ),
    "sign-descent": on_cube(
        partial(learners.CubeDescent, signs=True),
        10,
        2000,
        bursts([2, 4, 20, 50], [1, 3, 15], [0.001, 0.5]),
        held_out=True,
    ),
    "leader-cube": on_cube(learners.CubeLeader, 10, 1000, alternation),
    "leader-experts": experts(learners.Leader, 20, 1000, leader_loses),
    "mirror-experts": experts(mirror_descent, 10, 4000, late_bloomer),
    "mirror-simplex": experts(
        mirror_descent, 50, 10_000, reversal(first_against_second), "convex", held_out=True
    ),
    "hedge-constant": experts(partial(learners.Hedge, rate=1, power=0), 30, 2000, halves_in_turn),
    "descent-experts": experts(learners.SimplexDescent, 50, 3000, halves_in_turn, held_out=True),
    "adagrad-ball": adagrad(25, 2000, alternation_then_pull),
    "adagrad-projection": adagrad(30, 2000, lopsided, euclidean=True),
    "newton-10": newton(10, 2000),
    "newton-25": newton(25, 5000, held_out=True),
    "newton-strong": Case(
        ours("ons", 20, 0.5),
        ours("ogd-sc", 20, 0.5),
        Ball(20),
        2000,
        noise_on_every_axis,
        "strongly-convex",
    ),
    "lambda-too-large": Case(
        ours("ogd-sc", 2, 5.0),
        ours("ogd-sc", 2, 0.5),
        Ball(2),
        5000,
        distant_minimiser,
        "strongly-convex",
    ),
    "no-optimism": Case(ours("ogd", 2), ours("oogd", 2), Ball(2), 4000, late_start, variation=4.0),
    "rate-too-fast": on_cube(
        partial(learners.CubeDescent, power=1.0),
        20,
        5000,
        reversal(lambda dim: np.full(dim, dim**-0.5)),
        held_out=True,
    ),
}
