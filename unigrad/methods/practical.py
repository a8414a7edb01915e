"""The `practical` preset: the paper's update rules, with constants chosen for real data.

Every constant is a multiple of the problem's own units, so rescaling the losses or the domain
rescales the decisions and nothing else. `benchmarks/practical.py` tunes them, and
`docs/how-to/run.md` says which guarantees survive. Tuning would raise the pool of λ further, but
then the rate checks on curved losses fail.
"""

from dataclasses import replace

from unigrad.methods.constants import Constants


def prod(theory: Constants, G: float, D: float) -> Constants:
    """For the methods under Prod, whose rates now follow the range of the regrets seen."""
    return replace(
        theory,
        kappa=16 * G / D,
        lambda_unit=64 * G / D,
        alpha_unit=1 / (G * D),
        step_scale=1 / 8,
        variation_floor=G**2,
        cap=1 / 2,
        boost=2.0,
        follow_range=True,
        span=1e-3,
    )


def cascade(theory: Constants, G: float, D: float) -> Constants:
    """For the methods under MoM, whose weights now move, and which inject no corrections."""
    return replace(
        theory,
        kappa=16 * G / D,
        lambda_unit=2 * G / D,
        alpha_unit=2 / (G * D),
        step_scale=2.0,
        variation_floor=G**2 / 2,
        scale=G * D,
        c0=1 / 400,
        gamma_top=0.0,
        gamma_mid=0.0,
        bias=1 / 16,
    )
