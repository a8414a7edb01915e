"""The regret bounds of the meta learners, on any losses."""

import math
from typing import Any

import numpy as np

from checks import Built, Inequality, Integer, Real, Reals, Weights, claim
from checks.bounds.parts import anytime_constants, mom_entropy, prod_constants
from checks.paper.runs import l1_moves
from checks.paper.statements import about
from unigrad.arrays import Array
from unigrad.meta import AnytimeProd, MsMwC, MsMwCOverMsMwC, OptimisticProd
from unigrad.meta.mom import middle_count, top_rates
from unigrad.meta.msmwc import BIAS
from unigrad.meta.prod import ANYTIME_FLOOR, CAP

EXPERTS = 3
COSTLY = (200, 4000)


def _advice(
    losses: Array, hints: Array, trust: float, hold: int, cycles: int
) -> tuple[Array, Array]:
    """Four rounds of losses and optimism, each held for a while, and all repeated."""
    hints = trust * losses + (1 - trust) * hints
    return tuple(np.tile(np.repeat(a, hold, axis=0), (cycles, 1)) for a in (losses, hints))  # type: ignore[return-value]


def advice(lowest: float) -> Built:
    table = Reals((4, EXPERTS), lowest, 1)
    times = Integer(1, 12, log=True)
    return Built(_advice, losses=table, hints=table, trust=Real(0, 1), hold=times, cycles=times)


def _steady(lowest: float) -> dict[str, Any]:
    """One expert is always best and the optimism is right, which tests the bound's constant."""
    rows = [[lowest, 1.0, 1.0]] * 4
    return {"losses": rows, "hints": rows, "trust": 1.0, "hold": 12, "cycles": 12}


def _play(learner: Any, losses: Array, hints: Array) -> Array:
    weights = np.zeros(losses.shape)
    for t, (loss, hint) in enumerate(zip(losses, hints, strict=True)):
        weights[t] = learner.predict(hint)
        learner.update(loss)
    return weights


def _regrets(weights: Array, losses: Array) -> Array:
    return np.sum(weights * losses, axis=-1, keepdims=True) - losses


@claim(
    *about(
        "lem:MsMwC-refine",
        cases=COSTLY,
        examples=({"game": _steady(-1.0), "rates": [1 / 32] * 3, "prior": [0.001, 0.499, 0.5]},),
    ),
    game=advice(-1),
    rates=Reals(EXPERTS, 1 / 256, 1 / 32, log=True),
    prior=Weights(EXPERTS),
)
def msmwc(game: tuple[Array, Array], rates: Array, prior: Array) -> Inequality:
    losses, hints = game
    p, surprise = _play(MsMwC(rates, prior), losses, hints), (losses - hints) ** 2
    bound = [-np.log(prior) / rates, np.sum(prior / rates), 16 * rates * surprise.sum(axis=0)]
    negative = [-8 * np.sum(rates * p * surprise), -4 * l1_moves(p).sum()]
    regret = _regrets(p, losses).sum(axis=0)
    return Inequality.of([regret], bound + negative, trivial=2 * len(losses))


@claim(
    *about(
        "lem:two-layer-MsMwC",
        expected="refuted",
        examples=({"c0": 1, "losses": [[-1, 1, 1]] * 2, "hints": [[1, 1, 1], [-1, 1, 1]]},),
    ),
    c0=Real(1, 64, log=True),
    losses=Reals((2, EXPERTS), -1, 1),
    hints=Reals((2, EXPERTS), -1, 1),
)
def two_layers(c0: float, losses: Array, hints: Array) -> Inequality:
    # Algorithm 1 for T = 2, in closed form: N = 3, and M = 1, so the top layer has no regret.
    top = 1 / (2 * c0)
    rate, surprise = 2 * top, (losses - hints) ** 2
    first = np.exp(-rate * hints[0])
    second = np.exp(-rate * (losses[0] + BIAS * rate * surprise[0] + hints[1]))
    first, second = first / first.sum(), second / second.sum()
    regret = first @ losses[0] + second @ losses[1] - losses[0, 0] - losses[1, 0]
    bound = [mom_entropy(EXPERTS, c0, top), 32 * top * surprise[1, 0]]
    return Inequality.of([regret], [*bound, -c0 / 4 * np.abs(second - first).sum() ** 2])


@claim(
    *about(
        "lem:two-layer-MsMwC/repaired", cases=COSTLY, examples=({"game": _steady(-1.0), "c0": 32},)
    ),
    game=advice(-1),
    c0=Real(32, 256, log=True),
)
def two_layers_repaired(game: tuple[Array, Array], c0: float) -> Inequality:
    """Lemma 4 for C₀ ≥ 32. With N ≥ 3 it needs neither the proof's 4C₀ nor round 1 in V*."""
    losses, hints = game
    learner, played = MsMwCOverMsMwC(EXPERTS, len(losses), c0), []
    for loss, hint in zip(losses, hints, strict=True):
        played.append((learner.predict(hint), learner.top_weights, learner.mid_weights))
        learner.update(loss)
    p, top, mid = map(np.array, zip(*played, strict=True))
    rates = top_rates(c0, middle_count(len(losses)))[:, None]  # j down, i across
    bound = [
        mom_entropy(EXPERTS, c0, rates),
        32 * rates * np.sum((losses - hints)[1:] ** 2, axis=0),
    ]
    negative = [-c0 / 2 * l1_moves(top).sum(), -c0 / 4 * l1_moves(mid).sum(axis=0)[:, None]]
    regret = _regrets(p, losses).sum(axis=0)
    return Inequality.of([regret], bound + negative, trivial=2 * len(losses))


