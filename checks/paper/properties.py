"""The tight steps as properties, on losses that Hypothesis draws, steers and shrinks."""

import os
from typing import Any

import hypothesis
from hypothesis import strategies

from adversaries import Instance
from adversaries.strategies import instances
from checks import Claim
from checks.engine.inequality import Rejected
from checks.engine.margins import read
from checks.engine.witness import stored_inputs


def assert_on_instances(
    claim: Claim,
    *,
    cases: int = 100,
    seed: int = 0,
    witnesses: str | os.PathLike[str] | None = None,
) -> None:
    """Raise AssertionError unless a one-round `claim` holds on so many `cases` of `instances()`.

    Its own examples and its stored `witnesses` in that folder come first. The same `seed` gives the
    same cases. A failure is shrunk to a few rounds, and the message shows them.
    """
    __tracebackhide__ = True
    if "problem" not in claim.inputs:
        raise ValueError(f"{claim.name} is not about a sequence of losses.")
    # The other inputs are constants for the learner, and take the values of the examples.
    known = [*stored_inputs(witnesses, claim.name), *map(dict, claim.about.examples)]
    given = [claim.space.keywords(claim.space.check(values, None)) for values in known]
    problems = [arguments.pop("problem") for arguments in given]

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=cases,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=[hypothesis.HealthCheck.too_slow],
    )
    @hypothesis.given(instances(max_rounds=64), strategies.sampled_from(given or [{}]))
    def holds(problem: Any, others: dict[str, Any]) -> None:
        try:
            found = claim(problem=problem, **others)
            worst = read(found if isinstance(found, list) else [found]).worst
        except Rejected:
            hypothesis.reject()
        hypothesis.target(worst.tightness)
        if worst.violated:
            raise AssertionError(f"{claim.name}: {worst.lhs!r} > {worst.rhs!r} {_shown(problem)}")

    for problem, others in zip(problems, given, strict=True):
        holds = hypothesis.example(problem, others)(holds)
    holds()


def _shown(problem: Any) -> str:
    if not isinstance(problem, Instance):
        return f"on {problem}."
    slopes = problem.losses.gradients(problem.domain.centre).tolist()
    return (
        f"with T = {len(slopes)}, on {problem.kind} losses in {problem.domain} with "
        f"G = {problem.lipschitz:g} and L = {problem.smoothness:g}. Their gradients at the centre "
        f"are {slopes}."
    )
