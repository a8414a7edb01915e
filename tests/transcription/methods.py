"""Algorithms 2 to 7, `minimax`, `usc` and the specialists, and the entry point for all methods."""

import math

import numpy as np
from scipy.optimize import brentq

from tests.transcription import theorems
from tests.transcription.argmins import FeasibleSet
from tests.transcription.base_learners import BaseLearner
from tests.transcription.meta_learners import AnytimeProd, Prod, two_layers
from tests.transcription.rivals import Conference, Maler, MetaGrad

SPECIALISTS = {
    "oogd": ("convex", True),
    "oogd-sc": ("strongly-convex", True),
    "oons": ("exp-concave", True),
    "ogd": ("convex", False),
    "ogd-sc": ("strongly-convex", False),
    "ons": ("exp-concave", False),
}
CURVED = ("strongly-convex", "exp-concave")


def transcribe(method, domain_description, horizon, G, L, **constants):
    """A learner with `predict()` and `update(function)`.

    The description is what a domain's `to_json` gives. `constants` may hold `curvature`, `kappa`,
    `c0`, `gamma_top`, `gamma_mid` and `centred`; each replaces that constant and no other.
    """
    X = FeasibleSet(domain_description)
    if method in SPECIALISTS:
        kind, optimistic = SPECIALISTS[method]
        kappa = constants.get("kappa", max(1, 2 * L))
        return Specialist(BaseLearner(X, kind, constants.get("curvature"), G, kappa, optimistic))
    if method in ("correct", "correct++", "game"):
        theorem, surrogate, kinds = {
            "correct": (theorems.correct, None, CURVED),
            "correct++": (theorems.correct_one_gradient, 1 / 2, CURVED),
            "game": (theorems.game, 1 / 2, CURVED[:1]),
        }[method]
        chosen = theorem(G, X.diameter, L) | constants
        bases = bank(X, horizon, G, chosen.pop("kappa"), kinds)
        return Correct(X, bases, surrogate, horizon, G, **chosen)
    if method in ("metagrad", "maler"):
        return (MetaGrad if method == "metagrad" else Maler)(X, horizon, G)
    if method == "conference":
        chosen = theorems.conference(G, X.diameter, L) | constants
        kappa = chosen.pop("kappa")
        banks = [bank(X, horizon, G, kappa) for _ in range(middle_count(horizon))]
        return Conference(X, banks, G, **chosen)
    kappa = constants.get("kappa", max(1, L / 2))
    if method == "anytime":
        return Anytime(X, G, kappa)
    surrogate = {"bregman": None, "usc": None, "bregman++": 1 / 4, "minimax": 1 / 4}[method]
    bases = bank(X, horizon, G, kappa, optimistic=method != "minimax")
    return Bregman(X, bases, surrogate, Prod(len(bases)), G, method.startswith("bregman"))


def middle_count(T):
    return max(1, math.ceil(math.log2(T)))


def bank(X, T, G, kappa, kinds=CURVED, optimistic=True):
    """The convex learner, then one of each curved kind for each element of eq:candidate-pool."""
    pool = [2**k / T for k in range(math.ceil(math.log2(T)) + 1)]
    members = [("convex", None)] + [(kind, guess) for kind in kinds for guess in pool]
    return [BaseLearner(X, kind, guess, G, kappa, optimistic) for kind, guess in members]


class Specialist:
    def __init__(self, base):
        self.X, self.base = base.X, base

    def predict(self):
        return self.base.x.copy()

    def update(self, gradient):
        self.base.learn(np.array(gradient(self.predict())))


class Ensemble:
    """Base learners mixed by the weights `p`. With `surrogate=None` they see true gradients."""

    def __init__(self, X, bases, surrogate):
        self.X, self.bases, self.surrogate = X, bases, surrogate

    def points(self):
        return np.array([base.x for base in self.bases])

    def predict(self):
        return self.p @ self.points()

    def update_bases(self, gradient, g, played):
        for base in self.bases:
            if self.surrogate is None:
                base.learn(np.array(gradient(base.x)))
            else:
                base.learn(base.surrogate_gradient(g, played, self.surrogate))


