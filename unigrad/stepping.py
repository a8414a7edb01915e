"""Plays a compiled learner a round at a time, on a loss that is chosen only in that round."""

import numpy as np

from unigrad.kernel import Compiled
from unigrad.learner import Learner
from unigrad.losses.tabulated import Tabulated


class Stepper:
    """Each call plays `learner` on a loss `like` this one, with the `row` and `target` of the time.

    Those are a_t and y_t of `unigrad/loss_table.py`, and `entries` is the two in one array. The
    round goes through the loop of `run`, but all that `run` prepares is prepared only once.
    """

    def __init__(self, learner: Learner, like: Tabulated) -> None:
        like.check_domain(learner.domain)
        self.entries = np.append(like.table.rows[0], like.table.targets[0])
        self.row, self.target = self.entries[:-1], self.entries[-1:]
        table = like.table._replace(rows=self.row[None], targets=self.target)
        assert isinstance(learner.player, Compiled)
        self._learner, self._step = learner, learner.player.stepper(table, learner.longest)

    def __call__(self) -> None:
        self._learner._require_rounds(1)
        if (refused := self._step()) is not None:
            self._learner._refuse(refused)
