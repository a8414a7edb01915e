"""The inequalities of a single round, on recorded runs. They are tight, so they see small bugs.

Each takes from the trace only what was played. Gradients, steps, metrics, losses, biases and rates
are worked out again from the paper's formulas, so a learner that used others breaks them.
"""

import functools
from collections.abc import Iterator

import numpy as np
from scipy.special import log_softmax, logsumexp

from checks import Claim, Inequality, assume, claim
from checks.paper.runs import SMALL, Run, l1_moves, squared, tunings
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from checks.paper.variant import Method
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import normaliser

ROUNDS = 512
# Projections are solved to about 1e-14 of the domain's size, and their error is of this order.
ACCURACY = 1e-11


def previous(rows: Array) -> Array:
    """Each round's predecessor, and 0 for the first."""
    return np.concatenate([np.zeros_like(rows[:1]), rows[:-1]])


def _is_optimistic(run: Run) -> bool:
    return run.setting.method != "minimax"


def _received(run: Run, i: int, start: int) -> Array:
    """∇f_t(x_{t,i}), or the gradient of the surrogate in Eq. (5.1) or (5.2)."""
    if run.variant:  # Its surrogates have a claim of their own.
        return run.record.base_gradients[start:, i]
    member, own = run.record.members[i], run.record.base_decisions[start:, i]
    if not METHODS[run.setting.method].one_gradient:
        return run.losses.gradients(own)
    g, away = run.losses.gradients(run.x)[start:], own - run.x[start:]
    bend = 2 * run.setting.constants.surrogate * member.curvature
    if member.kind == EXP_CONCAVE:
        return g + bend * np.sum(g * away, axis=1, keepdims=True) * g
    return g + bend * away


def _metrics(run: Run, i: int, gradients: Array) -> Array:
    """U_t of each round, which is I/η_t for gradient descent."""
    member, kappa = run.record.members[i], run.setting.constants.kappa
    a, t, identity = member.curvature, np.arange(1, len(gradients) + 1), np.eye(run.domain.dim)
    if member.kind == EXP_CONCAVE:
        outer = np.cumsum(gradients[:, :, None] * gradients[:, None], axis=0)
        return (kappa + a * run.G**2 / 2) * identity + a / 2 * previous(outer)
    if member.kind == STRONGLY_CONVEX:
        step = 2 / (kappa + a * t)
    elif _is_optimistic(run):
        variation = np.cumsum(squared(np.diff(gradients, axis=0, prepend=gradients[:1])))
        step = np.minimum(run.D / np.sqrt(1 + previous(variation)), 1 / kappa)
    else:
        step = run.D / (run.G * np.sqrt(t))
    return identity / step[:, None, None]


def mirror_descent(
    method: Method, problem: Scenario, tuning: dict[str, float] | None = None
) -> list[Inequality]:
    """For every base learner, round and comparator u, with B the divergence of U_t:

    ⟨∇, x − u⟩ ≤ ⟨∇ − M, x − x̂′⟩ + B(u, x̂) − B(u, x̂′) − B(x̂′, x) − B(x, x̂).
    """
    run, found = Run(method, problem, **tuning or {}), []
    size = run.D + np.linalg.norm(run.domain.centre)
    for i in run.unchanged.bases:
        start = run.first_round(i)
        x, anchors = run.record.base_decisions[start:, i], run.record.base_anchors[start:, i]
        before, after, g = anchors[:-1], anchors[1:], _received(run, i, start)
        U, hint = _metrics(run, i, g), previous(g) * _is_optimistic(run)
        # The two sides differ by a linear function of u, so the worst u is known.
        u = run.domain.minimiser(g + np.einsum("tjk,tk->tj", U, after - before))

        def B(a: Array, b: Array, U: Array = U) -> Array:
            return np.einsum("tj,tjk,tk->t", a - b, U, a - b) / 2

        right = [np.sum((g - hint) * (x - after), axis=1), B(u, before), -B(u, after)]
        right += [-B(after, x), -B(x, before)]
        error = ACCURACY * size * (size * np.trace(U, axis1=1, axis2=2) + np.sqrt(squared(g)))
        found.append(Inequality.of([np.sum(g * (x - u), axis=1)], right, error=error))
    return found


def regrets_and_optimism(run: Run) -> tuple[Array, Array]:
    """r and m of Eq. (4.6). Both are 0 before a base learner joins."""
    away = np.nan_to_num(run.x[:, None] - run.record.base_decisions) / (2 * run.G * run.D)
    hopeful = [_is_optimistic(run) and member.kind == CONVEX for member in run.record.members]
    r, m = (np.einsum("tk,tik->ti", g, away) for g in (run.g, previous(run.g)))
    return r, m * hopeful


def prod_round(method: Method, problem: Scenario) -> list[Inequality]:
    """The two steps of Prod's analysis, in every round:

    log W′/ε′ ≥ log W/ε + r − ε(r − m)² for each expert, and Σ W′^(ε/ε′) ≤ Σ W.
    """
    run = Run(method, problem)
    assume(run.unchanged.meta)
    record, experts = run.record, len(run.record.members)
    active = np.arange(run.T)[:, None] >= [run.first_round(i) for i in range(experts)]
    r, m = regrets_and_optimism(run)
    variance = np.cumsum(np.vstack([np.zeros(experts), (r - m) ** 2]), axis=0)
    if run.setting.horizon is None:
        rate, first = 1 / np.sqrt(5 + variance), 0.0
    else:
        rate = np.minimum(1 / 8, np.sqrt(np.log(experts) / np.maximum(variance, 1e-300)))
        first = -np.log(experts)
    before, after = record.log_potentials[:-1].copy(), record.log_potentials[1:]
    before[active & ~previous(active)] = first
    old, new = rate[:-1], rate[1:]
    lower = [term[active] for term in (before / old, r, -old * (r - m) ** 2)]
    totals = [logsumexp(np.where(active, w, -np.inf), axis=1) for w in (after * old / new, before)]
    error = 1e-13 * (1 + np.linalg.norm(run.domain.centre) / run.D)  # of r, m and the logarithms
    return [
        Inequality.of(lower, [(after / new)[active]], error=error / old[active]),
        Inequality(np.exp(totals[0]), np.exp(totals[1]), error=error),
    ]


