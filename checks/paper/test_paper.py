"""The paper's claims as tests, which `pytest --pyargs checks.paper` runs from any folder."""

from pathlib import Path

import pytest

from checks import Claim, assert_as_expected
from checks.paper import claims
from checks.paper.properties import assert_on_instances

WITNESSES = Path(".unigrad", "witnesses")  # where `unigrad verify` keeps them


@pytest.mark.parametrize("claim", claims(), ids=str)
def test_claim(claim: Claim) -> None:
    assert_as_expected(claim)


@pytest.mark.parametrize("claim", claims("one-round"), ids=str)
def test_step_on_drawn_losses(claim: Claim) -> None:
    assert_on_instances(claim, witnesses=WITNESSES)
