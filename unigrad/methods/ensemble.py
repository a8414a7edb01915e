"""One round of an online ensemble. Every method is this, with its own bank and meta learner."""

from typing import NamedTuple

from unigrad.algebra import assign, dot_difference, mix
from unigrad.arrays import Array
from unigrad.base.bank import Bank
from unigrad.base.rules import base_predict, base_update, surrogate_gradients
from unigrad.compiler import entry
from unigrad.domains.projection import Region
from unigrad.meta.cascade import Cascade, cascade_predict, cascade_update
from unigrad.meta.mom import MoM
from unigrad.meta.prod import Prod, prod_predict, prod_update
from unigrad.meta.tilted import Tilted, tilted_predict, tilted_update

ALONE, PROD, CASCADE, TILTED = 0, 1, 2, 3


class Ensemble(NamedTuple):
    """All the state of a method. The meta learners that it does not use are empty."""

    meta: int
    one_gradient: bool
    centred: bool  # measure the experts' losses from x_t, not from the centre of the domain
    scale: float  # the linear losses are divided by this: 2GD or Z
    decision: Array  # x_t
    gradient: Array  # g_t, and until it is known g_{t−1}
    weight: Array  # p_t
    loss: Array  # scratch, one entry an expert
    region: Region
    bank: Bank
    prod: Prod
    cascade: Cascade
    mom: MoM
    tilted: Tilted


@entry
def advance(state: Ensemble, learn: bool) -> None:
    """Learn from round t if `learn`, then decide round t + 1. Deciding twice changes nothing.

    The caller has put g_t in `state.gradient`, and for a multi-gradient method each
    ∇f_t(x_{t,i}) in `state.bank.gradient`.
    """
    bank, g, x, loss = state.bank, state.gradient, state.decision, state.loss
    origin = x if state.centred else state.region.centre
    if learn:
        for i in range(loss.size):  # each expert's linear loss ⟨g_t, x_{t,i}⟩, scaled
            loss[i] = dot_difference(g, bank.decision[i], origin) / state.scale
        if state.meta == PROD:
            prod_update(state.prod, loss)
        elif state.meta == CASCADE:
            cascade_update(state.cascade, state.mom, bank.decision, loss)
        elif state.meta == TILTED:
            tilted_update(state.tilted, bank, g, x)
        if state.one_gradient:
            surrogate_gradients(bank, g, x)
        base_update(bank, state.region, g)

    base_predict(bank, state.region)
    if state.meta == PROD:
        for i in range(loss.size):  # Eq. (4.6): the last gradient stands in for the next
            loss[i] = dot_difference(g, bank.decision[i], state.region.centre) / state.scale
        prod_predict(state.prod, loss)
        assign(state.weight, state.prod.weight)
    elif state.meta == CASCADE:
        cascade_predict(state.cascade, state.mom, bank.decision, state.weight)
    elif state.meta == TILTED:
        tilted_predict(state.tilted, state.weight)
    mix(state.weight, bank.decision, x)  # x_t = Σᵢ p_{t,i} x_{t,i}
