"""Each earlier universal method keeps its own guarantee on hard sequences.

Throughout, r_t = ⟨g_t, x_t − u⟩ for a comparator u, or for an expert's decision in its place.
"""

import math

import numpy as np
import pytest

import unigrad
from adversaries import CLASSES, SHAPES, Arena, duel, sequence
from adversaries.sequences.opponents import OPPONENTS
from tests.unigrad.problems import DOMAINS

G = 1.5
ARENAS = [(shape, kind) for shape in DOMAINS for kind in CLASSES]


def grid(T, G, D):
    """The rates η_i, and a prior proportional to 1/((i + 1)(i + 2))."""
    i = np.arange(math.ceil(math.log2(T) / 2) + 1)
    prior = 1 / ((i + 1) * (i + 2))
    return 2.0**-i / (5 * D * G), prior / prior.sum()


def hard_runs(method, arena, rounds, duel_rounds=200, **constants):
    """Recorded runs against every shape of signal and every opponent, with their losses."""

    def fresh(T):
        given = {"horizon": T, "lipschitz": G, "smoothness": arena.smoothness}
        return unigrad.make(method, arena.domain, **given | constants)

    found = [sequence(shape, arena, rounds) for shape in SHAPES]
    found += [duel(fresh(duel_rounds), name, arena, duel_rounds) for name in OPPONENTS]
    for losses in (instance.losses for instance in found):
        yield unigrad.run(fresh(len(losses)), losses, record=True), losses


def regrets(trace, u):
    return np.einsum("tk,tk->t", trace.gradients, trace.decisions - u)


def expert_regrets(trace):
    return np.einsum(
        "tk,tik->ti", trace.gradients, trace.decisions[:, None] - trace.record.base_decisions
    )


def quadratic_peak(domain, trace, eta, ridge):
    """The u that maximises Σ (ηr − η²r²) − (ridge/2)‖u − c‖² over the domain."""
    g, own = trace.gradients, regrets(trace, 0)
    hessian = ridge * np.eye(domain.dim) + 2 * eta**2 * g.T @ g
    pull = ridge * domain.centre + (2 * eta**2 * own - eta) @ g
    return domain.project(np.linalg.solve(hessian, pull), hessian)


@pytest.mark.parametrize(("shape", "kind"), ARENAS)
def test_metagrad_keeps_its_bound_for_every_rate(shape, kind):
    """Σ (ηr − η²r²) ≤ log(1/π) + ‖u − c‖²/(2D²) + ½ log det(I + 2η²D² Σ g gᵀ), at the worst u."""
    domain, tightness = DOMAINS[shape], 0.0
    D = domain.diameter
    for trace, _ in hard_runs("metagrad", Arena(domain, kind, G), 2000):
        outer = trace.gradients.T @ trace.gradients
        for eta, prior in zip(*grid(trace.rounds, G, D), strict=True):
            u = quadratic_peak(domain, trace, eta, 1 / D**2)
            r = regrets(trace, u)
            volume = np.linalg.slogdet(np.eye(domain.dim) + 2 * (eta * D) ** 2 * outer)[1]
            bound = -math.log(prior) + np.sum((u - domain.centre) ** 2) / (2 * D**2) + volume / 2
            tightness = max(tightness, np.sum(eta * r - (eta * r) ** 2) / bound)
    assert 0 < tightness <= 1


@pytest.mark.parametrize(("shape", "kind"), ARENAS)
def test_maler_keeps_its_three_bounds(shape, kind):
    """The potential Σ π exp(−surrogate) never grows, so the master pays log(1/π) to each expert.

    The convex expert adds η(3/2)GD√T = 3/4 and its penalty 1/4. The strongly convex surrogate has
    modulus 2η²G² and gradients up to (7/5)ηG, so descent adds 0.49(1 + log T). The Newton expert,
    with β = 25/56 and βDG' = 1/8, adds (1 + d log(1 + T/(64d))) / (2β).
    """
    domain, tightness = DOMAINS[shape], np.zeros(3)
    D, d = domain.diameter, domain.dim
    for trace, _ in hard_runs("maler", Arena(domain, kind, G), 2000):
        T, x, pull = trace.rounds, trace.decisions, trace.gradients.sum(axis=0)
        linear = regrets(trace, domain.minimiser(pull)).sum()
        convex = linear / (2 * G * D * math.sqrt(T) * (1 + math.log(3)))
        for eta, prior in zip(*grid(T, G, D), strict=True):
            master = math.log(3 / prior)
            u = domain.project(x.mean(axis=0) - pull / (2 * eta * G**2 * T))
            gain = eta * regrets(trace, u).sum() - (eta * G) ** 2 * np.sum((x - u) ** 2)
            strong = gain / (master + 0.49 * (1 + math.log(T)))
            r = regrets(trace, quadratic_peak(domain, trace, eta, 1e-6))
            gain = np.sum(eta * r - (eta * r) ** 2)
            newton = gain / (master + 28 / 25 * (1 + d * math.log(1 + T / (64 * d))))
            tightness = np.maximum(tightness, [convex, strong, newton])
    assert np.all((tightness > 0) & (tightness <= 1))


