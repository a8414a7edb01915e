"""A bound on a learner's regret as a claim, which the worst-case search attacks."""

import inspect
import math
import numbers
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from adversaries import Arena, DynamicRegret, ExcessRegret, Finding, Instance, IntervalRegret
from adversaries.arena import trivial_bound
from adversaries.explaining import in_words
from adversaries.play import fresh
from adversaries.randomness import FIXED_SEED, REMARKS
from adversaries.search.scoring import Score, Scorer, sees_decisions
from adversaries.search.stages import default_evaluations
from adversaries.search.worst import WorstCase, attack
from checks.engine.attacks import Attacked
from checks.engine.claims import About, Claim
from checks.engine.inequality import Inequality, Mistake, Rejected, Undecided
from checks.engine.inputs.scalars import Input, Settings
from unigrad import arguments
from unigrad.arrays import Array
from unigrad.common import student
from unigrad.common.user_files import place_in
from unigrad.losses import Losses

CONFIDENCE = 0.999  # one-sided, for the mean regret of a randomised learner
SEARCHES = {"quick": 1, "full": 4}
ROUNDING = 1e-9  # of the regret, as a share of the most that these losses allow
_MOST_SEEDS = 100_000
_FEWEST_MET = 20  # plays that must meet the preconditions, or a tenth of all, as for any claim
_GRID = 2.0**-8  # Sums of its multiples are exact, so no tie on it is broken by rounding.


class _BadClaim(Exception):
    """The user's bound or score failed. No learner or sequence is to blame."""


