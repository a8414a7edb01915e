"""`bregman++` and `correct++` in plain NumPy on the unit ball, to time the compiled path against.

It is meant to be fair. Every step is vectorised across the base learners, a round's two projections
share one eigendecomposition, and there is no iteration while all points are inside the ball.
"""

import math

import numpy as np

from unigrad.arrays import Array
from unigrad.meta.mom import middle_count, top_rates
from unigrad.methods import constants
from unigrad.methods.banks import pool

D = 2.0


class Bank:
    """Rows: the convex learner, the n strongly convex ones, the n exp-concave ones."""

    def __init__(self, dim: int, horizon: int, G: float, tuning: constants.Constants) -> None:
        self.pool = np.array(pool(horizon))
        self.n = len(self.pool)
        self.kappa, self.bend = tuning.kappa, 2 * tuning.surrogate * self.pool
        self.metric = (self.kappa + self.pool * G**2 / 2)[:, None, None] * np.eye(dim)
        self.anchor, self.hint = np.zeros((2, 2 * self.n + 1, dim))
        self.t, self.variation = 1, 0.0

    def predict(self) -> Array:
        first = min(D / math.sqrt(1 + self.variation), 1 / self.kappa)
        self.step = np.concatenate([[first], 2 / (self.kappa + self.pool * self.t)])[:, None]
        self.spectrum, self.basis = np.linalg.eigh(self.metric)
        self.decision = self._descend(self.hint)
        return self.decision

    def update(self, g: Array, x: Array) -> None:
        n, away = self.n, self.decision - x
        strong = g + self.bend[:, None] * away[1 : n + 1]
        newton = (1 + self.bend * (away[n + 1 :] @ g))[:, None] * g
        gradient = np.vstack([g, strong, newton])
        self.anchor = self._descend(gradient)
        self.metric += (self.pool[:, None] / 2 * newton)[:, :, None] * newton[:, None, :]
        if self.t > 1:
            self.variation += (g - self.hint[0]) @ (g - self.hint[0])
        self.hint, self.t = gradient, self.t + 1

    def _descend(self, direction: Array) -> Array:
        k = self.n + 1
        plain = self.anchor[:k] - self.step * direction[:k]
        plain /= np.maximum(1.0, np.sqrt((plain * plain).sum(axis=1)))[:, None]
        s, q = self.spectrum, self.basis
        b = s * (self.anchor[k:, None] @ q)[:, 0] - (direction[k:, None] @ q)[:, 0]
        mu = np.zeros((self.n, 1))
        while True:
            y = b / (s + mu)
            squared = (y * y).sum(axis=1, keepdims=True)
            if squared.max() <= 1 + 1e-13:
                return np.vstack([plain, (q @ y[:, :, None])[:, :, 0]])
            slope = (y * y / (s + mu)).sum(axis=1, keepdims=True)
            mu += np.maximum(np.sqrt(squared) - 1, 0) * squared / np.maximum(slope, 1e-300)


class Bregman:
    def __init__(self, dim: int, horizon: int, G: float, L: float) -> None:
        self.bank, self.scale = Bank(dim, horizon, G, constants.bregman(G, D, L)), 2 * G * D
        size = 2 * self.bank.n + 1
        self.log_potential, self.rate = np.full(size, -math.log(size)), np.full(size, 1 / 8)
        self.variance, self.g = np.full(size, 1e-300), np.zeros(dim)

    def predict(self) -> Array:
        points = self.bank.predict()
        guess = points @ self.g / self.scale
        w = self.rate * np.exp(self.log_potential - self.log_potential.max())
        rest, first, rate = float(w[1:].sum()), float(w[0]), float(self.rate[0])
        gap, m = float(w[1:] @ guess[1:]) / rest - float(guess[0]), 0.0
        while abs(m - (new := gap * rest / (rest + first * math.exp(rate * m)))) > 1e-16:
            m = new
        w[0] *= math.exp(rate * m)
        self.m, self.x = m, w @ points / w.sum()
        return self.x

    def update(self, g: Array) -> None:
        regret = (self.x - self.bank.decision) @ g / self.scale
        surprise = regret.copy()
        surprise[0] -= self.m
        self.variance += surprise**2
        rate = np.minimum(1 / 8, np.sqrt(math.log(regret.size) / self.variance))
        self.log_potential += self.rate * regret - (self.rate * surprise) ** 2
        self.log_potential *= rate / self.rate
        self.rate, self.g = rate, g
        self.bank.update(g, self.x)


class Correct:
    def __init__(self, dim: int, horizon: int, G: float, L: float) -> None:
        self.c = c = constants.correct_one_gradient(G, D, L)
        self.bank, self.Z = (
            Bank(dim, horizon, G, c),
            constants.normaliser(G, D, c.gamma_top, c.gamma_mid),
        )
        size, self.rate = 2 * self.bank.n + 1, top_rates(c.c0, middle_count(horizon))
        self.mid_rate = 2 * self.rate[:, None]
        self.top_anchor = np.log(self.rate**2 / (self.rate @ self.rate))
        self.mid_anchor = np.zeros((len(self.rate), size))
        self.mid = np.full(self.mid_anchor.shape, 1 / size)
        self.points, self.linear = np.zeros((size, dim)), np.zeros(size)

    def _normalised(self, log_weight: Array) -> Array:
        while True:
            w = np.exp(log_weight)
            total = w.sum()
            if abs(total - 1) <= 2e-15:
                return log_weight
            log_weight = log_weight - self.rate * (math.log(total) * total / (w @ self.rate))

    def predict(self) -> Array:
        points = self.bank.predict()
        self.correction = self.c.gamma_mid / self.Z * ((points - self.points) ** 2).sum(axis=1)
        self.hint = self.linear + self.correction
        mid = np.exp(self.mid_anchor - self.mid_rate * self.hint)
        mid /= mid.sum(axis=1, keepdims=True)
        self.top_correction = self.c.gamma_top / self.Z * np.abs(mid - self.mid).sum(axis=1) ** 2
        self.top_hint = mid @ self.hint + self.top_correction
        top = np.exp(self._normalised(self.top_anchor - self.rate * self.top_hint))
        self.mid, self.points, self.x = mid, points, top @ mid @ points
        return self.x

    def update(self, g: Array) -> None:
        self.linear = (self.points - self.x) @ g / self.Z
        loss = self.linear + self.correction
        self.mid_anchor -= self.mid_rate * (loss + 16 * self.mid_rate * (loss - self.hint) ** 2)
        top_loss = self.mid @ loss + self.top_correction
        top_loss += 16 * self.rate * (top_loss - self.top_hint) ** 2
        self.top_anchor = self._normalised(self.top_anchor - self.rate * top_loss)
        self.bank.update(g, self.x)


def run(method: str, rows: Array, horizon: int, G: float, L: float) -> Array:
    """The decisions on logistic losses, whose rows have their labels multiplied in."""
    learner = (Bregman if method == "bregman++" else Correct)(rows.shape[1], horizon, G, L)
    decisions = np.zeros(rows.shape)
    for t, row in enumerate(rows):
        decisions[t] = x = learner.predict()
        learner.update(-row / (1 + math.exp(row @ x)))
    return decisions
