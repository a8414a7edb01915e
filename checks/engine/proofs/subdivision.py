"""Proof by interval arithmetic: split the range until the inequality is plain on every piece."""

import math
from typing import Any, NamedTuple

from checks.engine.inequality import Rejected
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Integer, Real
from checks.engine.numbers.arithmetic import scalar_sides
from checks.engine.numbers.enclosures import Enclosure
from checks.engine.numbers.evaluation import Evaluation, Unsettled, running
from checks.engine.proofs.obstacles import on_the_users_code


class Side(NamedTuple):
    """The extent of a box along one input."""

    kind: Real | Integer
    low: float
    high: float

    @property
    def share(self) -> float:
        """How much of the input's range it covers."""
        if self.low == self.high:
            return 0.0
        if self.kind.log:
            return math.log(self.high / self.low) / math.log(self.kind.high / self.kind.low)
        return (self.high - self.low) / (self.kind.high - self.kind.low)

    def halves(self) -> tuple["Side", "Side"]:
        low, high = self.low, self.high
        middle = math.sqrt(low) * math.sqrt(high) if self.kind.log else low / 2 + high / 2
        if isinstance(self.kind, Integer):
            middle = min(max(math.floor(middle), low), high - 1)
            return self._replace(high=middle), self._replace(low=middle + 1)
        middle = min(max(middle, low), high)
        return self._replace(high=middle), self._replace(low=middle)


def cover(space: Built, run: Evaluation) -> list[list[Side]] | None:
    """The boxes on which the claim was shown, or None if they are not all that meet its range."""
    shown: list[list[Side]] = []
    boxes: list[list[Side]] = [[]]
    run.kind = Enclosure
    while boxes:
        box, run.stopped = boxes.pop(), None
        try:
            with running(run, 80), on_the_users_code():
                settled = _holds_on(space, box)
            if settled:
                shown.append(box)
        except Rejected:
            settled = True
        except Unsettled:
            settled = False
        run.operations -= 10
        if not settled:
            i = max(range(len(box)), key=lambda i: box[i].share)
            if box[i].share < 1e-9:
                return None
            boxes += [[*box[:i], half, *box[i + 1 :]] for half in box[i].halves()]
    return shown


def _holds_on(space: Built, box: list[Side]) -> bool:
    """An input that the box does not have yet is added to it, with its whole range."""
    taken = 0

    def lift(kind: Real | Integer, value: Any) -> Enclosure:
        nonlocal taken
        if taken == len(box):
            box.append(Side(kind, kind.low, kind.high))
        taken += 1
        return Enclosure(box[taken - 1].low, box[taken - 1].high).typed(kind.python)

    return all(lhs.high <= rhs.low for lhs, rhs in scalar_sides(space.whole_range(lift), Enclosure))
