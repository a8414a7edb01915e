"""The small problems that the tests of the core share."""

import functools

import numpy as np

import unigrad
from unigrad import losses

DOMAINS = {
    "ball": unigrad.Ball(3, radius=0.7),
    "box": unigrad.Box([0.1, -0.6, 0.3], [0.9, 0.2, 0.8]),
    "simplex": unigrad.Simplex(3),
}
ONE_GRADIENT = [name for name, method in unigrad.METHODS.items() if method.one_gradient]
MULTI_GRADIENT = ["correct", "bregman", "usc", "conference"]
LOSSES = [
    "linear",
    "quadratic",
    "squared",
    "squared-l2",
    "logistic",
    "logistic-l2",
    "hinge",
    "hinge-l2",
    "smooth-hinge",
    "smooth-hinge-l2",
    "log-wealth",
]


def some_losses(name, rounds, dim=3, seed=0):
    """Random losses of a kind in `LOSSES`. Their rows share a drift, which pulls to a boundary."""
    rng = np.random.default_rng(seed)
    rows = rng.standard_normal((rounds, dim)) + np.linspace(1, -0.5, dim)
    signs, reals = rng.choice([-1.0, 1.0], rounds, p=[0.3, 0.7]), rng.standard_normal(rounds)
    l2 = 0.6 if name.endswith("-l2") else 0.0
    return {
        "linear": lambda: losses.Linear(rows, reals),
        "quadratic": lambda: losses.Quadratic(rows[::-1], rng.uniform(0.3, 1, rounds), rows),
        "squared": lambda: losses.Squared(rows, reals, l2),
        "logistic": lambda: losses.Logistic(rows, signs, l2),
        "hinge": lambda: losses.Hinge(rows, signs, l2),
        "smooth-hinge": lambda: losses.SmoothHinge(rows, signs, l2),
        "log-wealth": lambda: losses.LogWealth(np.exp(rows / 3)),
    }[name.removesuffix("-l2")]()


def pairs():
    """Each kind of loss with the name of each domain on which it is defined."""
    return [(a, b) for a in LOSSES for b in DOMAINS if a != "log-wealth" or b == "simplex"]


def as_custom(sequence, domain, **more):
    """The same losses, given as Python functions."""
    return losses.Custom(
        sequence.value,
        sequence.gradient,
        rounds=len(sequence),
        dim=sequence.dim,
        lipschitz=sequence.lipschitz(domain),
        smoothness=sequence.smoothness(domain),
        **more,
    )


def learner_for(method, sequence, domain, **options):
    """A fresh learner with the horizon and the constants of these losses."""
    smoothness = sequence.smoothness(domain)
    given = {
        "horizon": len(sequence),
        "lipschitz": sequence.lipschitz(domain) or 1.0,
        "smoothness": smoothness if np.isfinite(smoothness) else 1.0,
        "curvature": 0.3,
    }
    return unigrad.make(method, domain, **given | options)


def play(learner, sequence):
    """The decisions of a run by `predict` and `update`."""
    decisions = []
    for t in range(len(sequence)):
        decisions.append(learner.predict())
        learner.update(functools.partial(sequence.gradient, t))
    return np.array(decisions)


def snapshot(learner):
    """Every byte of a learner's state."""
    state = {name: array.tobytes() for name, array in learner.player.arrays().items()}
    return state | {"rounds": learner.rounds, "queries": learner.gradient_queries}


def points_of(domain, count, seed=0):
    """Points of a domain: a third extreme, a third on its faces, and a third inside."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal((3, count // 3, domain.dim)) * domain.diameter
    faces = domain.project(domain.centre + noise[1])
    inner = domain.project(domain.centre + noise[2] / 4)
    return np.concatenate([domain.minimiser(noise[0]), faces, inner])
