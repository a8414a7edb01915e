"""State an inequality as a claim, and get a verdict on it. The paper's claims are in `.paper`."""

from checks.auditing import audit, regret_claim
from checks.engine.catalogue import load_claims, select
from checks.engine.claims import About, Claim, claim
from checks.engine.growth import HiddenConstant, least_constant
from checks.engine.inequality import Chain, Equality, Inequality, Undecided, assume
from checks.engine.inputs.arrays import InBall, Reals, Weights
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.matrices import Orthogonal, Symmetric
from checks.engine.inputs.scalars import Choice, Draws, Given, Input, Integer, Real, Size
from checks.engine.inputs.sets import ConvexSet
from checks.engine.proofs.translation.recurrences import any_root, recurrence
from checks.engine.proofs.translation.steps import because
from checks.engine.relations.expectation import Expectation
from checks.engine.relations.loewner import Loewner
from checks.engine.result import Result, Verdict
from checks.engine.verdicts import assert_as_expected, assert_holds, prove, verify
from checks.engine.witness import Replay, replay
from unigrad.common.namesakes import bare_folders as _bare_folders

__path__ += _bare_folders(__name__)
__all__ = [
    "About",
    "Built",
    "Chain",
    "Choice",
    "Claim",
    "Convex",
    "ConvexSet",
    "Draws",
    "Equality",
    "Expectation",
    "Given",
    "HiddenConstant",
    "InBall",
    "Inequality",
    "Input",
    "Integer",
    "Loewner",
    "Orthogonal",
    "Real",
    "Reals",
    "Replay",
    "Result",
    "Size",
    "Symmetric",
    "Undecided",
    "Verdict",
    "Weights",
    "any_root",
    "assert_as_expected",
    "assert_holds",
    "assume",
    "audit",
    "because",
    "claim",
    "least_constant",
    "load_claims",
    "prove",
    "recurrence",
    "regret_claim",
    "replay",
    "select",
    "verify",
]
