"""`run`: a learner against a sequence of losses."""

import functools
import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from unigrad import arguments
from unigrad.arrays import Array, Indices
from unigrad.compiler import flat
from unigrad.learner import Learner, OnlineLearner, wants_function
from unigrad.limits import require_memory
from unigrad.loop import Loop
from unigrad.losses.sequence import Losses
from unigrad.losses.tabulated import Tabulated
from unigrad.methods import assembly
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.ensemble import Ensemble
from unigrad.methods.parts import parts
from unigrad.trace import Record, Trace

# Where each field of a Record lives in a learner's state, before and after a round's update.
_BEFORE = {
    "base_decisions": "bank.decision",
    "base_anchors": "bank.anchor",
    "base_steps": "bank.step",
    "weights": "weight",
    "optimism": "prod.optimism",
    "rates": "prod.rate",
    "log_potentials": "prod.log_potential",
    "top_weights": "mom.top_weight",
    "top_log_anchors": "mom.top_log_anchor",
    "top_optimism": "mom.top_hint",
    "mid_weights": "mom.mid_weight",
    "mid_log_anchors": "mom.mid_log_anchor",
    "mid_optimism": "mom.mid_hint",
}
_AFTER = {
    "base_gradients": "bank.gradient",
    "top_losses": "mom.top_loss",
    "mid_losses": "mom.mid_loss",
}
_WITH_LAST_STATE = ("base_anchors", "rates", "log_potentials", "top_log_anchors", "mid_log_anchors")
# The shape of a round's row in a field that the method does not have, where it is not (0,).
_ABSENT = {
    "mid_weights": (0, 0),
    "mid_log_anchors": (0, 0),
    "mid_optimism": (1, 0),
    "mid_losses": (1, 0),
}
# Python gets a turn after about this many multiply-adds, for progress and for Ctrl-C.
_WORK_BETWEEN_TURNS = 50_000_000


class _Source(NamedTuple):
    """Where a row of a trace comes from: `memory[places]`."""

    memory: Array
    places: Indices


def run(
    learner: OnlineLearner,
    losses: Losses,
    *,
    record: bool | Literal["totals"] = False,
    progress: Callable[[int], None] | None = None,
) -> Trace:
    """Play `learner` on every round of `losses`, and leave it as it is after the last.

    `record=True` also keeps all that the proofs mention, as `trace.record`, and `record="totals"`
    keeps nothing that grows with T. `progress` is told now and then how many rounds are done.
    """
    if not isinstance(losses, Losses):
        raise ValueError(f"losses must come from unigrad.losses, not be a {type(losses).__name__}.")
    if record not in (True, False, "totals"):
        raise ValueError(f"record must be True, False or 'totals', not {record!r}.")
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function of the rounds done, not {progress!r}.")
    if isinstance(learner, Learner):
        losses.check_domain(learner.domain)
        learner._require_rounds(len(losses))
        _require_smoothness(learner.setting, losses)
        return _run_ours(learner, losses, record, progress)
    if not all(callable(getattr(learner, name, None)) for name in ("predict", "update")):
        raise ValueError(f"A learner needs predict and update methods, which {learner!r} lacks.")
    if record is True:
        raise ValueError("record=True needs a learner from unigrad.make; others hide their parts.")
    return _run_any(learner, losses, record, progress)


def _require_smoothness(setting: Setting, losses: Losses) -> None:
    """Refuse losses whose L is finite, and above the one that the learner's constants rest on."""
    if setting.preset == "theory" and METHODS[setting.method].needs_smoothness:
        own = losses.smoothness(setting.domain)
        # Rows that were scaled to a norm of 1 in float32 come out a little longer.
        if setting.smoothness * (1 + 1e-6) < own < math.inf:
            raise ValueError(
                f"These losses have L = {own:.10g}, beyond smoothness={setting.smoothness:.10g}. "
                "Make the learner with smoothness=losses.smoothness(domain), or scale them down."
            )


def _run_any(
    learner: OnlineLearner, losses: Losses, record: Any, progress: Callable[[int], None] | None
) -> Trace:
    T, kept = len(losses), 0 if record == "totals" else len(losses)
    decisions, gradients = np.zeros((2, kept, losses.dim))
    values, total = np.zeros(kept), 0.0
    as_function, queries = wants_function(learner), 0

    def gradient(t: int, x: Array) -> Array:
        nonlocal queries
        queries += 1
        return losses.gradient(t, x)

    for t in range(T):
        x = arguments.finite(f"The decision of round {t + 1}", learner.predict(), (losses.dim,))
        value, g = losses.value(t, x), losses.gradient(t, x)
        total += value
        if kept:
            decisions[t], values[t], gradients[t] = x, value, g
        learner.update(functools.partial(gradient, t) if as_function else g)
        if progress and (t % 1000 == 999 or t == T - 1):
            progress(t + 1)
    return Trace(T, total, queries if as_function else T, decisions, values, gradients)


