"""The worst regret over a family of sequences, as one quantity grows and the rest stay fixed.

`dial` names the parameter that a family sets: V_T, F_T, W_T or σ² + Σ². A level is its value
in units of one full-size round: a level n is about n rounds of the hardest signal.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import unigrad
from adversaries import Arena, Instance, Sea, small_loss, small_variance
from adversaries.arena import curvature_for
from adversaries.factories import learner_factory
from adversaries.randomness import with_seed
from adversaries.sequences.families import shaped_signal
from adversaries.sequences.opponents import duel_signal
from adversaries.sequences.separators import rare_feature
from checks.bounds import drivers, explicit_bound, small_loss_bound, variation_bound
from checks.bounds.theorems import is_correct
from checks.sharing import shared
from unigrad import Learner, OnlineLearner
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE
from unigrad.losses import Losses, Squared

DIALS = {"variation": "V_T", "small-loss": "F_T", "variance": "W_T", "sea": "σ² + Σ²"}


@dataclass(frozen=True)
class Player:
    """A `method` and further `options` of `make`.

    With `horizon_tuned`, κ = (G/D)√T, which gives a step of D/(G√T).
    """

    method: str
    options: dict[str, Any] = field(default_factory=dict)
    horizon_tuned: bool = False

    def new(
        self, arena: Arena | Instance, rounds: int, smoothness: float, key: str = ""
    ) -> Learner:
        """A fresh learner for T `rounds` in `arena`, which is told that L is `smoothness`.

        `key` would seed a randomised learner, and ours are not.
        """
        G = arena.lipschitz
        options: dict[str, Any] = {"curvature": curvature_for(self.method, arena)} | self.options
        if self.horizon_tuned:
            options["kappa"] = G / arena.domain.diameter * math.sqrt(rounds)
        return unigrad.make(
            self.method, arena.domain, horizon=rounds, lipschitz=G, smoothness=smoothness, **options
        )

    def randomness(self, kind: str) -> None:
        """Our methods draw no random numbers, on losses of any `kind`."""

    def home(self, kind: str) -> Arena | None:
        """Our methods play on every domain, with losses of any `kind`."""


AnyLearner = Player | str | Callable[..., OnlineLearner]


def _new(
    player: AnyLearner, arena: Arena, rounds: int, smoothness: float, seed: int
) -> OnlineLearner:
    if isinstance(player, Player):
        return player.new(arena, rounds, smoothness)
    return with_seed(learner_factory(player, arena, rounds, "theory", smoothness), seed)()


@dataclass(frozen=True)
class Curve:
    """The worst `regret` at each `x`, which is the parameter or the horizon T.

    At each point, `worst` names the sequence that caused it, `dial` is the parameter's top value
    among the sequences, and `peaks` is σ²_max and Σ²_max in the SEA model, and else zeros.
    """

    x: list[float]
    regret: list[float]
    worst: list[str]
    dial: list[float]
    peaks: list[tuple[float, float]]

    def bounds(self, player: Player, arena: Arena, dial: str, rounds: Sequence[int]) -> list[float]:
        """The explicit bound at each point. It is the caller's to know that a theorem applies.

        `player`, `arena` and `dial` are those that made the curve, and `rounds` has each point's T.
        """
        found = []
        for level, peaks, T in zip(self.dial, self.peaks, rounds, strict=True):
            setting = player.new(arena, T, declared_smoothness(arena, dial)).setting
            common = setting, arena.kind, arena.curvature
            if dial == "variation":
                found.append(variation_bound(*common, level, T))
            elif dial == "small-loss":
                found.append(small_loss_bound(*common, level, T))
            else:
                L, correct = setting.smoothness, is_correct(setting)
                sea = drivers.from_sea(level, 0.0, *peaks, L, correct=correct)
                driver = sea if dial == "sea" else drivers.from_variance(level)
                found.append(explicit_bound(*common, driver, T))
        return [float(bound) for bound in found]


def declared_smoothness(arena: Arena, dial: str) -> float:
    """Linear losses have a finite F_T only for an L above 0, so F_T's sweeps declare G/D."""
    if dial == "small-loss" and arena.kind == CONVEX:
        return arena.lipschitz / (2 * arena.reach)
    return arena.smoothness


def against_level(
    player: AnyLearner, arena: Arena, dial: str, levels: Sequence[int], rounds: int, seed: int = 0
) -> Curve:
    """The worst regret of `player` in `arena`, as `dial` grows through `levels` at T = `rounds`.

    `player` is a method's name, `file.py:factory`, a factory or a `Player`. `dial` is a key of
    `DIALS`. A level n is about n rounds of the hardest signal. `seed` sets all that is random.
    """
    game = _duel(player, arena, dial, max(levels), rounds, seed)
    points = [_point(player, arena, dial, n, rounds, seed, game, steady=False) for n in levels]
    regret, worst, size, peaks = map(list, zip(*points, strict=True))
    return Curve(size, regret, worst, size, peaks)


def against_rounds(
    player: AnyLearner, arena: Arena, dial: str, level: int, horizons: Sequence[int], seed: int = 0
) -> Curve:
    """The worst regret of `player` in `arena`, as T grows through `horizons`.

    `dial` stays at `level`. The arguments are otherwise those of `against_level`.
    """
    points = [
        _point(player, arena, dial, level, T, seed, game, steady=True)
        for T in horizons
        for game in [_duel(player, arena, dial, level, T, seed)]
    ]
    regret, worst, size, peaks = map(list, zip(*points, strict=True))
    return Curve([float(T) for T in horizons], regret, worst, size, peaks)


