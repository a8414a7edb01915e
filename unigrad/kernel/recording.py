"""Where in the lanes each field of a `Record` lies."""

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.kernel.compiler import flat
from unigrad.kernel.parts import parts
from unigrad.kernel.round import Round

Source = tuple[Array, Indices]
"""A round's row is `memory[places]`."""

_PARTS = {
    "base_decisions": "bank.decision",
    "base_gradients": "bank.gradient",
    "base_anchors": "bank.anchor",
    "base_steps": "bank.step",
    "weights": "weight",
    "optimism": "prod.optimism",
    "rates": "prod.rate",
    "log_potentials": "prod.log_potential",
    "top_weights": "mom.top_weight",
    "top_log_anchors": "mom.top_log_anchor",
    "top_optimism": "mom.top_hint",
    "top_losses": "mom.top_loss",
    "mid_weights": "mom.mid_weight",
    "mid_log_anchors": "mom.mid_log_anchor",
    "mid_optimism": "mom.mid_hint",
    "mid_losses": "mom.mid_loss",
}


def sources(state: Round) -> dict[str, Source]:
    named, found = parts(state), {}
    for name, part in _PARTS.items():
        if part in named:
            array, arrange, _ = named[part]
            places = np.arange(array.size, dtype=np.int64).reshape(array.shape)
            found[name] = flat(array), np.ascontiguousarray(arrange(places))
    return found


def tape(kept: dict[str, Source], rows: dict[str, Array]) -> list[tuple[Array, Indices, Array]]:
    """Each source, with the `rows` that it is to be copied to."""
    return [
        (memory, places.reshape(-1), rows[name].reshape(-1, places.size))
        for name, (memory, places) in kept.items()
    ]