def _run_ours(
    learner: Learner, losses: Losses, record: Any, progress: Callable[[int], None] | None
) -> Trace:
    T, d, queries = len(losses), losses.dim, learner.gradient_queries
    tally, done = np.zeros(3), 0
    pieces: list[dict[str, Array]] = []
    while done < T:
        state = learner._state
        before, after = _sources(state, tally, record)
        if not pieces:
            _require_room(T, [*before.values(), *after.values()])
        turn = max(1, _WORK_BETWEEN_TURNS // (len(state.bank.seat) * (d + 16) ** 2))
        length = int(min(T - done, turn, learner._grows_after - learner.rounds))
        piece = {name: np.empty((length, *s.places.shape)) for name, s in (before | after).items()}
        if isinstance(losses, Tabulated):
            loop = Loop(learner, losses.table, tally, _tape(before, piece), _tape(after, piece))
            loop(done, done + length)
        else:
            for place, t in enumerate(range(done, done + length)):
                tally[0] = losses.value(t, state.decision)
                tally[1] += tally[0]
                for name, source in before.items():
                    piece[name][place] = source.memory[source.places]
                learner.update(functools.partial(losses.gradient, t))
                for name, source in after.items():
                    piece[name][place] = source.memory[source.places]
        if piece or not pieces:
            pieces.append(piece)
        done += length
        if progress:
            progress(done)

    total, queries = float(tally[1]), learner.gradient_queries - queries
    if record == "totals":
        return Trace(T, total, queries, np.zeros((0, d)), np.zeros(0), np.zeros((0, d)))
    rows = {name: _join([piece[name] for piece in pieces], name) for name in pieces[0]}
    played = rows.pop("decisions"), rows.pop("losses")[:, 0], rows.pop("gradients")
    if not record:
        return Trace(T, total, queries, *played)
    for name in _WITH_LAST_STATE:
        rows[name] = np.concatenate([rows[name], before[name].memory[before[name].places][None]])
    members = assembly.members(learner.setting, learner.rounds)
    kept = Record(learner.setting, members, state.panel.scale, **rows)
    return Trace(T, total, queries, *played, kept)


def _sources(
    state: Ensemble, tally: Array, record: Any
) -> tuple[dict[str, _Source], dict[str, _Source]]:
    """What to keep from each round, as it is before its update and after."""
    if record == "totals":
        return {}, {}
    whole = np.arange(len(state.decision), dtype=np.int64)
    before = {"decisions": _Source(state.decision, whole), "losses": _Source(tally, whole[:1])}
    after = {"gradients": _Source(state.gradient, whole)}
    if record:
        named = parts(state)

        def source(name: str, path: str) -> _Source:
            if path not in named:
                return _Source(tally, np.zeros(_ABSENT.get(name, (0,)), dtype=np.int64))
            array, arrange, _ = named[path]
            places = np.arange(array.size, dtype=np.int64).reshape(array.shape)
            return _Source(flat(array), np.ascontiguousarray(arrange(places)))

        before |= {name: source(name, path) for name, path in _BEFORE.items()}
        after |= {name: source(name, path) for name, path in _AFTER.items()}
    return before, after


def _require_room(rounds: int, sources: list[_Source]) -> None:
    need = 2 * rounds * sum(8 * source.places.size for source in sources)  # pieces, and their join
    if need > 2**26:
        require_memory(need, f"A trace of {rounds:,} rounds", 'Pass record="totals" to run.')


def _tape(
    sources: dict[str, _Source], piece: dict[str, Array]
) -> list[tuple[Array, Indices, Array]]:
    """Each source, with its rows of `piece`."""
    return [
        (memory, places.reshape(-1), piece[name].reshape(-1, places.size))
        for name, (memory, places) in sources.items()
        if places.size
    ]


def _join(parts: list[Array], name: str) -> Array:
    """Stack the pieces of one field. Those of a growing bank are padded to the last one's width."""
    if len(parts) == 1:
        return parts[0]
    fill, row = 0.0 if name == "weights" else math.nan, 0
    joined = np.full((sum(map(len, parts)), *parts[-1].shape[1:]), fill)
    for part in parts:
        joined[row : row + len(part), : part.shape[1]] = part
        row += len(part)
    return joined
