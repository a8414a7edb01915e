"""A measured growth law beside a claimed one."""

from collections.abc import Callable, Sequence
from typing import Any

from checks.rates.growth import MARGIN, Growth, fit_growth, meets, why_undecided
from reports.page.blocks import UNDECIDED, Answer, overall
from reports.wording import interval

Json = dict[str, Any]
Fit = tuple[str, Growth, Growth | None]  # the claimed law, what was measured, and its control

# A law is about large sizes: at small ones the meta learners are still leaving their first weights.
FITTED_POINTS = 7
CRITERION = (
    f"The 95% interval of the exponent ends at most {MARGIN} above the claimed law's, which is "
    "½ for a square root, 0 for a logarithm and −½ for a constant. On the same sequences, a "
    "control that lacks the law must lie above that limit."
)


def exponent(growth: Growth) -> str:
    """A flat curve has no exponent to speak of, as any p fits it."""
    return interval(growth.exponent, growth.low, growth.high)


def fitted(x: Sequence[float], regret: Sequence[float]) -> Growth:
    return fit_growth(x[-FITTED_POINTS:], regret[-FITTED_POINTS:])


def growth_of(row: Json) -> Growth:
    return fitted(row["x"], row["regret"])


def beside_control(part: Json, *sweep: str) -> Callable[[str, Json], Fit]:
    """Pairs a row with the control that agrees with it in the fields named by `sweep`."""
    controls = {tuple(map(c.get, sweep)): growth_of(c) for c in part.get("controls", [])}
    return lambda law, row: (law, growth_of(row), controls.get(tuple(map(row.get, sweep))))


def judged(claim: str, cases: dict[str, Fit]) -> Answer:
    """Each named case must meet its law."""
    outcomes = {name: meets(*fit) for name, fit in cases.items()}
    passed = list(outcomes.values())
    measured = f"Met in {passed.count(True)} of {len(passed)} cases."
    for words, wanted in (("Grows faster", False), ("Undecided", None)):
        worst = {name: fit[1].exponent for name, fit in cases.items() if outcomes[name] is wanted}
        if len(worst) > 2:
            span = f"{min(worst.values()):.2f} to {max(worst.values()):.2f}"
            measured += f" {words} in {len(worst)}, with p from {span}."
        elif worst:
            listed = "; ".join(f"{name} (p = {p:.2f})" for name, p in worst.items())
            measured += f" {words}: {listed}."
    if why := next(filter(None, (why_undecided(*fit) for fit in cases.values())), None):
        measured += f" In the first undecided sweep, {why}."
    return Answer(claim, CRITERION, measured, overall(passed))


def at_effort(findings: list[Answer], effort: str) -> list[Answer]:
    """A quick sweep ends before the meta learners have settled, so it decides no law."""
    if effort != "quick":
        return findings
    why = "A quick sweep is too short to decide."
    return [f._replace(measured=f"{why} {f.measured}", outcome=UNDECIDED) for f in findings]
