"""Each claim of the paper is one test, so `pytest -k bregman` runs those about Bregman."""

import os
from pathlib import Path

import pytest

from checks import verify
from checks.paper import CLAIMS
from unigrad.data import paper_files

BY_NAME = {claim.name: claim for claim in CLAIMS}


@pytest.mark.parametrize("name", BY_NAME)
def test_claim(name):
    result = verify(BY_NAME[name])
    assert result.as_expected, f"{result.verdict}: {result.message} {result.witness}"
    # A counterexample to a theorem runs the compiled learner, or builds one for its constants.
    if result.verdict == "refuted" and "lull" not in result.witness:
        assert result.confirmed == "ball", "an erratum needs a witness in interval arithmetic"


@pytest.mark.skipif(not os.environ.get("UNIGRAD_DATA"), reason="UNIGRAD_DATA is not set")
@pytest.mark.parametrize("data", ["svmguide1", "ijcnn1", "skin"])
@pytest.mark.parametrize("label", ["thm:unigrad-correct-1grad", "thm:unigrad-bregman-1grad"])
def test_claim_on_the_papers_data(label, data):
    path = paper_files(Path(os.environ["UNIGRAD_DATA"]))[data]
    assert verify(BY_NAME[f"{label}/data"], data=str(path)).verdict == "holds"
