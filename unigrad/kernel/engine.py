"""A built-in method in machine code, with the methods of an `Ensemble`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.base.bank import Member
from unigrad.domains import Domain
from unigrad.ensemble import Ensemble
from unigrad.kernel import assembly
from unigrad.kernel.loop import Loop
from unigrad.kernel.meta.mom import new_mom
from unigrad.kernel.parts import carry_over, parts
from unigrad.kernel.recording import Source, sources, tape
from unigrad.kernel.round import Round
from unigrad.loss_table import Table
from unigrad.trace import AFTER_THE_UPDATE

# Python gets a turn after about this many multiply-adds, for progress and for Ctrl-C.
_WORK_BETWEEN_TURNS = 50_000_000


class Compiled:
    """Plays what `blueprint` would, after so many `rounds`. The blueprint itself never plays."""

    def __init__(self, blueprint: Ensemble, domain: Domain, rounds: int = 0) -> None:
        self._blueprint, self._domain = blueprint, domain
        self.one_gradient, self.scale = blueprint.one_gradient, blueprint.scale
        self._state, self._grows_after = self._assembled(rounds)
        self._state.start()
        self._sources: tuple[Round, dict[str, Source]] | None = None

    @property
    def rounds(self) -> int:
        """The rules count them, so no interrupt can put the count out."""
        return self._state.bank.rounds.item()

    @property
    def members(self) -> list[Member]:
        return self._blueprint.members

    def predict(self) -> Array:
        return self._state.decision.copy()

    def update(self, gradient: Any) -> None:
        """`gradient` is an array, or a function that returns a new one. Neither is checked."""
        state = self._state
        played = gradient(self.predict()) if callable(gradient) else gradient
        if not state.one_gradient:
            points = np.ascontiguousarray(state.bank.by_member(state.bank.decision))
            state.bank.gradient[:] = state.bank.by_seat(np.array([gradient(x) for x in points]))
        state.gradient[:] = played
        self._take(state.advance)

    def observe(self) -> dict[str, Array]:
        """The state under the names of `Record`."""
        return {name: memory[places] for name, (memory, places) in self._recorded().items()}

    def play(
        self, table: Table, start: int, longest: float, tally: Array, record: Any
    ) -> tuple[dict[str, Array], Array | None]:
        """Play some rounds of `table`, from `start` on, and add their losses to `tally[1]`.

        Returns their rows of a trace and, if one was met, a gradient that is beyond `longest`.
        """
        state, whole = self._state, np.arange(self._domain.dim, dtype=np.int64)
        kept = {} if record is not True else self._recorded().copy()
        if record != "totals":
            kept["decisions"], kept["losses"] = (state.decision, whole), (tally, whole[:1])
            kept["gradients"] = state.gradient, whole
        turn = max(1, _WORK_BETWEEN_TURNS // (len(state.bank.seat) * (len(whole) + 16) ** 2))
        length = int(min(len(table.rows) - start, turn, self._grows_after - self.rounds))
        rows = {name: np.empty((length, *places.shape)) for name, (_, places) in kept.items()}
        late = {name: kept.pop(name) for name in AFTER_THE_UPDATE if name in kept}
        loop = Loop(state, table, longest, tally, tape(kept, rows), tape(late, rows))
        return rows, self._take(loop, start, start + length)

    def stepper(self, table: Table, longest: float) -> Callable[[], Array | None]:
        """Each call plays the one round of `table`, as it then is. Its result is as in `play`."""
        loop = Loop(self._state, table, longest, np.zeros(3))

        def step() -> Array | None:
            nonlocal loop
            if loop.state is not self._state:
                loop = Loop(self._state, table, longest, np.zeros(3))
            return self._take(loop, 0, 1)

        return step

    def arrays(self) -> dict[str, Array]:
        """A copy of the state, by name, with a row for each base learner."""
        return {name: part.read() for name, part in parts(self._state).items()}

    def restore(self, arrays: Mapping[str, Array]) -> None:
        """The reverse of `arrays`. They may leave out some of MoM's middle learners."""
        if mom := self._state.mom:
            rows, rates = len(mom.mid_hint), arrays["mom.top_rate"]
            mom = new_mom(mom.experts, rates, bias=mom.bias, rows=rows)
            self._state = replace(self._state, mom=mom)
        for name, part in parts(self._state).items():
            part.write(arrays[name])

    def _recorded(self) -> dict[str, Source]:
        if self._sources is None or self._sources[0] is not self._state:
            self._sources = self._state, sources(self._state)
        return self._sources[1]

    def _assembled(self, rounds: int) -> tuple[Round, float]:
        """A new state for the round after so many `rounds`, and the last round that it serves."""
        self._blueprint.admit(rounds + 1)
        state = assembly.assemble(self._blueprint, self._domain)
        state.bank.rounds[0] = rounds
        # The anytime bank gains a pair of learners in round 2^i.
        return state, 2 ** (rounds + 1).bit_length() - 1 if self._blueprint.grows else math.inf

    def _take(self, play: Callable[..., Any], *given: Any) -> Any:
        """Call `play`, which takes whole rounds, and be ready for the next even after Ctrl-C."""
        try:
            result = play(*given)
            self._grow()
        except BaseException:
            self._grow()
            raise
        return result

    def _grow(self) -> None:
        """Let newcomers join, if it is their round. The state stays until the last line."""
        if self.rounds == self._grows_after:
            state, last = self._assembled(self.rounds)
            carry_over(self._state, state)
            state.start()
            self._state, self._grows_after = state, last
