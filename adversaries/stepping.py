"""Plays one of our learners a round at a time, on a loss that is chosen only in that round."""

import numpy as np

from unigrad import Learner
from unigrad.loop import Loop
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
        self._table = like.table._replace(rows=self.row[None], targets=self.target)
        self._learner, self._loop = learner, Loop(learner, self._table, np.zeros(3))

    def __call__(self) -> None:
        learner = self._learner
        if learner._state is not self._loop.state:  # the anytime bank has grown
            self._loop = Loop(learner, self._table, np.zeros(3))
        learner._require_rounds(1)
        self._loop(0, 1)
