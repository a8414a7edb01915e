"""Realistic bugs in the update rules: a name, a file of `unigrad/`, a text and its stand-in."""

from typing import NamedTuple


class Bug(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str


RULES, BANKS, ENSEMBLE = "base/rules.py", "methods/banks.py", "methods/ensemble.py"
PROD, MSMWC, MOM, CASCADE = "meta/prod.py", "meta/msmwc.py", "meta/mom.py", "meta/cascade.py"

BUGS = [
    Bug(
        "base: no optimism",
        RULES,
        "(copy_vectors, bank.hint, bank.gradient)]",
        "(copy_vectors, bank.metrics.image, bank.hint[bank.first_newton :])]",
    ),
    Bug(
        "base: optimism refreshed every other round",
        RULES,
        "    for b in range(len(bank.clock)):\n",
        "    for b in range(len(bank.clock) if int(flat(bank.clock)[0]) % 2 == 0 else 0):\n"
        "        assign(bank.gradient[b], bank.hint[b])\n"
        "        if b >= bank.first_newton:\n"
        "            s = b - bank.first_newton\n"
        "            multiply(bank.metrics.inverse[s], bank.hint[b], bank.metrics.image[s])\n"
        "    for b in range(len(bank.clock)):\n",
    ),
    Bug("base: ascends", RULES, "x_hat[k] - eta *", "x_hat[k] + eta *"),
    Bug(
        "base: steps from x, not from the anchor",
        RULES,
        "x_hat[k] - eta *",
        "bank.decision[b, k] - eta *",
    ),
    Bug("base: step 1/(κ + λt)", RULES, "2.0 / (kappa + lam * t)", "1.0 / (kappa + lam * t)"),
    Bug(
        "base: clock one round late",
        RULES,
        "bank.rule[b], bank.clock[b],",
        "bank.rule[b], bank.clock[b] + 1.0,",
    ),
    Bug("base: step not capped at 1/κ", RULES, "V_bar), 1.0 / kappa)", "V_bar), 1e300)"),
    Bug(
        "base: V̄ sums gradients, not changes",
        RULES,
        "distance_squared(bank.gradient[b], bank.hint[b])",
        "dot(bank.gradient[b], bank.gradient[b])",
    ),
    Bug("base: V̄ counts round 1", RULES, "bank.clock[b] > 1.0", "bank.clock[b] > 0.0"),
    Bug(
        "newton: Euclidean projection",
        "domains/shapes.py",
        "    return onto_ball if region.kind == projection.BALL else onto_faces\n",
        "    return _euclidean\n"
        "\n"
        "\n"
        "def _euclidean(region, metrics, points):\n"
        "    for b in range(len(points)):\n"
        "        projection.project(region, points[b])\n",
    ),
    Bug(
        "newton: U holds this round's gradient",
        "methods/assembly.py",
        "method.kind, rules.PAST",
        "method.kind, rules.PRESENT",
    ),
    Bug(
        "newton: U grows by α, not α/2",
        BANKS,
        "slope=alpha / 2",
        "slope=alpha",
    ),
    Bug(
        "newton: U starts without αG²/2",
        BANKS,
        "c.kappa + alpha * G**2 / 2",
        "c.kappa",
    ),
    Bug(
        "newton: Sherman-Morrison without its denominator",
        RULES,
        "-half_alpha * shrink, image)\n",
        "-half_alpha, image)\n        shrink = 1.0 - half_alpha * dot(g, image)\n",
    ),
    Bug(
        "surrogate: strongly convex term has the wrong sign",
        RULES,
        "g[k] + bend *",
        "g[k] - bend *",
    ),
    Bug("surrogate: exp-concave term dropped", RULES, "= stretch * g[k]", "= g[k]"),
    Bug(
        "surrogate: coefficient not doubled in the gradient",
        BANKS,
        "bend = 2 * c.surrogate * lam",
        "bend = c.surrogate * lam",
    ),
    Bug(
        "multi-gradient: every learner gets g_t",
        "loop.py",
        "gradient_at(feed, points[b], out[b])",
        "assign(out[b], feed.found)",
    ),
    Bug(
        "pool: stops at 1/√T",
        BANKS,
        "for k in range((horizon - 1).bit_length() + 1)]",
        "for k in range((horizon - 1).bit_length() // 2 + 1)]",
    ),
    Bug(
        "prod: square missing, as printed",
        PROD,
        "old_eps**2 * surprise**2",
        "old_eps**2 * surprise",
    ),
    Bug("prod: potential not rescaled", PROD, " * eps[b] / old_eps", ""),
    Bug(
        "prod: weights lack the factor ε",
        PROD,
        "p[b] = eps[b] * exp(log_W[b] - top)",
        "p[b] = max_of(eps[0]) * exp(log_W[b] - top)",
    ),
    Bug(
        "prod: optimism has the wrong sign",
        PROD,
        "m[b] = state.hopeful[b] * (z - guess[b])",
        "m[b] = state.hopeful[b] * (guess[b] - z)",
    ),
    Bug(
        "prod: no optimism", "methods/assembly.py", "hopeful=int(method.meta_optimism)", "hopeful=0"
    ),
    Bug("prod: fixed point not solved", PROD, "for _ in range(100):", "for _ in range(1):"),
    Bug("prod: losses divided by GD", "methods/assembly.py", "return 2 * G * D", "return G * D"),
    Bug("prod: cap 1/4", PROD, "smaller(state.cap / span,", "smaller(2 * state.cap / span,"),
    Bug(
        "anytime: learners join a round late",
        BANKS,
        "range(t.bit_length())",
        "range(max(t - 1, 1).bit_length())",
    ),
    Bug(
        "msmwc: bias dropped", MSMWC, "(loss[b] + bias * eps * (loss[b] - hint[b]) ** 2)", "loss[b]"
    ),
    Bug("msmwc: bias ignores the hint", MSMWC, "(loss[b] - hint[b]) ** 2", "loss[b] ** 2"),
    Bug(
        "msmwc: plain normalisation with unequal rates",
        MSMWC,
        "log_weight[b] -= rate[b] * multiplier",
        "log_weight[b] -= log_sum",
    ),
    Bug("mom: middle rates not doubled", MOM, "2 * rate[:, None]", "rate[:, None]"),
    Bug(
        "mom: uniform prior on top",
        MOM,
        "np.log(rate**2 / np.sum(rate**2))",
        "np.log(np.ones(count) / count)",
    ),
    Bug(
        "mom: previous weights never stored",
        MOM,
        "abs(weight - q[b])",
        "abs(weight - weight / (weight + 1e-300) / state.experts)",
    ),
    Bug("correct: top correction dropped", CASCADE, "state.gamma_top * mom.movement[b]", "0.0"),
    Bug(
        "correct: middle correction dropped",
        CASCADE,
        "correction[b] *= state.gamma_mid",
        "correction[b] *= 0.0",
    ),
    Bug(
        "correct: correction in the loss but not the hint",
        CASCADE,
        "state.last_loss[j, b] + correction[b]",
        "state.last_loss[j, b]",
    ),
    Bug(
        "correct: stale optimism",
        CASCADE,
        "state.last_loss[j, b] = loss[j, b]",
        "state.last_loss[j, b] = 0.5 * (state.last_loss[j, b] + loss[j, b])",
    ),
    Bug(
        "correct: γ_top and γ_mid exchanged",
        "methods/assembly.py",
        "c.gamma_top / scale, c.gamma_mid / scale",
        "c.gamma_mid / scale, c.gamma_top / scale",
    ),
    Bug(
        "ensemble: plays the anchors' mixture",
        ENSEMBLE,
        "(mix, panel, bank.decision,",
        "(mix, panel, bank.anchor,",
    ),
]
