"""Learners that each release saved or pickled in mid-run, and what it then played with them."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import snapshot


@pytest.fixture(scope="module", params=["3e69d87", "1fc0357"])
def stored(request):
    return dict(np.load(Path(__file__).parent / "stored" / f"learners-{request.param}.npz"))


def opened(content, folder):
    (folder / "old").write_bytes(content.tobytes())
    return unigrad.load(folder / "old")


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_released_learner_goes_on_as_it_did(stored, method, tmp_path):
    loaded, unpickled = (opened(stored[f"{method}.{x}"], tmp_path) for x in ("saved", "pickled"))
    assert loaded.setting == unpickled.setting and not loaded.setting.constants.centred
    assert snapshot(loaded) == snapshot(unpickled)
    rest = unigrad.losses.Logistic(stored["rows"], stored["signs"], 0.6)[13:]
    for learner in (copy.deepcopy(loaded), loaded, unpickled):
        played = unigrad.run(learner, rest).decisions
        assert np.abs(played - stored[f"{method}.decisions"]).max() < 1e-12


@pytest.mark.parametrize("name", ["AnytimeProd", "MsMwC", "MsMwCOverMsMwC", "OptimisticProd"])
def test_a_released_expert_learner_goes_on_as_it_did(stored, name, tmp_path):
    learner, weights = opened(stored[f"{name}.pickled"], tmp_path), []
    for losses in stored["table"][6:]:
        learner.update(losses)
        weights.append(learner.predict(losses))
        learner = opened(np.frombuffer(pickle.dumps(learner), np.uint8), tmp_path)
    assert np.abs(weights - stored[f"{name}.weights"]).max() < 1e-14
