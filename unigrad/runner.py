"""`run`: a learner against a sequence of losses."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any, Literal

import numpy as np

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.ensemble import Ensemble, OnlineLearner, wants_function
from unigrad.kernel import Compiled
from unigrad.learner import Learner
from unigrad.limits import require_memory
from unigrad.losses.sequence import Losses
from unigrad.losses.tabulated import Tabulated
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.trace import AFTER_THE_UPDATE, WITH_THE_LAST_STATE, Record, Trace

Rows = dict[str, Array]
Progress = Callable[[int], None] | None
# The shape of a round's row in a field that the method does not have, where it is not (0,).
_ABSENT = {
    "mid_weights": (0, 0),
    "mid_log_anchors": (0, 0),
    "mid_optimism": (1, 0),
    "mid_losses": (1, 0),
}


def run(
    learner: OnlineLearner,
    losses: Losses,
    *,
    record: bool | Literal["totals"] = False,
    progress: Progress = None,
) -> Trace:
    """Play `learner` on every round of `losses`, and leave it as it is after the last.

    `record=True` also keeps all that the proofs mention, as `trace.record`, and `record="totals"`
    keeps nothing that grows with T. `progress` is told now and then how many rounds are done.
    """
    if not isinstance(losses, Losses):
        raise ValueError(f"losses must come from unigrad.losses, not be a {type(losses).__name__}.")
    if record not in (True, False, "totals"):
        raise ValueError(f"record must be True, False or 'totals', not {record!r}.")
    record = record if isinstance(record, str) else bool(record)  # 1 and np.True_ are not `True`
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function of the rounds done, not {progress!r}.")
    if not all(callable(getattr(learner, name, None)) for name in ("predict", "update")):
        raise ValueError(f"A learner needs predict and update methods, which {learner!r} lacks.")
    player: Any = learner
    if isinstance(learner, Learner):
        losses.check_domain(learner.domain)
        learner._require_rounds(len(losses))
        _require_smoothness(learner.setting, losses)
        player = learner.player
    if record is True and not isinstance(player, Ensemble | Compiled):
        raise ValueError(
            "record=True needs a learner from unigrad.make or an Ensemble; others hide their parts."
        )
    if record != "totals":
        _require_room(player, losses, record)
    if isinstance(player, Compiled) and isinstance(losses, Tabulated):
        total, queries, pieces = _in_the_kernel(learner, losses, record, progress)
    else:
        total, queries, pieces = _in_python(learner, player, losses, record, progress)

    T, d = len(losses), losses.dim
    if record == "totals":
        return Trace(T, total, queries, np.zeros((0, d)), np.zeros(0), np.zeros((0, d)))
    rows = {name: _join([piece[name] for piece in pieces], name) for name in pieces[0]}
    played = rows.pop("decisions"), rows.pop("losses")[:, 0], rows.pop("gradients")
    kept = _record(getattr(learner, "setting", None), player, rows) if record else None
    return Trace(T, total, queries, *played, kept)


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


def _in_python(
    learner: OnlineLearner, player: Any, losses: Losses, record: Any, progress: Progress
) -> tuple[float, int, list[Rows]]:
    """The total loss, the count of gradients, and the rows of the trace in pieces."""
    T, total, queries, as_function = len(losses), 0.0, 0, wants_function(learner)
    kept, d = 0 if record == "totals" else T, losses.dim
    decisions, gradients, values = np.zeros((kept, d)), np.zeros((kept, d)), np.zeros((kept, 1))
    states: list[Rows] = []

    def gradient(t: int, x: Array) -> Array:
        nonlocal queries
        queries += 1
        return losses.gradient(t, x)

    for t in range(T):
        x = arguments.finite(f"The decision of round {t + 1}", learner.predict(), (d,))
        value, g = losses.value(t, x), losses.gradient(t, x)
        total += value
        if kept:
            decisions[t], values[t], gradients[t] = x, value, g
        state = player.observe() if record is True else {}
        learner.update(functools.partial(gradient, t) if as_function else g)
        if state:
            after, N = player.observe(), len(state["weights"])
            after["base_gradients"] = after["base_gradients"][:N]  # The bank may have grown.
            states.append(state | {name: after[name] for name in AFTER_THE_UPDATE if name in after})
        if progress and (t % 1000 == 999 or t == T - 1):
            progress(t + 1)
    played = {"decisions": decisions, "losses": values, "gradients": gradients}
    pieces, start = [], 0
    for _, group in itertools.groupby(states, lambda state: len(state["weights"])):
        alike = list(group)
        piece = {name: rows[start : start + len(alike)] for name, rows in played.items()}
        pieces.append(piece | {name: np.array([s[name] for s in alike]) for name in alike[0]})
        start += len(alike)
    return total, queries if as_function else T, pieces or [played]


def _in_the_kernel(
    learner: Any, losses: Any, record: Any, progress: Progress
) -> tuple[float, int, list[Rows]]:
    player: Compiled = learner.player
    T, first, queries = len(losses), player.rounds, learner.gradient_queries
    tally, pieces = np.zeros(3), list[Rows]()
    while (done := player.rounds - first) < T:
        rows, refused = player.play(losses.table, done, learner.longest, tally, record)
        if refused is not None:
            learner._refuse(refused)
        if rows:
            pieces.append(rows)
        if progress:
            progress(player.rounds - first)
    return float(tally[1]), learner.gradient_queries - queries, pieces


def _record(setting: Setting | None, player: Ensemble | Compiled, rows: Rows) -> Record:
    (T, N), last, found = rows["weights"].shape, player.observe(), {}
    for name in [field.name for field in fields(Record)][3:]:
        if name not in rows:
            found[name] = np.zeros((T + (name in WITH_THE_LAST_STATE), *_ABSENT.get(name, (0,))))
        elif name in WITH_THE_LAST_STATE:  # Learners that join for the next round are left out.
            found[name] = np.concatenate([rows[name], last[name][None, : rows[name].shape[1]]])
        else:
            found[name] = rows[name]
    return Record(setting, player.members[:N], player.scale, **found)


def _require_room(player: Any, losses: Losses, record: bool) -> None:
    numbers = 2 * losses.dim + 1
    if record:
        player.predict()
        numbers += sum(map(np.size, player.observe().values()))
    need = 2 * 8 * len(losses) * numbers  # for the pieces, and their join
    if need > 2**26:
        require_memory(need, f"A trace of {len(losses):,} rounds", 'Pass record="totals" to run.')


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
