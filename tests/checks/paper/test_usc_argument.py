"""Why `usc` is hard to tell from `bregman`. The tests check steps 1 and 2 on recorded runs.

On linear losses with V_T = O(1), the regret of `usc` is at most of order T^⅓, up to log log T. Let
r be the mixture's regret to the convex base learner in a round, with positive part r⁺ and negative
part r⁻. That learner's step size η stays above a constant.

1. Its decision is a projection of its x̂. So no point beats it, on the last gradient, by more than
   D‖x − x̂‖/η. Hence r⁻ ≤ D‖x − x̂‖/η + D‖g_t − g_{t−1}‖.
2. Its own regret is at most O(1) − P, with P = Σ‖x − x̂‖²/(2η). By step 1, Σ(r⁻)² = O(1 + P), and
   so Σr⁻ = O(√(T(1 + P))).
3. Since r⁺ ≤ GD, Σ(r⁺)² ≤ GD(Σr + Σr⁻). Prod gives Σr = O(√(1 + Σr²)), so Σr = O(1 + √P + √(Σr⁻)).
4. The regret is therefore O(1 + √P + (T(1 + P))^¼) − P, which is largest at P of order T^⅓.

So a sequence that gives `usc` a regret of M must let the mixture gain about M² on the convex
learner, and lose it all again. The argument does not show that there is such a sequence.
"""

import numpy as np
import pytest

import unigrad
from adversaries import SHAPES
from checks.paper.runs import Run
from checks.paper.scenarios import Scenario

DOMAINS = [unigrad.Ball(2, 0.05), unigrad.Ball(2, 20.0), unigrad.Simplex(3)]


def sides(domain, shape):
    """r⁻ and the two terms that bound it, round by round; the convex learner's regret and bound."""
    run = Run("usc", Scenario(domain, "convex", 1.0, shape, 500, 8.0, 0))
    own, eta = run.record.base_decisions[:, 0], run.record.base_steps[:, 0]
    move = np.linalg.norm(own - run.record.base_anchors[:-1, 0], axis=1)
    change = np.linalg.norm(np.diff(run.g, axis=0, prepend=0 * run.g[:1]), axis=1)
    bound = run.D**2 / (2 * eta[-1]) + eta @ change**2 - np.sum(move**2 / (2 * eta))
    regret = run.losses.values(own).sum() - run.best.value
    return np.maximum(-run.r[:, 0], 0), run.D * move / eta, run.D * change, regret, bound


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("domain", DOMAINS, ids=repr)
def test_the_convex_learner_pays_for_what_the_mixture_gains(domain, shape):
    gain, by_move, by_change, regret, bound = sides(domain, shape)
    assert np.all(gain <= by_move + by_change + 1e-12)
    assert regret <= bound + 1e-9


def test_neither_term_can_be_dropped():
    found = [sides(domain, shape) for domain in DOMAINS for shape in SHAPES]
    assert any(np.any(gain > by_move + 1e-6) for gain, by_move, *_ in found)
    assert any(np.any(gain > by_change + 1e-6) for gain, _, by_change, *_ in found)
