"""Two-player zero-sum games on simplices."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from unigrad import OnlineLearner, Simplex, SolverError, arguments, best_prefixes
from unigrad.arrays import Array
from unigrad.ensemble import wants_function
from unigrad.learner import is_compiled
from unigrad.losses import Quadratic
from unigrad.stepping import Stepper

DISHONEST = ("best-response", "random", "late-switch")


class Equilibrium(NamedTuple):
    x: Array
    y: Array
    value: float
    gap: float


class Game:
    """f(x, y) = xᵀAy + (λ/2)‖x‖² − (λ/2)‖y‖², with A the `matrix` and λ the `curvature`.

    The x-player minimises, and λ = 0 is bilinear. The paper's Assumption 6 holds when the spectral
    norm of A and λ are at most 1.
    """

    def __init__(self, matrix: ArrayLike, curvature: float = 0.0) -> None:
        self.matrix = arguments.finite("matrix", matrix, (None, None))
        self.curvature = arguments.positive("curvature", curvature, or_zero=True)
        self.x_domain, self.y_domain = (Simplex(size) for size in self.matrix.shape)
        lines = max(np.linalg.norm(self.matrix, axis=axis).max() for axis in (0, 1))
        self.lipschitz = float(lines) + self.curvature

    @classmethod
    def random(cls, rows: int, columns: int, curvature: float = 0.0, seed: int = 0) -> "Game":
        """A `rows` × `columns` Gaussian A from `seed`, of spectral norm 1. `curvature` is λ."""
        shape = arguments.count("rows", rows), arguments.count("columns", columns)
        matrix = np.random.default_rng(seed).standard_normal(shape)
        return cls(matrix / np.linalg.norm(matrix, 2), curvature)

    def value(self, x: Array, y: Array) -> float:
        """f(x, y): what the move `x` loses to the move `y`."""
        return float(x @ self.matrix @ y + self.curvature / 2 * (x @ x - y @ y))

    def best_x(self, y: Array) -> Array:
        """The x-player's best reply to `y`."""
        return self._reply(self.x_domain, self.matrix @ y)

    def best_y(self, x: Array) -> Array:
        """The y-player's best reply to `x`."""
        return self._reply(self.y_domain, -x @ self.matrix)

    def _reply(self, domain: Simplex, slope: Array) -> Array:
        return (
            domain.project(-slope / self.curvature) if self.curvature else domain.minimiser(slope)
        )

    def duality_gap(self, x: Array, y: Array) -> float:
        """max f(`x`, ·) − min f(·, `y`), which is 0 exactly at an equilibrium."""
        return self.value(x, self.best_y(x)) - self.value(self.best_x(y), y)

    def equilibrium(self) -> Equilibrium:
        """Solved by cvxpy, with the duality gap of its answer as the certificate."""
        import cvxpy as cp

        strategies = []
        for matrix, domain in ((self.matrix, self.x_domain), (-self.matrix.T, self.y_domain)):
            # By duality the opponent's best reply is worth min_ν ν + ‖(Aᵀx − ν)₊‖² / (2λ).
            own, level = cp.Variable(domain.dim), cp.Variable()
            excess, constraints = matrix.T @ own - level, domain.constraints(own)
            cost = level + self.curvature / 2 * cp.sum_squares(own)
            if self.curvature:
                cost += cp.sum_squares(cp.pos(excess)) / (2 * self.curvature)
            else:
                constraints.append(excess <= 0)
            cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL)
            if own.value is None:
                raise SolverError("cvxpy found no equilibrium.")
            strategies.append(domain.project(own.value))
        x, y = strategies
        return Equilibrium(x, y, self.value(x, y), self.duality_gap(x, y))


@dataclass(frozen=True)
class Match:
    """A played `game`, with the moves `xs` and `ys` in rows. Regrets are those of every prefix."""

    game: Game
    xs: Array
    ys: Array

    @property
    def x_losses(self) -> Quadratic:
        """f(·, y_t), up to a constant."""
        return Quadratic(np.zeros_like(self.xs), self.game.curvature, self.ys @ self.game.matrix.T)

    @property
    def y_losses(self) -> Quadratic:
        """−f(x_t, ·), up to a constant."""
        return Quadratic(np.zeros_like(self.ys), self.game.curvature, -self.xs @ self.game.matrix)

    @property
    def x_regret(self) -> Array:
        return _regrets(self.x_losses, self.xs, self.game.x_domain)

    @property
    def y_regret(self) -> Array:
        return _regrets(self.y_losses, self.ys, self.game.y_domain)

    @property
    def duality_gap(self) -> float:
        """Of the average moves. It is at most the sum of the two regrets, divided by T."""
        return self.game.duality_gap(self.xs.mean(axis=0), self.ys.mean(axis=0))


def _regrets(losses: Quadratic, moves: Array, domain: Simplex) -> Array:
    return np.cumsum(losses.values(moves)) - best_prefixes(losses, domain)[0]


def play_game(
    game: Game, x_player: OnlineLearner, y_player: OnlineLearner | str, rounds: int, seed: int = 0
) -> Match:
    """Play `game` for T `rounds`, between the learner `x_player` and `y_player`.

    That is a learner too (honest), or one of the `DISHONEST` by name, whose draws follow `seed`:

    best-response  sees x_t and replies at its best
    random         plays a random vertex
    late-switch    plays one vertex for half of the rounds, and then the one that hurts x_t most
    """
    arguments.count("rounds", rounds)
    if isinstance(y_player, str) and y_player not in DISHONEST:
        raise ValueError(f"There is no opponent {y_player!r}. Choose from {', '.join(DISHONEST)}.")
    matrix, columns = game.matrix, game.y_domain.dim
    xs, ys = np.zeros((rounds, game.x_domain.dim)), np.zeros((rounds, columns))
    vertices = np.random.default_rng(seed).integers(columns, size=rounds)
    tell_x, against = _teller(x_player, game.x_domain, game.curvature), -matrix.T
    if not isinstance(y_player, str):
        tell_y = _teller(y_player, game.y_domain, game.curvature)
    for t in range(rounds):
        xs[t] = x_player.predict()
        x, y = xs[t], ys[t]
        if not isinstance(y_player, str):
            y[:] = y_player.predict()
            tell_y(against.dot(x), y)
        elif y_player == "random" or (y_player == "late-switch" and t < rounds / 2):
            y[vertices[t if y_player == "random" else 0]] = 1.0
        elif y_player == "best-response":
            y[:] = game.best_y(x)
        else:
            y[np.argmax(xs[rounds // 2] @ matrix)] = 1.0
        tell_x(matrix.dot(y), x)
    return Match(game, xs, ys)


def _gradient(slope: Array, curvature: float, point: Array) -> Array:
    return slope + curvature * point


def _teller(
    player: OnlineLearner, domain: Simplex, curvature: float
) -> Callable[[Array, Array], None]:
    """A function of a round's slope and the player's move, which gives it that round's loss."""
    if not is_compiled(player):
        if wants_function(player):
            return lambda slope, _: player.update(functools.partial(_gradient, slope, curvature))
        return lambda slope, move: player.update(_gradient(slope, curvature, move))
    step = Stepper(player, Quadratic(np.zeros((1, domain.dim)), curvature))

    def tell(slope: Array, _: Array) -> None:
        step.row[:] = slope
        step()

    return tell
