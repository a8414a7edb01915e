"""Asks the provers with no search, and makes the nearest false form of a true claim."""

from dataclasses import replace

import numpy as np

from checks import Claim, Inequality, claim, verify
from checks.engine.inequality import as_inequalities
from checks.engine.judge import Judge, quietly
from checks.engine.proofs.attempts import Attempt, find_proof, ordinary_case


def provers_alone(made: Claim) -> Attempt:
    """What the provers say, with no case run that could speak against the claim."""
    with quietly():
        return find_proof(made, ordinary_case(Judge(made)), "quick")


def just_false(made: Claim) -> Claim:
    """A true claim, with one bound lowered until the closest case of a short search violates it.

    It is violated by a millionth of the sides, and the steps of the proof stay as they are.
    """
    about = replace(made.about, cases=(300, 300), prove=False)
    closest = verify(Claim(made.name, made.function, about, made.inputs)).closest
    with quietly():
        sides = as_inequalities(made.space.argument(closest))
    pairs = [np.broadcast_arrays(x.lhs, x.rhs) for x in sides]
    rooms = [np.min((b - a) / (1e-9 + abs(a) + abs(b)), initial=2) for a, b in pairs]
    lhs, rhs = pairs[place := int(np.argmin(rooms))]
    cut = float(f"{np.min(abs(rhs - lhs) + 1e-6 * (1e-3 + abs(lhs) + abs(rhs))):.8e}")

    def lowered(**inputs):
        found = as_inequalities(made.function(**inputs))
        found[place] = Inequality(found[place].lhs, found[place].rhs - cut)
        return found

    twin = claim(made.name, **made.inputs)(lowered)
    with quietly():
        broken = as_inequalities(twin.space.argument(closest))[place]
    assert np.any(broken.lhs > broken.rhs), made.name
    return twin


def claims_of(module) -> list[Claim]:
    return [value for value in vars(module).values() if isinstance(value, Claim)]
