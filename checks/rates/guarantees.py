"""Which of the paper's six guarantees a learner has, on the battery."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

from adversaries import CLASSES, Arena, Instance
from adversaries.stressing.factories import factory_of
from checks.engine.result import Result, Verdict
from checks.engine.verdicts import checked_settings
from checks.rates.battery import BATTERY, Family
from checks.rates.curves import Player
from checks.rates.growth import LAWS, MARGIN, meets
from checks.rates.measuring import Measurement, Misbehaved, Subject, control_of, measure
from unigrad import OnlineLearner

GUARANTEES = {
    "convex/rounds": "O(√T)",
    "convex/variation": "O(√V_T)",
    "exp-concave/rounds": "O(d log T), however ill-conditioned",
    "exp-concave/variation": "O(d log V_T)",
    "strongly-convex/rounds": "O(log T), whatever d",
    "strongly-convex/variation": "O(log V_T), whatever d",
}
# V_T is at most 4G²T, so a guarantee in V_T includes the one in T.
_PARTS = {"rounds": ("rounds",), "variation": ("variation-fixed", "variation", "rounds")}

Measure = Callable[[str, str, Family], Measurement]


class _Factory:
    def __init__(self, learner: Any) -> None:
        self._make = factory_of(learner, "theory")

    def new(self, problem: Arena | Instance, rounds: int, smoothness: float) -> OnlineLearner:
        return self._make(problem, rounds)()


def audited(
    learner: Any, guarantees: Iterable[str] | None, seed: int, effort: str
) -> tuple[dict[str, Result], dict[str, list[Measurement]]]:
    """`checks.audit`, with all that it measured, by class."""
    seed = checked_settings(seed, effort, None)["seed"]
    names = [guarantees] if isinstance(guarantees, str) else list(guarantees or GUARANTEES)
    for name in names:
        if name not in GUARANTEES:
            raise ValueError(
                f"There is no guarantee {name!r}. Choose from {', '.join(GUARANTEES)}."
            )
    subject: Subject = learner if isinstance(learner, Player) else _Factory(learner)
    found: dict[str, list[Measurement]] = {kind: [] for kind in CLASSES}

    @functools.cache
    def measured(kind: str, part: str, family: Family) -> Measurement:
        found[kind].append(measure(subject, kind, BATTERY[kind][part], family, seed, effort))
        return found[kind][-1]

    return {name: _judged(name, measured, seed, effort) for name in names}, found


def _judged(name: str, measured: Measure, seed: int, effort: str) -> Result:
    kind, quantity = name.split("/")
    result = functools.partial(Result, name, expected="holds")
    doubts, excluded = [], []
    ratios: list[float] = []
    for part_name in _PARTS[quantity]:
        part, control = BATTERY[kind][part_name], control_of(kind, part_name, seed, effort)
        limit = LAWS[part.law] + MARGIN
        for family in part.families:
            try:
                found = measured(kind, part_name, family)
            except Misbehaved as why:
                return result(Verdict.INCONCLUSIVE, cases=len(ratios), message=str(why))
            ratios.append(2 ** (found.growth.high - limit))
            if doubt := found.doubt(part.law, control):
                doubts.append(f"On {family.name}, {doubt}.")
            elif not meets(part.law, found.growth, control.growth):
                witness = {"seed": seed, "effort": effort} | _plain(found)
                return result(
                    Verdict.REFUTED,
                    cases=len(ratios),
                    tightness=2 ** (found.growth.low - limit),
                    witness=witness,
                    closest=witness,
                    lhs=2**found.growth.low,
                    rhs=2**limit,
                    confirmed="floats",
                    message=f"{described(found)} {GUARANTEES[name]} allows at most {limit:g}.",
                )
        names = ", ".join(family.name for family in part.families)
        rival = f"{part.control.method} has {control.growth.exponent:g}"
        excluded.append(f"above {limit:g} on {names} (where {rival})")
    if doubts:
        return result(
            Verdict.INCONCLUSIVE, cases=len(ratios) - len(doubts), message=" ".join(doubts)
        )
    message = f"The sweeps exclude exponents {'; '.join(excluded)}. Slower growth is not excluded."
    return result(Verdict.HOLDS, cases=len(ratios), tightness=max(ratios), message=message)


def _plain(found: Measurement) -> dict[str, Any]:
    fit = {key: asdict(found.growth)[key] for key in ("exponent", "low", "high")}
    return {"family": found.family, "axis": found.axis, "x": found.x, "regret": found.regret} | fit


def described(found: Measurement) -> str:
    growth = found.growth
    return (
        f"On {found.family}, regret grows from {found.regret[0]:,.4g} to {found.regret[-1]:,.4g} "
        f"as {found.axis} goes from {found.x[0]:,.0f} to {found.x[-1]:,.0f}, with an exponent "
        f"of {growth.exponent:g} ({growth.low:g} to {growth.high:g})."
    )