class Correct(Ensemble):
    """Algorithms 2, 4 and 6, over Algorithm 1."""

    def __init__(self, X, bases, surrogate, T, G, c0, gamma_top, gamma_mid, centred=True):
        super().__init__(X, bases, surrogate)
        self.centred = centred
        self.gamma_top, self.gamma_mid = gamma_top, gamma_mid
        self.Z = theorems.normaliser(G, X.diameter, gamma_top, gamma_mid)
        self.top, self.mids = two_layers(middle_count(T), len(bases), c0)
        self.base_moves, self.mid_moves = np.zeros(len(bases)), np.zeros(len(self.mids))

    @property
    def q_mid(self):
        return np.array([mid.q for mid in self.mids])

    @property
    def p(self):
        return self.top.q @ self.q_mid

    def for_mid(self, linear):
        """eq:mid-loss."""
        return (linear + self.gamma_mid * self.base_moves) / self.Z

    def for_top(self, mid_vector):
        """eq:top-loss-2, dividing by Z once and counting the lower correction once."""
        return self.q_mid @ mid_vector + self.gamma_top * self.mid_moves / self.Z

    def update(self, gradient):
        played, points, q_mid = self.predict(), self.points(), self.q_mid
        g = np.array(gradient(played))
        linear = (points - (played if self.centred else self.X.centre)) @ g
        self.top.learn(self.for_top(self.for_mid(linear)))
        for mid in self.mids:
            mid.learn(self.for_mid(linear))

        self.update_bases(gradient, g, played)
        self.base_moves = np.sum((self.points() - points) ** 2, axis=1)
        for mid in self.mids:
            mid.look_ahead(self.for_mid(linear))
        self.mid_moves = np.sum(np.abs(self.q_mid - q_mid), axis=1) ** 2
        self.top.look_ahead(self.for_top(self.for_mid(linear)))


class Bregman(Ensemble):
    """Algorithms 3 and 5, and without optimism `usc` and `minimax`."""

    def __init__(self, X, bases, surrogate, meta, G, optimistic):
        super().__init__(X, bases, surrogate)
        self.meta, self.scale, self.optimistic = meta, 2 * G * X.diameter, optimistic
        self.m = np.zeros(len(bases))

    @property
    def p(self):
        return self.meta.weights(self.m)

    def update(self, gradient):
        played = self.predict()
        g = np.array(gradient(played))
        self.meta.learn((played - self.points()) @ g / self.scale, self.m)
        self.update_bases(gradient, g, played)
        self.start_round()
        if self.optimistic:
            self.m = self.optimism(g)

    def start_round(self):
        """Only the anytime variant has anything to do here."""

    def optimism(self, g):
        """eq:Bregman-optimism, with z = ⟨g, x_t(z)⟩ as in its footnote."""
        scores = self.points() @ g / self.scale

        def m(z):
            return np.where([base.kind == "convex" for base in self.bases], z - scores, 0.0)

        def excess(z):
            return self.meta.weights(m(z)) @ scores - z

        return m(brentq(excess, scores.min() - 1, scores.max() + 1, xtol=1e-16))


class Anytime(Bregman):
    """Algorithm 7."""

    def __init__(self, X, G, kappa):
        super().__init__(X, [], 1 / 4, AnytimeProd(), G, True)
        self.G, self.kappa, self.t = G, kappa, 0
        self.activate("convex", None)
        self.start_round()
        self.m = np.zeros(3)

    def activate(self, kind, guess):
        self.bases.append(BaseLearner(self.X, kind, guess, self.G, self.kappa, True))
        self.meta.add_expert()

    def start_round(self):
        self.t += 1
        if math.log2(self.t).is_integer():
            for kind in CURVED:
                self.activate(kind, 1 / self.t)