def correct_losses(run: Run) -> tuple[Array, Array, Array, Array]:
    """ℓ and m of the middle layer, Eq. (3.17), and then of the top layer, Eq. (3.16)."""
    record, c = run.record, run.setting.constants
    Z, own = normaliser(run.G, run.D, c.gamma_top, c.gamma_mid), record.base_decisions
    origin = run.x[:, None] if c.centred else run.domain.centre
    linear = np.einsum("tk,tik->ti", run.g, own - origin)
    correction = c.gamma_mid * squared(np.diff(own, axis=0, prepend=own[:1]))
    loss, hint = (linear + correction) / Z, (previous(linear) + correction) / Z
    above = c.gamma_top * l1_moves(record.mid_weights) / Z
    top_loss, top_hint = (
        np.einsum("tji,ti->tj", record.mid_weights, a) + above for a in (loss, hint)
    )
    return loss, hint, top_loss, top_hint


def _entropic(rate: Array, p: Array, log_anchors: Array, loss: Array, hint: Array) -> Inequality:
    """The mirror-descent inequality for the weighted entropy, at each vertex u: an identity."""
    anchors, log_p = log_softmax(log_anchors, axis=-1), np.log(p)
    before, after = anchors[:-1], anchors[1:]

    def B(log_a: Array, log_b: Array) -> Array:
        terms = np.exp(log_a) * (log_a - log_b - 1) + np.exp(log_b)
        return np.sum(terms / rate, axis=-1, keepdims=True)

    def inner(a: Array, b: Array) -> Array:
        return np.sum(a * b, axis=-1, keepdims=True)

    biased = loss + 16 * rate * (loss - hint) ** 2
    progress = (after - before) / rate + inner(np.exp(before) - np.exp(after), 1 / rate)
    right = [inner(biased - hint, p - np.exp(after)), progress, -B(after, log_p), -B(log_p, before)]
    # The logarithms carry a few roundings, and are divided by rates as small as 1e-9.
    slip = 1e-14 * (1 + np.abs(after)) / rate
    return Inequality.of([inner(biased, p), -biased], right, error=slip + inner(p, slip))


def msmwc_round(method: Method, problem: Scenario, tuning: dict[str, float]) -> list[Inequality]:
    """The first step of Lemma 2's proof, in every round of both layers of a run of Correct."""
    run = Run(method, problem, **tuning)
    assume(run.unchanged.meta)
    record = run.record
    j = np.arange(1, record.top_weights.shape[1] + 1)
    rates = 1 / (run.setting.constants.c0 * 2.0**j)  # Algorithm 1
    loss, hint, top_loss, top_hint = correct_losses(run)
    top_anchors, mid_anchors = record.top_log_anchors.copy(), record.mid_log_anchors.copy()
    top_anchors[0], mid_anchors[0] = 2 * np.log(rates), 0.0  # as Algorithm 1 starts
    mid_rates = np.broadcast_to(2 * rates[:, None], mid_anchors.shape[1:])
    return [
        _entropic(rates, record.top_weights, top_anchors, top_loss, top_hint),
        _entropic(mid_rates, record.mid_weights, mid_anchors, loss[:, None], hint[:, None]),
    ]


EXAMPLES = (
    example(CONVEX, "orthogonal", 64),
    example(EXP_CONCAVE, "logistic", 64, shape="simplex", lipschitz=3.0),
    example(STRONGLY_CONVEX, "expert-switch", 64, shape="box", dim=3),
)


def _variants() -> Iterator[Claim]:
    problems = [
        *EXAMPLES,
        # Long and rough enough for Prod's rates to leave their cap.
        example(CONVEX, "rademacher", 16 * ROUNDS, dim=1, radius=0.1, variation=64.0 * ROUNDS),
    ]
    space, long = scenarios(most_rounds=ROUNDS), scenarios(most_rounds=16 * ROUNDS)
    plain = tuple({"problem": problem} for problem in problems)
    tuned = tuple({"problem": problem, "tuning": SMALL} for problem in problems[:3])
    for method in ("bregman", "bregman++", "anytime", "minimax"):
        details = about(f"one-round/mirror-descent/{method}", cases=(40, 800), examples=plain[:3])
        yield claim(*details, problem=space)(functools.partial(mirror_descent, method))
        details = about(f"one-round/prod/{method}", cases=(20, 400), examples=plain)
        yield claim(*details, problem=long)(functools.partial(prod_round, method))
    for method in ("correct", "correct++", "game"):
        for rule, function in (("mirror-descent", mirror_descent), ("msmwc", msmwc_round)):
            details = about(f"one-round/{rule}/{method}", cases=(40, 800), examples=tuned)
            yield claim(*details, problem=space, tuning=tunings())(
                functools.partial(function, method)
            )


VARIANTS = list(_variants())