def _duel(
    player: AnyLearner, arena: Arena, dial: str, length: int, rounds: int, seed: int
) -> Array:
    """The lower-bound construction's first rounds. Its prefixes serve every lower level."""
    if dial not in DIALS:
        raise ValueError(f"There is no dial {dial!r}. Choose from {', '.join(DIALS)}.")
    learner = _new(player, arena, rounds, declared_smoothness(arena, dial), seed + 1)  # other coins
    return duel_signal(learner, "orthogonal" if arena.kind == CONVEX else "dodge", arena, length)


def _point(
    player: AnyLearner,
    arena: Arena,
    dial: str,
    n: int,
    T: int,
    seed: int,
    game: Array,
    *,
    steady: bool,
) -> tuple[float, str, float, tuple[float, float]]:
    L = declared_smoothness(arena, dial)
    regrets, size, peaks = {}, 0.0, (0.0, 0.0)
    if dial == "sea":
        # The other sequences are SEA models too, with no noise and Σ² = V_T.
        sea = Sea(
            arena, T, n * (arena.amplitude / 2) ** 2, 0.0, shape="rotation", bunched=True, seed=seed
        )
        regrets["sea"] = _expected_regret(player, sea, 2 if n > 256 else 4, seed)
        size, peaks = sea.noise, (sea.noise_max, 4 * arena.amplitude**2)
    where = ["dial", repr(arena.domain), arena.kind, arena.lipschitz, arena.curvature, dial]
    where += [n, T, seed]
    for name, losses in _family(arena, dial, n, T, seed, game, steady):
        total = unigrad.run(_new(player, arena, T, L, seed), losses, record="totals").total
        work = functools.partial(best_and_dial, losses, arena, dial)
        # Apart from the duel, every player meets the same losses.
        best, level = work() if name == "duel" else shared([*where, name], work)
        regrets[name], size = total - best, max(size, level)
    worst = max(regrets, key=lambda name: regrets[name])
    return regrets[worst], worst, size, peaks


def best_and_dial(losses: Losses, arena: Arena, dial: str) -> list[float]:
    """The loss of the best fixed point, and the most that the parameter can be."""
    domain, best = arena.domain, unigrad.best_fixed(losses, arena.domain).value
    if dial == "small-loss":
        floor = losses.floor(domain, arena.lipschitz, declared_smoothness(arena, dial))
        return [best, best - floor.lower]
    return [best, (losses.variance if dial == "variance" else losses.variation)(domain).upper]


def calmed(arena: Arena, hard: Array, horizon: int) -> Array:
    """The signal of `hard` rounds, and then of ones that give no regret back.

    On curved losses the mean signal keeps the best point in place. Zero losses do that for the
    convex class, where one stands for all.
    """
    rest = np.tile(hard.mean(axis=0), (horizon - len(hard), 1))
    return np.vstack([hard, 0 * rest[:1] if arena.kind == CONVEX else rest])


def _family(
    arena: Arena, dial: str, n: int, T: int, seed: int, game: Array, steady: bool
) -> Iterator[tuple[str, Losses]]:
    """Sequences whose parameter is of order n. The `steady` ones can only show growth in T."""
    alternating = (-1.0) ** np.arange(n)[:, None] * np.eye(arena.width)[0]
    for name, hard in [("duel", game[:n]), ("alternating", alternating)][
        : 1 if dial == "sea" else 2
    ]:
        yield name, arena.losses(calmed(arena, hard, T))
    if arena.kind == EXP_CONCAVE and dial == "variation":
        # Along one line a squared loss is strongly convex. In turn along each, it costs d log n.
        t, count = np.arange(T), len(arena.directions)
        turns = np.where(t < n, t // 2 % count, 0)
        signs = np.where(t < n, (-1.0) ** t, 0.0)
        yield "every-direction", arena.squared(arena.directions[turns], signs)
        if count > 1 and n > 2:  # Ill-conditioned, so that no one step size suits all directions.
            rare = rare_feature(arena, T, math.isqrt(n) + 1, seed).losses
            assert isinstance(rare, Squared)
            hard = t < n
            yield (
                "rare-feature",
                Squared(rare.table.rows * hard[:, None], rare.table.targets * hard),
            )
    if not steady:
        return
    unit = arena.amplitude**2
    if dial == "variation":
        yield "late-start", arena.losses(shaped_signal("late-start", arena, T, unit, seed))
        yield "noise", arena.losses(shaped_signal("noise", arena, T, unit * n, seed))
    elif dial == "variance":
        yield "constant", small_variance(arena, T, 0.0, seed).losses
        yield "small-variance", small_variance(arena, T, unit * n, seed).losses
    elif dial == "small-loss":
        yield "small-loss", small_loss(arena, T, 0.0, seed).losses


def _expected_regret(player: AnyLearner, sea: Sea, draws: int, seed: int) -> float:
    """Σ F_t(x_t) − min Σ F_t, over repeated draws.

    Every horizon sees the same draws, so the curve in T has no noise of its own.
    """
    arena, totals = sea.arena, []
    for draw in range(draws):
        learner = _new(player, arena, len(sea.expected), arena.smoothness, seed)
        trace = unigrad.run(learner, sea.draw(draws * seed + draw).losses)
        totals.append(sea.expected.values(trace.decisions).sum())
    return float(np.mean(totals)) - unigrad.best_fixed(sea.expected, arena.domain).value
