"""Plays Correct on `lull_then_strike`, and skips the part of the lull in which nothing moves.

Once every base learner rests at R, all experts have the same loss. Then the middle weights stay as
they are, and the rest of the state has a closed form. This is the only check that sets a learner's
state, by the names under which it is saved. The tests compare it with playing every round.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

import unigrad
from adversaries import Instance
from adversaries.sequences.lull import lull_then_strike
from checks import assume
from unigrad import Learner
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE
from unigrad.methods.banks import Setting

# The lull is played in pieces of this many rounds, until the base learners rest. A case in which
# they take longer than this is discarded.
PIECE, LONGEST_WAIT = 64, 2**15


@dataclass(frozen=True)
class Lull:
    """`lull_then_strike` with T = 2^`doublings`, which may be too long to write out.

    The other fields are that function's arguments. `strike` is even.
    """

    doublings: int
    strike: int
    radius: float = 1 / 16
    curvature: float = 1 / 4
    pull: float = 1 / 32
    push: float = 1 / 32

    @property
    def rounds(self) -> int:
        return int(2**self.doublings)

    @property
    def variation(self) -> float:
        """V_T."""
        calm = self.rounds - self.strike
        return (calm - 1) * self.pull**2 + self.strike * (self.pull + self.push) ** 2

    def piece(self, rounds: int, strike: int = 0) -> Instance:
        """The same losses, for so many `rounds`, of which the last are a `strike`."""
        shape = {"radius": self.radius, "curvature": self.curvature}
        return lull_then_strike(rounds, strike, **shape, pull=self.pull, push=self.push)


def played_regret(setting: Setting, lull: Lull, negligible: float = 0.0) -> float:
    """The regret of a Correct learner with this `setting` on all of `lull`.

    Middle learners that the lull leaves with a top weight below `negligible` sit out the strike.
    That saves most of the time, and changes the regret by some ten times that share.
    """
    learner, calm = Learner(setting), lull.rounds - lull.strike
    regret, resting = 0.0, 0
    # One more piece at rest leaves the optimism and the corrections as every later one does.
    while resting < 2 and learner.rounds + 2 < calm:
        assume(learner.rounds < LONGEST_WAIT)
        regret += _play(learner, lull.piece(min(PIECE, calm - 2 - learner.rounds)))
        resting = resting + 1 if _rests(learner, lull.radius) else 0
    if resting == 2:
        _skip(learner, lull, calm - 2 - learner.rounds)
    if negligible:
        _leave_out(learner, negligible)
    # The two rounds before the strike work out the steps and the weights from the new state.
    return regret + _play(learner, lull.piece(lull.strike + 2, lull.strike))


def _play(learner: Learner, piece: Instance) -> float:
    """The regret against R, which is the best point as long as push ≤ pull."""
    best = piece.losses.values(np.array([piece.domain.diameter / 2]))
    return float(np.sum(unigrad.run(learner, piece.losses).losses - best))


def _rests(learner: Learner, R: float) -> bool:
    state = learner.player.arrays()
    return bool(min(state["bank.anchor"].min(), state["bank.decision"].min()) >= R * (1 - 1e-13))


def _skip(learner: Learner, lull: Lull, rounds: int) -> None:
    """Pass an even number of `rounds` at rest, where every gradient is 0 and −pull in turn."""
    state, squares = learner.player.arrays(), rounds * lull.pull**2
    kinds = np.array([member.kind for member in learner.members])
    state["bank.clock"] += rounds
    state["bank.variation"] += (kinds == CONVEX) * squares
    if EXP_CONCAVE in kinds:
        growth = state["bank.slope"][kinds == EXP_CONCAVE] * squares / 2
        state["bank.metrics.matrix"] += growth[:, None, None]
        state["bank.metrics.inverse"] = 1 / state["bank.metrics.matrix"]
    state["mom.top_log_anchor"] = _top_after(state, learner.setting.constants.bias, rounds)
    learner.resume(learner.rounds + rounds, state)


def _top_after(state: dict[str, Array], bias: float, rounds: int) -> Array:
    """A loss that all experts share goes into the multiplier ν. The bias 16ε(ℓ − m)² does not."""
    # The losses are 0 and that of the last round in turn, so the latter is also |ℓ − m|.
    eps, surprise = state["mom.top_rate"], state["mom.mid_loss"][0, 0]
    log_q = state["mom.top_log_anchor"] - bias * eps**2 * rounds * surprise**2
    # From the ν at which the first weight reaches 1, Newton's method descends to Σq = 1.
    log_q -= eps * np.max(log_q / eps)
    while (excess := logsumexp(log_q)) > 1e-14:
        log_q -= eps * excess / (eps @ np.exp(log_q - excess))
    return log_q


def _leave_out(learner: Learner, negligible: float) -> None:
    state = learner.player.arrays()
    kept = state["mom.top_log_anchor"] >= np.log(negligible)
    for name in state:
        if name.startswith("mom.") and name not in ("mom.mid_hint", "mom.mid_loss"):
            state[name] = state[name][kept]
    learner.resume(learner.rounds, state)
