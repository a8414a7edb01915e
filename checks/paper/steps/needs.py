"""What a theorem's proof needs of each part of a method, whoever wrote the part.

The explicit bounds of `checks.bounds` rest on these conclusions, and take their constants from the
same place. `one_round.py` has the tighter checks, which only the paper's own parts must pass.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from adversaries import CLASSES
from checks import Claim, Inequality, assume, claim
from checks.bounds import parts
from checks.paper.runs import Run, movement, squared
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from checks.paper.steps import one_round
from checks.paper.variant import Unchanged, Variant
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods.banks import anytime_pool, pool
from unigrad.methods.catalogue import METHODS

CENTRED: dict[str, Any] = {"centred": True}  # the form of Correct that has the guarantees


class Pay(NamedTuple):
    """What a surrogate with the guess a may cost: a(`away` · z² − `apart` · r²) in each round.

    For strongly convex losses z = ‖x_t − u‖ and r = ‖x_t − x_{t,i}‖. For exp-concave ones they are
    the inner products of g_t with those vectors. `factor` is that of the base learner's bound.
    """

    away: float
    apart: float
    factor: float


def _pay(run: Run, kind: str) -> Pay:
    """From the claims lem:str-convex-base/surrogate/repaired and its exp-concave twin."""
    if METHODS[run.setting.method].corrects:
        return Pay(1 / 2, 1 / 2, 4 if kind == STRONGLY_CONVEX else 9)
    return Pay(3 / 8, 1 / 8, 7) if kind == STRONGLY_CONVEX else Pay(1 / 2, 1 / 8, 7)


def _paid(run: Run, kind: str, i: int, u: Array) -> list[Array]:
    """The two terms of `Pay` for a = 1, in each round."""
    z, r, pay = run.x - u, run.x - run.record.base_decisions[:, i], _pay(run, kind)
    if kind == EXP_CONCAVE:
        z, r = (np.sum(run.g * each, axis=-1, keepdims=True) for each in (z, r))
    return [pay.away * squared(z), -pay.apart * squared(r)]


def _guesses(run: Run, kind: str) -> list[float]:
    """Those of the pool that the analysis can use, whatever the losses' curvature."""
    guesses = pool(run.T) if run.setting.horizon else anytime_pool(run.T)
    if kind == EXP_CONCAVE and METHODS[run.setting.method].one_gradient:
        return [a for a in guesses if a * run.G * run.D <= 1 / 8]
    return guesses


def _best(candidates: list[Inequality]) -> Inequality:
    """The proof needs one base learner for a purpose, and the others owe nothing."""
    return min(candidates, key=lambda one: np.max(one.lhs - one.rhs - one.error))


def _conclusion(run: Run, kind: str, a: float, i: int) -> Inequality:
    """Lemma 19, 20 or 21 for base learner i, with the guess a, as the theorem's proof uses it."""
    recipe, kappa = METHODS[run.setting.method], run.setting.constants.kappa
    G, D, u, start = run.G, run.D, run.best.point, run.first_round(i)
    x = run.record.base_decisions[start:, i]
    if recipe.one_gradient:
        regret = np.sum(run.g[start:] * (x - u))
        seen = movement(run.g if kind == CONVEX else run.record.base_gradients[start:, i])
    else:
        regret = np.sum(run.losses.values(x) - run.losses.values(u))
        seen = movement(run.losses.gradients(x))
    if run.setting.method == "minimax":
        seen = (4 if kind == CONVEX else 12) * G**2 * run.T

    bound: list[Any] = []
    factor, H = 4.0 if kind == STRONGLY_CONVEX else 2.0, G
    if recipe.one_gradient and kind != CONVEX:
        bound += [a * term[start:].sum() for term in _paid(run, kind, i, u)]
        factor, bend = _pay(run, kind).factor, 2 * run.setting.constants.surrogate * a
        H = G + bend * D if kind == STRONGLY_CONVEX else 9 * G / 8
    if kind == CONVEX:
        bound.append(parts.convex_base(G, D, kappa, seen))
    elif kind == STRONGLY_CONVEX:
        bound.append(parts.strongly_convex_base(factor, a, H, D, kappa, seen))
    else:
        dim = run.domain.dim
        bound.append(parts.exp_concave_base(factor, a, H, D, kappa, dim, seen))
    if recipe.corrects or (run.setting.method, kind) == ("bregman", CONVEX):
        bound.append(-kappa / (8 if kind == STRONGLY_CONVEX else 4) * movement(x))
    if run.setting.horizon is None and a:  # Theorem 8 pays for the rounds before a guess joins.
        bound.append((1 / a - 1) * G * D)
    return Inequality.of([regret, start * G * D], bound, error=run.rounding)


def base_learner(variant: Variant, problem: Scenario, kind: str) -> Inequality:
    run = Run(variant, problem, **CENTRED)
    if not (members := run.of_kind(kind)):
        return Inequality(1, len(members))
    a = 0.0
    if kind != CONVEX:
        most = run.instance.curvature / (1 if METHODS[variant.method].corrects else 2)
        a = max((guess for guess in _guesses(run, kind) if guess <= most), default=0.0)
        assume(a > 0)
    return _best([_conclusion(run, kind, a, i) for i in members])


