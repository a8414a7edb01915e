"""Each claim of the paper is one test, so `pytest -m "" -k bregman` runs those about Bregman."""

import math
import os
from pathlib import Path

import pytest

from checks import Result, verify
from checks.engine.verdicts import checked_settings
from checks.paper import CLAIMS, STATEMENTS
from checks.paper.theorems.counterexample import LONGEST_STRIKE
from checks.sweep import run_cases
from checks.sweep.claims import claim_case
from unigrad.data import paper_files

BY_NAME = {claim.name: claim for claim in CLAIMS}


def verdict_on(name):
    """The result of `unigrad verify` serves, if the same code has just stored one."""
    (found,) = run_cases([claim_case(name, checked_settings(0, "quick", None))], jobs=1)
    return Result.from_json(found)


def marked(name):
    cheap = name in STATEMENTS or name.startswith("one-round")
    return pytest.param(name, marks=() if cheap else pytest.mark.slow)


@pytest.mark.parametrize("name", [marked(name) for name in BY_NAME])
def test_claim(name):
    result = verdict_on(name)
    assert result.as_expected, f"{result.verdict}: {result.message} {result.witness}"
    strike = (result.witness or {}).get("lull", {}).get("strike", math.inf)
    # The compiled learner runs only on floats.
    played = strike <= LONGEST_STRIKE or BY_NAME[name].about.kind == "rate"
    if result.verdict == "refuted" and not played:
        assert result.confirmed == "ball", "an erratum needs a witness in interval arithmetic"


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("UNIGRAD_DATA"), reason="UNIGRAD_DATA is not set")
@pytest.mark.parametrize("data", ["svmguide1", "ijcnn1", "skin"])
@pytest.mark.parametrize("label", ["thm:unigrad-correct-1grad", "thm:unigrad-bregman-1grad"])
def test_claim_on_the_papers_data(label, data):
    path = paper_files(Path(os.environ["UNIGRAD_DATA"]))[data]
    assert verify(BY_NAME[f"{label}/data"], data=str(path)).verdict == "holds"
