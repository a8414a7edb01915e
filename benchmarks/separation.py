"""Is there a convex sequence of bounded V_T on which `usc` grows with T and `bregman` does not?

Run as `python -m benchmarks.separation [shapes] [search] [cycles] [horizons]`; the default is all.
Regrets are in units of GD, with G = 1. The gap is usc's regret less the positive part of bregman's.
"""

import functools
import math
import sys

import numpy as np
from scipy.optimize import differential_evolution

import unigrad
from adversaries import SHAPES, Arena, worst_case
from adversaries.sequences.families import shaped_signal

CAP = 8.0
RADII = (0.05, 1.0, 20.0)


def learner(method, arena, rounds):
    constants = {"horizon": rounds, "lipschitz": 1.0, "smoothness": arena.smoothness}
    return unigrad.make(method, arena.domain, **constants)


def regret(method, arena, losses):
    total = unigrad.run(learner(method, arena, len(losses)), losses, record="totals").total
    return (total - unigrad.best_fixed(losses, arena.domain).value) / arena.domain.diameter


def both(arena, signal):
    losses = arena.losses(signal)
    return regret("usc", arena, losses), regret("bregman", arena, losses)


def gap(pair):
    return pair[0] - max(pair[1], 0.0)


def shapes_table():
    print("Every shape, on linear losses and on squared ones, which are smooth")
    print("radius  rounds  largest usc  largest bregman  largest gap")
    for radius in RADII:
        ball = unigrad.Ball(2, radius)
        arenas = [Arena(ball), Arena(ball, "exp-concave")]
        for rounds in (500, 5000, 50_000):
            pairs = [both(a, shaped_signal(s, a, rounds, CAP)) for a in arenas for s in SHAPES]
            usc, bregman = np.max(pairs, axis=0)
            print(f"{radius:6} {rounds:7} {usc:12.3f} {bregman:16.3f} {max(map(gap, pairs)):12.3f}")


def score(arena, usc, instance):
    return gap((usc / arena.domain.diameter, regret("bregman", arena, instance.losses)))


def search_table():
    print("worst_case with the gap as its score")
    print("radius  rounds      usc  bregman      gap  origin")
    for radius in RADII:
        arena = Arena(unigrad.Ball(2, radius))
        for rounds, evaluations in ((50, 2500), (500, 800), (5000, 150)):
            found = worst_case(
                functools.partial(learner, "usc", arena, rounds),
                arena.domain,
                rounds=rounds,
                variation=CAP,
                score=functools.partial(score, arena),
                evaluations=evaluations,
            )
            usc, bregman = both(arena, found.signal)
            print(
                f"{radius:6} {rounds:7} {usc:8.3f} {bregman:8.3f} {found.score:8.3f}  "
                f"{found.origin}"
            )


def cycle(parameters, rounds, pace):
    """A slow wave on a steady pull, and then a last pull, with V_T ≤ CAP at every horizon.

    The wave makes the base learners better and worse than the convex one by turns. Its number of
    periods grows as T^pace. Its size and the pull shrink so that the learners swing as far at every
    horizon: with a longer push they would follow the wave, and gain linearly on any fixed point.
    """
    radius, periods, size, pull = 10.0 ** parameters[:4]
    roundness, sharpness, lean, end, turn = parameters[4:]
    t, stretch = np.arange(rounds), rounds / SEARCHED
    periods, size, pull = periods * stretch**pace, size * stretch ** (pace - 1), pull / stretch
    angle = 2 * math.pi * periods * t / rounds
    wave = np.column_stack([np.tanh(10**sharpness * np.cos(angle)), roundness * np.sin(angle)])
    wave /= np.linalg.norm(wave, axis=1).max()
    wave *= min(size, math.sqrt(CAP / 2 / np.sum(np.diff(wave, axis=0) ** 2)))
    signal = wave + pull * np.array([math.cos(lean), math.sin(lean)])
    signal[t >= end * rounds] = math.cos(turn), math.sin(turn)
    signal /= np.maximum(np.linalg.norm(signal, axis=1, keepdims=True), 1.0)
    return Arena(unigrad.Ball(2, radius)), signal


SEARCHED = 2000
# The first four are powers of ten.
RANGES = [(-2, 2), (0, 2.3), (-2, 0), (-4, 0), (0, 1), (-1, 1.5), (0, 3.15), (0.3, 1.1), (0, 6.3)]
BEST_CYCLE = [1.99, 0.928, -0.022, -2.695, 0.144, 0.615, 2.437, 0.931, 3.337]  # of cycles_table


def cycles_table():
    found = differential_evolution(
        lambda parameters: -gap(both(*cycle(parameters, SEARCHED, 0.0))),
        RANGES,
        popsize=6,
        maxiter=29,
        tol=0,
        polish=False,
        rng=0,
    )
    print(f"The best of {found.nfev:,} cycles at {SEARCHED:,} rounds: {found.x.round(3).tolist()}")
    print(f"Its gap is {-found.fun:.3f}")


def horizons_table():
    print("periods   rounds     V_T      usc  bregman")
    for pace, name in ((0.0, "fixed"), (0.5, "√T")):
        for rounds in (SEARCHED, 10**4, 10**5, 10**6):
            arena, signal = cycle(np.array(BEST_CYCLE), rounds, pace)
            usc, bregman = both(arena, signal)
            print(f"{name:7} {rounds:8} {arena.variation(signal):7.2f} {usc:8.3f} {bregman:8.3f}")


TABLES = {
    "shapes": shapes_table,
    "search": search_table,
    "cycles": cycles_table,
    "horizons": horizons_table,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
        print()
