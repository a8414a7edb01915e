"""Realistic bugs in the reference: a name, a file of `unigrad/`, a text and its stand-in."""

from typing import NamedTuple


class Bug(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str


OMD, DESCENT, NEWTON = "base/omd.py", "base/descent.py", "base/newton.py"
PROD, MSMWC, MOM, CASCADE = "meta/prod.py", "meta/msmwc.py", "meta/mom.py", "meta/cascade.py"
SURROGATES, ENSEMBLE = "surrogates.py", "ensemble.py"
BANKS, LAYERS = "methods/banks.py", "methods/layers.py"

BUGS = [
    Bug("base: no optimism", OMD, "self.descend(g) if self.optimistic else", ""),
    Bug(
        "base: optimism refreshed every other round",
        OMD,
        "        self.x = self.descend(g) if",
        "        g = self.M = np.where(self.t % 2, getattr(self, 'M', g), g)\n"
        "        self.x = self.descend(g) if",
    ),
    Bug("base: ascends", DESCENT, "self.anchor - self.eta", "self.anchor + self.eta"),
    Bug("base: steps from x, not from the anchor", DESCENT, "self.anchor - ", "self.x - "),
    Bug("base: step 1/(κ + λt)", DESCENT, "2 / (self.kappa", "1 / (self.kappa"),
    Bug("base: clock one round late", DESCENT, "* self.t)", "* (self.t + 1))"),
    Bug("base: step not capped at 1/κ", DESCENT, "1 / self.kappa)", "1e300)"),
    Bug("base: V̄ sums gradients, not changes", DESCENT, "(gradient - self.last)", "gradient"),
    Bug("base: V̄ counts round 1", DESCENT, "self.t > 1", "self.t > 0"),
    Bug("newton: Euclidean projection", NEWTON, "self.anchor - step, U", "self.anchor - step"),
    Bug(
        "newton: U holds this round's gradient",
        NEWTON,
        "    def descend(",
        "    def update(self, g):\n"
        "        self.adapt(g)\n"
        "        self.anchor = self.descend(g)\n"
        "        self.x = self.descend(g) if self.optimistic else self.anchor\n\n"
        "    def descend(",
    ),
    Bug("newton: U grows by α, not α/2", NEWTON, ", curvature / 2", ", curvature"),
    Bug("newton: U starts without αG²/2", NEWTON, " + curvature * lipschitz**2 / 2", ""),
    Bug(
        "newton: the step inverts only the diagonal of U",
        NEWTON,
        "np.linalg.solve(U, direction[..., None])[..., 0]",
        "direction / np.diagonal(U, axis1=-2, axis2=-1)",
    ),
    Bug(
        "surrogate: strongly convex term has the wrong sign",
        SURROGATES,
        "self.coefficient * (own - x)",
        "self.coefficient * (x - own)",
    ),
    Bug("surrogate: exp-concave term dropped", SURROGATES, "[..., None] * g", "[..., None] * 0"),
    Bug(
        "surrogate: coefficient not doubled in the gradient",
        SURROGATES,
        "2 * self.coefficient * (own - x)",
        "self.coefficient * (own - x)",
    ),
    Bug("multi-gradient: every learner gets g_t", ENSEMBLE, "gradient(point.copy())", "g"),
    Bug(
        "pool: stops at 1/√T",
        BANKS,
        "for k in range((horizon - 1).bit_length() + 1)]",
        "for k in range((horizon - 1).bit_length() // 2 + 1)]",
    ),
    Bug("prod: square missing, as printed", PROD, "old**2 * (r - m) ** 2", "old**2 * (r - m)"),
    Bug("prod: potential not rescaled", PROD, " * self.eps / old", ""),
    Bug("prod: weights lack the factor ε", PROD, "p = self.eps * np.exp(", "p = np.exp("),
    Bug(
        "prod: optimism has the wrong sign",
        PROD,
        "self.m = self.hopeful * (z - guess)",
        "self.m = self.hopeful * (guess - z)",
    ),
    Bug("prod: no optimism", LAYERS, "[optimistic and member", "[False and member"),
    Bug(
        "prod: fixed point not solved",
        PROD,
        "self.m = self.hopeful * (z - guess)",
        "self.m = self.hopeful * (width / 2 - guess)",
    ),
    Bug("prod: losses divided by GD", LAYERS, "or 2 * setting.lipschitz", "or setting.lipschitz"),
    Bug("prod: cap 1/4", PROD, "self.cap / self.span", "2 * self.cap / self.span"),
    Bug(
        "anytime: learners join a round late",
        BANKS,
        "range(t.bit_length())",
        "range(max(t - 1, 1).bit_length())",
    ),
    Bug("msmwc: bias dropped", MSMWC, "self.step(losses + b)", "self.step(losses)"),
    Bug("msmwc: bias ignores the hint", MSMWC, "(losses - self.m) ** 2", "losses**2"),
    Bug("msmwc: plain normalisation with unequal rates", MSMWC, "log_p - shift", "log_p - log_sum"),
    Bug("mom: middle rates not doubled", MOM, "2 * eps[:, None]", "eps[:, None]"),
    Bug("mom: uniform prior on top", MOM, "(eps / eps[0]) ** 2", "np.ones(len(eps))"),
    Bug(
        "mom: previous weights never stored", CASCADE, "points, self.mom.middle.p", "points, self.q"
    ),
    Bug("correct: top correction dropped", CASCADE, "self.gamma_top * np.abs", "0 * np.abs"),
    Bug("correct: middle correction dropped", CASCADE, "self.gamma_mid * ((", "0 * (("),
    Bug(
        "correct: correction in the loss but not the hint",
        CASCADE,
        "self.linear + self.correction, lambda",
        "self.linear + 0 * self.correction, lambda",
    ),
    Bug(
        "correct: stale optimism",
        CASCADE,
        "        self.mom.update(self.linear + self.correction)\n",
        "        self.mom.update(self.linear + self.correction)\n"
        "        self.linear = self.before = (self.linear + getattr(self, 'before', 0)) / 2\n",
    ),
    Bug(
        "correct: γ_top and γ_mid exchanged",
        LAYERS,
        "centre, c.gamma_top, c.gamma_mid",
        "centre, c.gamma_mid, c.gamma_top",
    ),
    Bug(
        "ensemble: plays the anchors' mixture",
        ENSEMBLE,
        "            self._decided, self._torn = True",
        "            self.x = self.weights @ self.observe()['base_anchors']\n"
        "            self._decided, self._torn = True",
    ),
]