def _one_good_expert(
    experts: int, rounds: int, gap: Any, good: Any, bad: Any, power: int
) -> Inequality:
    """Lemma 8 for an expert with loss 0 and optimism `good`, among others with `gap` and `bad`.

    This is Eq. (4.5) written out, with (r − m) raised to `power` in its last term.
    """
    log_n = np.log(0 * gap + experts)  # as a number of the same kind as the inputs
    sizes, hints, losses = (1, experts - 1), (good, bad), (0, gap)
    log_w, rate, variance, regret = [-log_n] * 2, [CAP] * 2, [0.0] * 2, 0.0
    for _ in range(rounds):
        mass = [
            sizes[k] * rate[k] * np.exp(rate[k] * hints[k] + log_w[k] - log_w[0]) for k in (0, 1)
        ]
        mixture = gap * mass[1] / (mass[0] + mass[1])
        regret += mixture
        for k in (0, 1):
            r, old = mixture - losses[k], rate[k]
            variance[k] += (r - hints[k]) ** 2
            rate[k] = CAP if variance[k] * CAP**2 <= log_n else np.sqrt(log_n / variance[k])
            log_w[k] = (log_w[k] + old * r - old**2 * (r - hints[k]) ** power) * rate[k] / old
    log_k = np.log(1 + experts / math.e * (1 + np.log(rounds + 1)))
    c0 = np.sqrt(log_n) + log_k / np.sqrt(log_n)
    c2 = (log_n + log_k) / 4 + 2 * np.sqrt(log_n) + 16 * log_n
    return Inequality(regret, c0 * np.sqrt(1 + variance[0]) + c2, trivial=rounds)


ONE_GOOD = {
    "experts": Integer(2, 1000, log=True),
    "rounds": Integer(1, 2000, log=True),
    "gap": Real(0.01, 1),
    "good": Real(-1, 1),
    "bad": Real(-1, 1),
}
MISLED = ({"experts": 100, "rounds": 2000, "gap": 0.25, "good": -1, "bad": 1},)


@claim(
    *about("lem:optimistic-mlprod", expected="refuted", cases=(40, 600), examples=MISLED),
    **ONE_GOOD,
)
def prod_as_printed(experts: int, rounds: int, gap: float, good: float, bad: float) -> Inequality:
    return _one_good_expert(experts, rounds, gap, good, bad, power=1)


@claim(*about("lem:optimistic-mlprod/repaired", cases=(100, 2000), examples=MISLED), **ONE_GOOD)
def prod_repaired(experts: int, rounds: int, gap: float, good: float, bad: float) -> Inequality:
    """Lemma 8 with its printed C₀ and C₂, when Eq. (4.5) has (r − m)² and |m| ≤ 1."""
    return _one_good_expert(experts, rounds, gap, good, bad, power=2)


@claim(
    *about("lem:optimistic-mlprod/derived", cases=COSTLY, examples=({"game": _steady(0.0)},)),
    game=advice(0),
)
def prod_derived(game: tuple[Array, Array]) -> Inequality:
    """The bound of our Prod with the constants that its analysis gives, as the theorems use it."""
    losses, hints = game
    p = _play(OptimisticProd(EXPERTS), losses, hints)
    r, m = _regrets(p, losses), _regrets(p, hints)
    first, second = prod_constants(EXPERTS, len(losses))
    bound = first * np.sqrt(np.sum((r - m) ** 2, axis=0)) + second
    return Inequality(r.sum(axis=0), bound, trivial=len(losses))


def _c33(experts: int, rounds: int) -> float:
    """The O(log N + log log b) of Lemma 9, from `anytime_constants` and √V ≤ √(1 + V)."""
    return float(sum(anytime_constants(experts, rounds)))


@claim(
    *about(
        "lem:anytime-optimistic-mlprod",
        expected="refuted",
        examples=({"loss": 100, "good": 1, "bad": 2},),
        note="The regret grows with the loss and the bound does not, so no constant C₃₃ would do.",
    ),
    loss=Real(0.1, 300, log=True),
    good=Real(-2, 2),
    bad=Real(-2, 2),
)
def anytime_prod(loss: float, good: float, bad: float) -> Inequality:
    # One round. Two new experts have the losses 0 and `loss`, and optimism in units of it.
    regret = loss / (1 + np.exp((good - bad) * loss / math.sqrt(ANYTIME_FLOOR)))
    return Inequality(regret, _c33(2, 1) * np.sqrt(1 + (regret - good * loss) ** 2))


@claim(
    *about(
        "lem:anytime-optimistic-mlprod/repaired",
        cases=COSTLY,
        examples=({"game": _steady(0.0), "joins": 0.1},),
    ),
    game=advice(0),
    joins=Real(0, 0.9),
)
def anytime_prod_repaired(game: tuple[Array, Array], joins: float) -> Inequality:
    """Lemma 9 for losses in [0, 1] and |r − m| ≤ 1, with the first expert joining last."""
    losses, hints = (a[:, ::-1] for a in game)
    hints = (losses + hints) / 2 if np.abs(losses - hints).max() > 0.5 else hints
    start, learner = int(joins * len(losses)), AnytimeProd(EXPERTS - 1)
    _play(learner, losses[:start, :-1], hints[:start, :-1])
    learner.add_expert()
    p = _play(learner, losses[start:], hints[start:])
    r, m = _regrets(p, losses[start:])[:, -1], _regrets(p, hints[start:])[:, -1]
    bound = _c33(EXPERTS, len(losses)) * np.sqrt(1 + np.cumsum((r - m) ** 2))
    return Inequality(np.cumsum(r), bound, trivial=len(r))
