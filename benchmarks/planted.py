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
        "assign(bank.hint[i], bank.gradient[i])",
        "assign(bank.hint[i], bank.hint[i])",
    ),
    Bug(
        "base: optimism refreshed every other round",
        RULES,
        "        if bank.optimistic:\n            assign(bank.hint",
        "        if bank.optimistic and bank.clock[i] % 2 == 1:\n            assign(bank.hint",
    ),
    Bug(
        "base: ascends",
        RULES,
        "x_hat[i, k] - eta[i]",
        "x_hat[i, k] + eta[i]",
    ),
    Bug(
        "base: steps from x, not from the anchor",
        RULES,
        "x_hat[i, k] - eta[i]",
        "bank.decision[i, k] - eta[i]",
    ),
    Bug("base: step 1/(κ + λt)", RULES, "return 2.0 / (kappa", "return 1.0 / (kappa"),
    Bug(
        "base: clock one round late",
        RULES,
        "    t = bank.clock[i]\n",
        "    t = bank.clock[i] + 1.0\n",
    ),
    Bug(
        "base: step not capped at 1/κ",
        RULES,
        "return min(tuned, 1.0 / kappa)",
        "return tuned",
    ),
    Bug(
        "base: V̄ sums gradients, not changes",
        RULES,
        "distance_squared(bank.gradient[i], bank.hint[i])",
        "dot(bank.gradient[i], bank.gradient[i])",
    ),
    Bug("base: V̄ counts round 1", RULES, "bank.clock[i] > 1.0", "bank.clock[i] > 0.0"),
    Bug(
        "newton: Euclidean projection",
        RULES,
        "    project_in_metrics(region, bank.metrics)\n",
        "    for s in range(bank.newton.size):\n        project(region, points[s])\n",
    ),
    Bug(
        "newton: U holds this round's gradient",
        "methods/assembly.py",
        "method.bank, rules.PAST",
        "method.bank, rules.PRESENT",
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
        "-half_alpha / (1.0 + half_alpha * dot(g, image))",
        "-half_alpha",
    ),
    Bug(
        "surrogate: strongly convex term has the wrong sign",
        RULES,
        "g[k] + bank.bend[i] *",
        "g[k] - bank.bend[i] *",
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
        "loss_gradient(table, t, bank.decision[i], g)",
        "loss_gradient(table, t, state.decision, g)",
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
    Bug("prod: potential not rescaled", PROD, " * eps[i] / old_eps", ""),
    Bug(
        "prod: weights lack the factor ε",
        PROD,
        "p[i] = eps[i] * math.exp(log_W[i] - top)",
        "p[i] = eps[0] * math.exp(log_W[i] - top)",
    ),
    Bug(
        "prod: optimism has the wrong sign",
        ENSEMBLE,
        "loss[i] = dot_difference(g, bank.decision[i], state.region.centre)",
        "loss[i] = -dot_difference(g, bank.decision[i], state.region.centre)",
    ),
    Bug(
        "prod: no optimism", "methods/assembly.py", "hopeful=int(method.meta_optimism)", "hopeful=0"
    ),
    Bug("prod: fixed point not solved", PROD, "for _ in range(100):", "for _ in range(1):"),
    Bug("prod: losses divided by GD", "methods/assembly.py", "return 2 * G * D", "return G * D"),
    Bug("prod: cap 1/4", PROD, "min(state.cap / span, math", "min(2 * state.cap / span, math"),
    Bug(
        "anytime: learners join a round late",
        BANKS,
        "range(t.bit_length())",
        "range(max(t - 1, 1).bit_length())",
    ),
    Bug(
        "msmwc: bias dropped",
        MSMWC,
        "(loss[i] + bias * rate[i] * (loss[i] - hint[i]) ** 2)",
        "loss[i]",
    ),
    Bug("msmwc: bias ignores the hint", MSMWC, "(loss[i] - hint[i]) ** 2", "loss[i] ** 2"),
    Bug(
        "msmwc: plain normalisation with unequal rates",
        MSMWC,
        "log_weight[i] -= rate[i] * multiplier",
        "log_weight[i] -= log_sum",
    ),
    Bug("mom: middle rates not doubled", MOM, "2 * rate[:, None]", "rate[:, None]"),
    Bug(
        "mom: uniform prior on top",
        MOM,
        "np.log(rate**2 / np.sum(rate**2))",
        "np.log(np.ones(count) / max(count, 1))",
    ),
    Bug(
        "mom: previous weights never stored",
        MOM,
        "        assign(state.mid_previous[j], state.mid_weight[j])\n",
        "",
    ),
    Bug("correct: top correction dropped", CASCADE, "state.gamma_top * movement(mom, j)", "0.0"),
    Bug("correct: middle correction dropped", CASCADE, "state.gamma_mid * moved", "0.0"),
    Bug(
        "correct: correction in the loss but not the hint",
        CASCADE,
        "state.last_loss[j * n + i] + state.correction[j * n + i]",
        "state.last_loss[j * n + i]",
    ),
    Bug(
        "correct: stale optimism",
        CASCADE,
        "state.last_loss[i] = loss[i]",
        "state.last_loss[i] = 0.5 * (state.last_loss[i] + loss[i])",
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
        "mix(state.weight, bank.decision, x)",
        "mix(state.weight, bank.anchor, x)",
    ),
]
