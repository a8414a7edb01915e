"""One round of `unigrad.Ensemble`, as a list of compiled steps."""

import functools
from dataclasses import dataclass

from unigrad.arrays import Array
from unigrad.kernel.base.bank import BankLanes
from unigrad.kernel.base.rules import base_predict, base_update, surrogate_gradients
from unigrad.kernel.compiler import Step, Steps
from unigrad.kernel.domains.projection import Region
from unigrad.kernel.meta.cascade import CascadeLanes, cascade_predict, cascade_update
from unigrad.kernel.meta.mom import MoMLanes
from unigrad.kernel.meta.panel import Panel, linear_losses, mix
from unigrad.kernel.meta.prod import ProdLanes, prod_predict, prod_update
from unigrad.kernel.meta.tilted import TiltedLanes, tilted_predict, tilted_update


@dataclass(frozen=True, eq=False, kw_only=True)
class Round:
    """All the state of a method. It has at most one meta learner."""

    one_gradient: bool
    optimistic: bool  # the base learners
    metric_timing: int  # which gradients U_t holds: see `base/rules.py`
    centred: bool  # measure the experts' losses from x_t, not from the centre of the domain
    decision: Array  # x_t
    gradient: Array  # g_t, and until it is known g_{t−1}
    region: Region
    bank: BankLanes
    panel: Panel
    prod: ProdLanes | None = None
    cascade: CascadeLanes | None = None
    mom: MoMLanes | None = None
    tilted: TiltedLanes | None = None

    def learn(self) -> list[Step]:
        """The steps that learn from round t.

        They find g_t in `gradient`, and for a multi-gradient method each ∇f_t(x_{t,i}) in
        `bank.gradient`.
        """
        bank, panel, g, x = self.bank, self.panel, self.gradient, self.decision
        losses = linear_losses, panel, bank, g, x if self.centred else self.region.centre
        steps: list[Step] = []
        if self.prod:
            steps = [losses, (prod_update, self.prod, panel.loss[0])]
        elif self.cascade and self.mom:
            steps = [losses, *cascade_update(self.cascade, self.mom, panel, bank)]
        elif self.tilted:
            steps = [(tilted_update, self.tilted, bank, g, x)]
        if self.one_gradient:
            steps.append((surrogate_gradients, bank, g, x))
        return steps + base_update(bank, self.region, self.optimistic, self.metric_timing, g)

    def decide(self) -> list[Step]:
        """The steps that decide round t + 1. Taken twice, they lose how far MoM has moved."""
        bank, panel = self.bank, self.panel
        steps = base_predict(bank, self.region, self.optimistic)
        if self.prod:  # Eq. (4.6): the last gradient stands in for the next
            steps.append((linear_losses, panel, bank, self.gradient, self.region.centre))
            steps.append((prod_predict, self.prod, panel.loss[0]))
        elif self.cascade and self.mom:
            steps += cascade_predict(self.cascade, self.mom, panel, bank)
        elif self.tilted:
            steps.append((tilted_predict, self.tilted, panel))
        return [*steps, (mix, panel, bank.decision, self.decision)]

    @functools.cached_property
    def advance(self) -> Steps:
        """A whole round: learn, then decide."""
        return Steps(self.learn() + self.decide())

    def start(self) -> None:
        """Decide the coming round, with nothing to learn from."""
        self.advance(-len(self.decide()))