def _surrogate(run: Run, kind: str, a: float, i: int) -> Inequality:
    """The surrogate's bias, and what the step's growing metric costs, against `Pay`."""
    x, received = run.record.base_decisions[:, i], run.record.base_gradients[:, i]
    pay, joined = _pay(run, kind), slice(run.first_round(i), None)
    if kind == STRONGLY_CONVEX:
        # Lemma 19 costs (a/4)‖x̂′ − u‖², and its proof can pay 5a/4 or a/2 for ‖x̂′ − x‖².
        growth = 1 / 2 if METHODS[run.setting.method].corrects else 5 / 16
        # The difference of the sides is concave in u, and the same in every direction.
        pull = np.nan_to_num(2 * growth * (x - run.x) - (received - run.g) / a)
        u = run.domain.nearest(run.x - pull / max(2 * (pay.away - growth), 1e-6))
        cost = a * growth * squared(x - u)
    else:
        low, high = run.domain.minimiser(run.g), run.domain.minimiser(-run.g)
        u = np.concatenate([np.linspace(low, high, 9), run.x[None]])
        cost = 9 / 32 * a * np.sum(received * (x - u), axis=-1) ** 2
    left = [np.sum((run.g - received) * (x - u), axis=-1), cost]
    right = [a * term for term in _paid(run, kind, i, u)]
    error = one_round.ACCURACY * (run.G + a * run.D) * (run.D + np.linalg.norm(run.domain.centre))
    return Inequality.of(
        *([term[..., joined] for term in side] for side in (left, right)), error=error
    )


def surrogates(variant: Variant, problem: Scenario) -> list[Inequality]:
    """In each round, the surrogates are curved as the proofs of Lemmas 19 and 20 need.

    The coefficient of Eqs. (5.1) and (5.2) passes, and one of the wrong sign or of 0 does not.
    """
    run, found = Run(variant, problem, **CENTRED), []
    members = list(enumerate(run.record.members))
    for kind in (STRONGLY_CONVEX, EXP_CONCAVE):
        for a in _guesses(run, kind):
            alike = [i for i, member in members if member == (kind, a, True)]
            found += [_best([_surrogate(run, kind, a, i) for i in alike])] if alike else []
    return found


def meta_learner(variant: Variant, problem: Scenario) -> Inequality:
    """The meta learner meets the conclusion of Lemma 8, or if it is anytime of Lemma 9.

    For each base learner, Σ r ≤ C₀√Σ(r − m)² + C₂, with the optimism m of Eq. (4.6).
    """
    run = Run(variant, problem)
    r, m = one_round.regrets_and_optimism(run)
    constants = parts.prod_constants if run.setting.horizon else parts.anytime_constants
    first, second = constants(max(r.shape[1], 2), run.T)
    return Inequality(r.sum(axis=0), first * np.sqrt(np.sum((r - m) ** 2, axis=0)) + second)


_LEMMAS = {CONVEX: "Lemma 21", STRONGLY_CONVEX: "Lemma 19", EXP_CONCAVE: "Lemma 20"}
# The conclusions have large constants, which only so many rounds outweigh. A steady pull exposes a
# learner that is too slow, and alternating signs one that is too quick. The shorter runs come
# first, since a refutation is played many times.
_SCALES = {
    CONVEX: (1.0, 1.0, 2**12),
    STRONGLY_CONVEX: (0.3, 0.25, 2**13),
    EXP_CONCAVE: (0.05, 4.0, 2**12),
}
_LONG = {
    kind: [
        example(kind, family, T, lipschitz=G, radius=radius, variation=V, dim=1)
        for T in (rounds // 4, rounds)
        for family, V in (("late-start", 0.5), ("switches", 4.0 * T))
    ]
    for kind, (G, radius, rounds) in _SCALES.items()
}

_HIDDEN = "The learner shows no parts. Build it with unigrad.make or unigrad.Ensemble."
_REPLACED = "It is about the paper's own part, which the learner replaces or tunes."
_NO_CURVED = "The learner has none of the paper's base learners for curved losses."
_SLACK = "Correct's constants are so large that no run could break what it needs of this part."


def _step(name: str, check: Any, problems: Any, kinds: Any = CLASSES, statement: str = "") -> Claim:
    examples = tuple({"problem": problem} for problem in problems)
    longest = max(one_round.ROUNDS, *(problem["rounds"] for problem in problems))
    more = 16 if longest == one_round.ROUNDS else 4
    details = about(name, statement=statement, cases=(len(examples) + more, 300), examples=examples)
    return claim(*details, problem=scenarios(kinds, most_rounds=longest))(check)


def steps(label: str, variant: Variant, kept: Unchanged | None) -> Iterator[tuple[Claim, str]]:
    """Each step of the theorem `label`, with the reason why it does not apply, if there is one."""
    recipe, short = METHODS[variant.method], one_round.EXAMPLES

    def step(name: str, function: Any, *rest: Any, why: str = "", **given: Any) -> Any:
        made = _step(f"{label}/step/{name}", partial(function, variant, **given), *rest)
        return made, _HIDDEN if kept is None else why

    for kind, lemma in _LEMMAS.items():
        if (variant.method, kind) != ("game", EXP_CONCAVE):
            statement = (
                f"A base learner of the kind {kind} meets the conclusion of {lemma}. If there is "
                "none of that kind, the sides are 1 and 0."
            )
            yield step(f"base/{kind}", base_learner, _LONG[kind], [kind], statement, kind=kind)
    why = "" if kept and kept.bases else _REPLACED
    yield step("base/one-round", one_round.mirror_descent, short, why=why, tuning=CENTRED)
    if recipe.one_gradient:
        yield step("surrogates", surrogates, short, why="" if kept and kept.curved else _NO_CURVED)
    yield step("meta", meta_learner, _LONG[CONVEX], why=_SLACK if recipe.corrects else "")
    why = "" if kept and kept.meta else _REPLACED
    if recipe.corrects:
        yield step("meta/one-round", one_round.msmwc_round, short, why=why, tuning=CENTRED)
    else:
        yield step("meta/one-round", one_round.prod_round, short, why=why)
