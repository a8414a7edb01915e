"""A quick sample of `benchmarks/gallery.py`."""

import pytest

from adversaries import Arena
from tests.corpus.gallery import CASES


@pytest.mark.parametrize("name", CASES)
def test_a_known_sequence_is_one_that_the_search_may_play(name):
    case = CASES[name]
    arena, losses = Arena(case.domain, case.kind), next(iter(case.sequences()))
    assert len(losses) == case.rounds
    assert losses.lipschitz(case.domain) <= arena.gradient_bound * (1 + 1e-12)
    assert losses.smoothness(case.domain) == pytest.approx(arena.smoothness)
    assert case.variation is None or losses.variation(case.domain).upper <= case.variation
    assert case.kind != "experts" or 0 <= losses.vectors.min() <= losses.vectors.max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "evaluations"),
    [("adam-20000", 300), ("newton-10", 300), ("leader-experts", 8), ("adagrad-projection", 150)],
)
def test_a_small_search_finds_the_failure(name, evaluations):
    case = CASES[name]
    found = case.search(evaluations=evaluations)
    assert case.regret(found.losses) == pytest.approx(found.regret, rel=1e-6)
    assert found.regret >= 0.9 * case.known_regret()