@dataclass(frozen=True)
class RegretAttack:
    """`plain` plays the learner in its arena, and scores the left side: by default the regret.

    `printed` does so for the printed form of a method that has one, which a witness may be of.
    """

    plain: Scorer
    bound: Callable[..., float]
    rounds: int
    variation: float | None
    evaluations: int | None
    printed: Scorer | None = None

    @property
    def arena(self) -> Arena:
        return self.plain.arena

    @cached_property
    def _bound_sees_decisions(self) -> bool:
        return sees_decisions(self.bound, 1)

    def run(self, settings: Settings) -> Attacked:
        cases: list[dict[str, Any]] = []
        screened, remark, violated = 0, "", False
        met: list[bool] = []
        for search in range(SEARCHES[settings["effort"]]):
            seed = int(np.random.SeedSequence([settings["seed"], search]).generate_state(1)[0])
            try:
                found = self._search(seed, met)
            except (_BadClaim, ValueError) as error:
                return Attacked([], failure=str(error))
            screened, violated = screened + found.evaluations, violated or found.score > 0
            if found.finding:
                return Attacked(
                    [self._case(found.signal, found.seeds)],
                    failure=f"The learner broke. {found.finding}",
                )
            if found.randomness == FIXED_SEED:  # its regret on known coins refutes nothing
                return Attacked([], failure=REMARKS[FIXED_SEED])
            remark = REMARKS.get(found.randomness or "", "")
            cases += [self._case(signal, found.seeds) for signal in self._variants(found)]
        if not violated and sum(met) < min(_FEWEST_MET, len(met) // 10):
            failure = f"Only {sum(met)} of {len(met)} sequences met the preconditions."
            return Attacked([], sum(met), failure=failure)
        return Attacked(cases, max(0, screened - met.count(False)), remark)

    def is_estimate(self, values: dict[str, Any]) -> bool:
        return values["seeds"] is not None and values["seeds"][1] > 1

    def explain(self, values: dict[str, Any]) -> str:
        return f"The sequence {in_words(np.array(values['signal']))}."

    def inequality(self, signal: Array, seeds: range | None, centred: bool = True) -> Inequality:
        if self.printed and not centred:
            return replace(self, plain=self.printed).inequality(signal, seeds)
        left, right = np.array([self._sides(signal, seed) for seed in seeds or [None]]).T
        domain, losses = self.arena.domain, self.arena.losses(signal)
        slopes = np.linalg.norm(losses.gradients(domain.centre), axis=1).sum()
        steepest = slopes + self.arena.smoothness * domain.diameter * self.rounds
        error, excess = ROUNDING * steepest * domain.diameter, left - right
        if len(left) > 1 and np.isfinite(excess).all():
            doubt = student.margin(excess, 1 - CONFIDENCE)
            if abs(excess.mean()) < doubt and doubt > error:
                raise Undecided(
                    f"the mean regret of {len(left)} plays is {left.mean():.4g} ± {doubt:.2g}, and "
                    f"the bound is {right.mean():.4g}"
                )
            error += doubt
        return Inequality(left.mean(), right.mean(), trivial=self._trivial(), error=error)

    def _trivial(self) -> float | None:
        """None outside the domain, and for a user's own score, which may be of any size."""
        score = self.plain.score
        known = score is None or isinstance(score, DynamicRegret | IntervalRegret | ExcessRegret)
        if known and not self.plain.unconstrained:
            return trivial_bound(self.arena, self.rounds)
        return None

    def _scorer(self, score: Score, seed: int = 0) -> Scorer:
        return Scorer(self.plain.new_learner, self.arena, score, seed=seed, **self.plain.rules)

    def _search(self, seed: int, met: list[bool]) -> WorstCase:
        """It adds to `met` whether each play met the bound's preconditions."""
        usual = default_evaluations(fresh(self.plain.new_learner), self.arena, self.rounds)
        total = self.evaluations or self.plain.affords(usual, self.rounds)
        unit = self.arena.gradient_bound * self.arena.domain.diameter

        def ratio(regret: float, instance: Instance, decisions: Array) -> float:
            """regret / bound − 1, kept finite where the bound is 0, infinite or not assumed."""
            try:
                left, right = self._measured(regret, instance, decisions)
            except Rejected:
                met.append(False)
                return -1e3
            met.append(True)
            if math.isinf(right):
                return -math.copysign(1e3, right)
            return (left - right) / (abs(right) + 1e-6 * unit)

        scorer = self._scorer(ratio, seed)
        return attack(scorer, self.rounds, self.variation, seed, total, None)[0]

    def _measured(self, regret: float, instance: Instance, decisions: Array) -> tuple[float, float]:
        try:
            left = self.plain.score_of(regret, instance, decisions)
        except Rejected:
            raise
        except (Exception, SystemExit) as error:
            raise _BadClaim(f"The score failed: {_blamed(error, self.plain.score)}.") from error
        try:
            right = self.bound(instance.losses, *[decisions] * self._bound_sees_decisions)
            if isinstance(right, bool | np.bool_) or not _is_number(right):
                raise Mistake(f"it must return a real number, not {right!r:.80}")
        except Rejected:
            raise
        except (Exception, SystemExit) as error:
            raise _BadClaim(f"The bound has a mistake: {_blamed(error, self.bound)}.") from error
        return left, float(right)

    def _sides(self, signal: Array, seed: int | None) -> tuple[float, float]:
        sides = []

        def keep(regret: float, instance: Instance, decisions: Array) -> float:
            sides.append(self._measured(regret, instance, decisions))
            return 0.0

        scorer = self._scorer(keep)
        if isinstance(outcome := scorer.once(signal, "witness", seed), Finding):
            raise RuntimeError(f"The learner broke. {outcome}")
        return sides[0]

    def _variants(self, found: WorstCase) -> Iterator[Array]:
        """The search ends on a knife's edge, where a tie may decide. Two near signals do not."""
        near = np.trunc(found.signal / _GRID) * _GRID
        jitter = np.random.default_rng(0).uniform(-1e-5, 1e-5, found.signal.shape[1])
        for signal in (near, found.signal, (1 - 1e-3) * found.signal + jitter):
            if signal is found.signal or (
                not found.seeds and self.arena.allows(signal, self.variation)
            ):
                yield signal

    def _case(self, signal: Array, seeds: range | None) -> dict[str, Any]:
        """A finding's signal ends early, and its last row is kept up."""
        whole = np.pad(signal, ((0, self.rounds - len(signal)), (0, 0)), mode="edge") + 0.0
        case = {"signal": whole.tolist(), "seeds": [seeds.start, len(seeds)] if seeds else None}
        return case | {"centred": True} if self.printed else case


def _is_number(value: Any) -> bool:
    real = isinstance(value, numbers.Real) or (np.shape(value) == () and np.isrealobj(value))
    return real and value is not None and not math.isnan(value)


def _blamed(error: BaseException, function: Callable[..., float] | None) -> str:
    """The `error`, with the user's line that raised it, or else the first of their `function`."""
    place = place_in(traceback.walk_tb(error.__traceback__))
    if not place and (code := getattr(function, "__code__", None)):
        place = f"{Path(code.co_filename).name}, line {code.co_firstlineno}"
    deed = str(error) if isinstance(error, Mistake) else f"{type(error).__name__}: {error}"
    return f"{deed} ({place})" if place else deed.removesuffix(".")


class _Signal(Input):
    width = 0

    def __init__(self, within: RegretAttack) -> None:
        self.within = within

    def check(self, value: Any, settings: Settings | None) -> Any:
        arena, cap = self.within.arena, self.within.variation
        signal = arena.checked(value, self.within.rounds)
        if cap is not None and arena.variation(signal) > cap + 1e-9 * (cap + arena.amplitude**2):
            raise ValueError(f"its V_T is above the cap of {cap:g}")
        return signal.tolist()

    def argument(self, value: Any) -> Any:
        return np.array(value)


class _Seeds(Input):
    """The first and how many, for a randomised learner. Otherwise None."""

    width = 0

    def check(self, value: Any, settings: Settings | None) -> Any:
        if value is None:
            return None
        if not isinstance(value, list) or len(value) != 2:
            raise ValueError(f"expected null, or the first seed and a count, not {value!r:.60}")
        first, count = value
        return [
            arguments.count("seed", first, least=0),
            arguments.count("count", count, most=_MOST_SEEDS),
        ]

    def argument(self, value: Any) -> Any:
        return value and range(value[0], sum(value))


class _Centred(Input):
    """Whether Correct's losses are centred. Only a replay plays another form than the claim's."""

    width, optional = 0, True

    def check(self, value: Any, settings: Settings | None) -> Any:
        return settings is not None or value is True


class RegretClaim(Claim):
    """What `regret_claim` makes: the claim of this `name` and `about`, searched by `attack`."""

    def __init__(self, name: str, about: About, attack: RegretAttack) -> None:
        arena, cap = attack.arena, attack.variation
        setting = f"{attack.rounds:,} rounds of {arena.kind} losses on {arena.domain}"
        setting += f", with G = {arena.lipschitz:g}" + (
            "" if cap is None else f" and V_T ≤ {cap:g}"
        )
        own = inspect.getdoc(attack.bound) if inspect.isfunction(attack.bound) else None
        about = replace(
            about,
            statement=about.statement or own or "The regret is at most the bound.",
            assumptions=about.assumptions or f"{setting}.",
            cases=(4, 1 + 3 * SEARCHES["full"]),
        )
        inputs = {"signal": _Signal(attack), "seeds": _Seeds()}
        if attack.printed:
            inputs["centred"] = _Centred()
        super().__init__(name, attack.inequality, about, inputs)
        self.attack, self._arena = attack, arena

    def losses(self, inputs: dict[str, Any]) -> Losses:
        """The losses of `inputs`, which are a result's `witness` or `closest`."""
        return self._arena.losses(inputs["signal"])
