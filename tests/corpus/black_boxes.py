"""Learners that are black boxes to the search, and two other ways to find their worst case."""

import functools

import numpy as np
from scipy.optimize import differential_evolution

import unigrad
from adversaries import worst_case


def norm(x):
    return np.sqrt(np.add.reduce(x * x, axis=-1, keepdims=True))


def project(x):
    return x / np.maximum(norm(x), 1.0)


class Descent:
    """Projected gradient descent. Like the others, it also plays a stack of games at once."""

    def __init__(self, shape, step):
        self.step, self.x = step, np.zeros(shape)
        self.memory = self.anchor = self.x

    def predict(self):
        return self.x

    def update(self, g):
        self.x = project(self.x - self.step * g)


class Optimistic(Descent):
    def update(self, g):
        self.anchor = project(self.anchor - self.step * g)
        self.x = project(self.anchor - self.step * g)


class AdaptiveStep(Descent):
    def update(self, g):
        self.memory = self.memory + norm(g) ** 2
        self.x = project(self.x - self.step * g / np.sqrt(0.1 + self.memory))


class FollowTheLeader(Descent):
    def update(self, g):
        self.memory = self.memory + g
        self.x = -self.memory / np.maximum(norm(self.memory), 1e-300)


def search(learner, step, rounds, dim=2, **options):
    new_learner = functools.partial(learner, dim, step)
    return worst_case(new_learner, unigrad.Ball(dim), rounds=rounds, **options)


def pepit_bound(step, rounds):
    """The worst regret of `Optimistic` over every convex set within the unit ball around x₁."""
    from PEPit import PEP, Point
    from PEPit.functions import ConvexIndicatorFunction
    from PEPit.primitive_steps import proximal_step

    problem = PEP()
    domain = problem.declare_function(ConvexIndicatorFunction, D=np.inf)
    x = anchor = centre = problem.set_initial_point()
    best, points, terms = Point(), [], []
    domain.oracle(centre)
    domain.oracle(best)
    for t in range(rounds):
        g = Point()
        problem.add_constraint(g**2 <= 1)
        terms.append(g * (x - best))
        if t < rounds - 1:
            anchor, _, _ = proximal_step(anchor - step * g, domain, 1)
            x, _, _ = proximal_step(anchor - step * g, domain, 1)
            points += [anchor, x]
    for point in (best, *points):
        problem.add_constraint((point - centre) ** 2 <= 1)
    problem.set_performance_metric(sum(terms[1:], terms[0]))
    return problem.solve(verbose=0, solver="CLARABEL")


def evolution(learner, step, rounds, dim, variation, generations=4000):
    """Differential evolution from a random population, sharing no code with the search."""

    def cost(population):
        g = project(population.T.reshape(-1, rounds, dim))
        if variation is not None:
            used = np.sum(np.diff(g, axis=1) ** 2, axis=(1, 2), keepdims=True)
            mean = g.mean(axis=1, keepdims=True)
            g = mean + (g - mean) * np.sqrt(variation / np.maximum(used, variation))
        player, total = learner((len(g), dim), step), 0.0
        for t in range(rounds):
            total = total + np.sum(g[:, t] * player.predict(), axis=1)
            player.update(g[:, t])
        return -total - norm(g.sum(axis=1))[:, 0]

    found = differential_evolution(
        cost,
        [(-1.5, 1.5)] * (rounds * dim),
        strategy="randtobest1bin",
        popsize=5,
        maxiter=generations,
        recombination=0.9,
        tol=1e-7,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=0,
    )
    return -found.fun, (found.nit + 1) * len(found.population)
