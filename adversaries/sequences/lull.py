"""A long lull and then a strike: the counterexample to Theorems 1 and 3 as printed."""

import numpy as np

from adversaries.arena import Instance
from unigrad import Ball, arguments
from unigrad.base.bank import STRONGLY_CONVEX
from unigrad.limits import MAX_ROUNDS, require_memory
from unigrad.losses import Quadratic


def lull_then_strike(
    rounds: int,
    strike: int,
    *,
    radius: float = 1 / 16,
    curvature: float = 1 / 4,
    pull: float = 1 / 32,
    push: float = 1 / 32,
) -> Instance:
    """f_t(x) = (λ/2)(x − R)² + s_t x on [−R, R], for T `rounds`. R is `radius`, λ is `curvature`.

    In even rounds the slope s_t is −`pull`. In odd ones it is 0, but in the last `strike` rounds
    it is +`push`. In the lull every base learner comes to rest at R, where it has no regret, while
    its linear loss keeps changing. In the strike those with long steps are thrown back and forth.

    >>> lull_then_strike(8, 4).losses.gradients(np.array([1 / 16]))[:, 0] * 32
    array([ 0., -1.,  0., -1.,  1., -1.,  1., -1.])
    """
    rounds = arguments.count("rounds", rounds, most=MAX_ROUNDS)
    strike = arguments.count("strike", strike, least=0, most=rounds)
    R, lam = arguments.positive("radius", radius), arguments.positive("curvature", curvature)
    pull, push = arguments.positive("pull", pull), arguments.positive("push", push, or_zero=True)
    if rounds > 2**20:  # asking the machine takes longer than making a short sequence
        require_memory(80.0 * rounds, f"A sequence of {rounds:,} rounds", "Ask for fewer.")
    slopes = np.zeros(rounds)
    slopes[rounds - strike :] = push
    slopes[1::2] = -pull
    losses = Quadratic(np.full((rounds, 1), R), lam, slopes[:, None])
    G, V = max(2 * lam * R + pull, push), float(np.sum(np.diff(slopes) ** 2))
    return Instance("lull-then-strike", losses, Ball(1, R), STRONGLY_CONVEX, G, lam, lam, V)