def prod_constants(N, T, D):
    """A and B in Σ r ≤ A + B √(Σ r²), for Adapt-ML-Prod over N ≥ 3 experts.

    In units of 2GD, Σ r ≤ 8 log N + Σ ε_{t−1} r² + log K / ε_T, with K = 1 + Σ (ε_{t−1}/ε_t − 1)/e
    over all experts and rounds. As r² ≤ 1/4, a rate falls by at most the factor 1.002 a round.
    """
    log_n = math.log(N)
    fall = max(0.0, math.log(math.sqrt(T / (4 * log_n)) / 8))
    log_k = math.log(1 + 1.002 * N * fall / math.e)
    return 2 * G * D * 8 * (log_n + log_k), 2.004 * math.sqrt(log_n) + log_k / math.sqrt(log_n)


def usc_bound(arena, N, T):
    """The meta bound with AM-GM against the curvature, plus the right base learner's regret.

    That is at most ½ Σ ‖g_t − g_{t−1}‖² in the norm of η_t or U_t⁻¹, plus the telescoped distances.
    What the curvature leaves of those is (λ/2)‖x_t − x̂_t‖² or (α/2)⟨g_t, x_t − x̂_{t+1}⟩² a round.
    """
    D, d, kappa = arena.domain.diameter, arena.domain.dim, max(1, arena.smoothness / 2)
    A, B = prod_constants(N, T, D)
    if arena.kind == "convex":
        base = 1.5 * D * math.sqrt(1 + 4 * G**2 * T) + (2 * D + 0.5) * G**2 + kappa * D**2 / 2
        return A + B * G * D * math.sqrt(T) + base
    guess = max(2**k / T for k in range(N // 2) if 2**k / T <= arena.curvature)
    if arena.kind == "strongly-convex":
        base = (kappa + guess) * D**2 / 4 + G**2 / guess * (4 + 4 * math.log(T) + math.pi**2 / 3)
        return A + (B * G) ** 2 / (2 * arena.curvature) + base
    volume = d * math.log(1 + guess * G**2 * T / (2 * kappa * d))
    base = (kappa + guess * G**2 / 2) * D**2 / 2 + 12 * volume / guess
    return A + B**2 / (2 * arena.curvature) + base


@pytest.mark.parametrize(("shape", "kind"), ARENAS)
def test_usc_keeps_its_second_order_bound_and_its_rates(shape, kind):
    domain = DOMAINS[shape]
    arena = Arena(domain, kind, G)
    for trace, losses in hard_runs("usc", arena, 4000, duel_rounds=100):
        T, r = trace.rounds, expert_regrets(trace)
        A, B = prod_constants(r.shape[1], T, domain.diameter)
        assert np.all(r.cumsum(axis=0) <= A + B * np.sqrt((r**2).cumsum(axis=0)))
        best = unigrad.best_fixed(losses, domain)
        assert trace.total - best.value + best.gap <= usc_bound(arena, r.shape[1], T)
    assert usc_bound(arena, 25, 4000) < G * domain.diameter * 4000 / 2


@pytest.mark.parametrize(
    ("horizon", "M", "N"), [(1, 1, 3), (2, 1, 5), (100, 7, 17), (1024, 10, 23)]
)
def test_the_conference_version_keeps_a_bank_for_each_middle_learner(horizon, M, N):
    given = {"horizon": horizon, "lipschitz": G, "smoothness": 1.0}
    assert len(unigrad.make("conference", DOMAINS["ball"], **given).members) == M * N
    assert len(unigrad.make("correct", DOMAINS["ball"], **given).members) == N


def squared_moves(points):
    return np.sum(np.diff(points, axis=0, prepend=points[:1]) ** 2, axis=-1)


@pytest.mark.parametrize(("shape", "kind"), ARENAS)
def test_the_conference_version_keeps_its_meta_bound_with_corrections(shape, kind):
    """lem:MsMwC-refine in both layers, for every pair (j, i), with C₀ = 32 so that ε ≤ 1/32.

    By Jensen the top's 16ε_j(ℓ − m)² is at most the middle's negative second-order term, which
    leaves the two priors' divergences and 32ε_j Σ (ℓ − m)². Corrections move to the right side.
    """
    top, mid, domain, tightness = 0.1, 0.2, DOMAINS[shape], 0.0
    small = {"c0": 32.0, "gamma_top": top, "gamma_mid": mid, "kappa": 1.0}
    for trace, _ in hard_runs("conference", Arena(domain, kind, G), 500, 30, **small):
        record = trace.record
        (T, M, N), Z, q = record.mid_weights.shape, record.scale, record.mid_weights
        points = record.base_decisions.reshape(T, M, N, -1)
        mixtures = np.einsum("tji,tjik->tjk", q, points)
        assert np.allclose(np.einsum("tj,tjk->tk", record.top_weights, mixtures), trace.decisions)
        upper, lower = top * squared_moves(mixtures), mid * squared_moves(points)
        paid = np.sum(record.top_weights * upper) + np.sum(q * lower, axis=(0, 2))[:, None]
        cost = upper.sum(axis=0)[:, None] + lower.sum(axis=0)

        linear = np.einsum("tk,tjik->tji", trace.gradients, points - domain.centre) / Z
        surprise = np.sum(np.diff(linear, axis=0, prepend=0) ** 2, axis=0)
        rate = 1 / (32 * 2.0 ** np.arange(1, M + 1))[:, None]
        prior = rate**2 / np.sum(rate**2)
        start = (-np.log(prior) - 1 + math.log(N) / 2) / rate + np.sum(prior / rate)
        regret = expert_regrets(trace).sum(axis=0).reshape(M, N)
        tightness = max(
            tightness, np.max((regret + paid) / (Z * (start + 32 * rate * surprise) + cost))
        )
    assert 0 < tightness <= 1
