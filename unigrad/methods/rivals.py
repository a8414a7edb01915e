"""The parts of MetaGrad and Maler.

Both sources descend on η times a surrogate with the coefficient η. We descend on that surrogate
itself, so each metric here is theirs divided by η, and a guess of the curvature is 4η.
"""

import math
from typing import Any

import numpy as np

from unigrad.base import InverseRootDescent, InverseTimeDescent
from unigrad.base.newton import MalerExpert, MetaGradExpert
from unigrad.ensemble import MetaLearner, Surrogate
from unigrad.meta.tilted import Tilted
from unigrad.methods.banks import Bases, Setting, curved_by

_BETA = 25 / 56  # ½ min(1 / (4 G' D), 1), where G' = 7/(25D) bounds the surrogate's gradient


def grid(setting: Setting) -> tuple[list[float], list[float]]:
    """The rates ηᵢ = 2⁻ⁱ/(5DG) for i ≤ ⌈½ log₂T⌉, and their prior weights."""
    G, D = setting.lipschitz, setting.domain.diameter
    size = math.ceil(math.log2(setting.horizon or 1) / 2) + 1
    rates = [2.0**-i / (5 * D * G) for i in range(size)]
    return rates, [(1 + 1 / size) / ((i + 1) * (i + 2)) for i in range(size)]


def metagrad_bank(setting: Setting) -> Bases:
    X, D = setting.domain, setting.domain.diameter
    return [MetaGradExpert(X, 4 * eta, 1 / (eta * D**2), 2 * eta) for eta in grid(setting)[0]]


def metagrad_weights(setting: Setting, bases: Bases) -> MetaLearner:
    return _tilted(setting, bases, *grid(setting))


def maler_bank(setting: Setting) -> Bases:
    X, G, D = setting.domain, setting.lipschitz, setting.domain.diameter
    bases: Bases = [InverseRootDescent(X, D / G)]
    for eta in grid(setting)[0]:
        bases.append(InverseTimeDescent(X, 4 * eta * G**2, 0.0, optimistic=False))
        bases.append(MalerExpert(X, 4 * eta, 1 / (_BETA * eta * D**2), _BETA * eta))
    return bases


def maler_weights(setting: Setting, bases: Bases) -> MetaLearner:
    rates, priors = np.repeat(grid(setting), 2, axis=1)
    first = 1 / (2 * setting.lipschitz * setting.domain.diameter * math.sqrt(setting.horizon or 1))
    return _tilted(setting, bases, [first, *rates], [1 / 3, *priors / 3])


def surrogate(setting: Setting, base: Any) -> Surrogate:
    return curved_by(1 / 4, base)


def _tilted(setting: Setting, bases: Bases, rates: list[float], priors: list[float]) -> Tilted:
    G, D = setting.lipschitz, setting.domain.diameter
    return Tilted([base.kind for base in bases], np.array(rates), np.array(priors), G, D)
