"""A bound on a user's learner, as a claim. Each true bound is tried beside a false one."""

import json
import sys

import numpy as np
import pytest

import adversaries
import unigrad
from checks import About, assert_holds, assume, regret_claim, replay, verify

DISC, LINE = unigrad.Ball(2), unigrad.Ball(1)


class AdaNorm:
    """Descent with the step D/√(2Σ‖g‖²), whose regret is at most √2 D √Σ‖g‖²."""

    def __init__(self, domain):
        self.domain, self.x, self.total = domain, domain.centre, 0.0

    def predict(self):
        return self.x

    def update(self, gradient):
        self.total += gradient @ gradient
        if self.total:
            moved = self.x - self.domain.diameter / np.sqrt(2 * self.total) * gradient
            self.x = moved / max(1.0, np.linalg.norm(moved))


class Leader:
    def __init__(self):
        self.total = 0.0

    def predict(self):
        return np.array([-1.0 if self.total > 0 else 1.0])

    def update(self, gradient):
        self.total += gradient[0]


class PerturbedLeader:
    """Gumbel noise makes it Hedge in expectation, with the rate 1/√t."""

    def __init__(self, seed):
        self.total, self.t, self.rng = np.zeros(2), 1, np.random.default_rng(seed)

    def predict(self):
        return np.eye(2)[np.argmin(self.total - self.t**0.5 * self.rng.gumbel(size=2))]

    def update(self, loss):
        self.total, self.t = self.total + loss, self.t + 1


def times_root(factor):
    return lambda losses: factor * 2 * np.linalg.norm(losses.vectors)


def on_the_disc(bound, learner=AdaNorm, **options):
    sizes = {"domain": DISC, "rounds": 100, "evaluations": 1500} | options
    return regret_claim("mine", learner, bound, **sizes)


def regret_on(learner, losses, domain):
    return unigrad.run(learner, losses).total - unigrad.best_fixed(losses, domain).value


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_bound_that_lacks_its_root_of_two_is_refuted(seed):
    false = on_the_disc(times_root(1))
    result = verify(false, seed=seed)
    assert result.verdict == "refuted" and result.confirmed == "floats"
    losses = false.losses(result.witness)
    assert result.lhs == pytest.approx(regret_on(AdaNorm(DISC), losses, DISC))
    assert result.lhs > times_root(1)(losses) == pytest.approx(result.rhs)


def test_the_true_bound_holds_and_says_how_hard_it_was_tried():
    result = assert_holds(on_the_disc(times_root(2**0.5)))
    assert result.cases >= 1500 and 0.7 < result.tightness < 1
    assert len(str(result)) < 1000


def test_a_witness_replays_without_a_search_and_is_tried_first(tmp_path):
    false = on_the_disc(times_root(1))
    first = verify(false, witnesses=tmp_path)
    (path,) = tmp_path.iterdir()
    again = replay(path, [false])
    assert again.violated and again.reproduced
    assert not replay(path, [on_the_disc(times_root(2**0.5))]).violated
    lazy = verify(on_the_disc(times_root(1), evaluations=2), witnesses=tmp_path)
    assert (lazy.witness, lazy.cases) == (first.witness, 1)

    content = json.loads(path.read_text())
    content["inputs"]["signal"][0] = [2.0, 0.0]
    path.write_text(json.dumps(content))
    with pytest.raises(ValueError, match="norm of at most 1"):
        replay(path, [false])


def test_a_violation_that_hangs_on_ties_is_refuted():
    claim = on_the_disc(lambda losses: 30.0, Leader, domain=LINE, evaluations=300)
    assert verify(claim).verdict == "refuted"


def test_a_bound_that_is_met_exactly_is_not_refuted_by_rounding():
    """Descent with the step 1/√T from the centre has a worst case of √T."""

    class Descent(AdaNorm):
        def update(self, gradient):
            moved = self.x - gradient / 3
            self.x = moved / max(1.0, np.linalg.norm(moved))

    result = assert_holds(on_the_disc(lambda losses: 3.0, Descent, rounds=9, evaluations=3000))
    assert result.tightness > 0.9999
    assert verify(on_the_disc(lambda losses: 2.997, Descent, rounds=9)).verdict == "refuted"


def test_a_bound_above_the_trivial_one_is_vacuous():
    assert verify(on_the_disc(lambda losses: 200.0, evaluations=50)).verdict == "vacuous"
    experts = {"domain": unigrad.Simplex(4), "kind": "experts", "evaluations": 50}
    claims = (on_the_disc(lambda losses, b=b: b, "ogd", **experts) for b in (99.0, 100.0))
    assert [verify(claim).verdict for claim in claims] == ["holds", "vacuous"]


@pytest.mark.parametrize(("factor", "verdict"), [(1.0, "holds"), (0.2, "refuted")])
def test_a_bound_may_see_the_decisions_on_curved_losses(factor, verdict):
    def bound(losses, decisions):
        """Σ ‖g_t‖²/(λt) + κD²/4, for the step 2/(κ + λt) with λ = ½ and κ = 1."""
        squares = np.sum(losses.gradients(decisions) ** 2, axis=1)
        return factor * (np.sum(squares / (0.5 * np.arange(1, 51))) + 1)

    claim = on_the_disc(bound, "ogd-sc", kind="strongly-convex", rounds=50, evaluations=300)
    assert verify(claim).verdict == verdict
    assert claim.about.statement.startswith("Σ ‖g_t‖²")


def test_a_cap_and_a_precondition_narrow_the_claim():
    def when_steady(losses):
        assume(losses.variation(DISC).upper <= 0.5)
        return 5.0

    sizes = {"learner": "oogd", "evaluations": 300}
    assert verify(on_the_disc(lambda losses: 5.0, **sizes)).verdict == "refuted"
    assert verify(on_the_disc(lambda losses: 5.0, variation=0.5, **sizes)).verdict == "holds"
    assert verify(on_the_disc(when_steady, **sizes)).verdict == "holds"


@pytest.mark.parametrize(("bound", "verdict"), [(5.0, "inconclusive"), (0.5, "refuted")])
def test_a_precondition_that_is_rarely_met_can_refute_but_not_confirm(bound, verdict):
    def on_one_sequence(losses):
        assume(np.all(losses.vectors == [1, 0]))
        return bound

    result = verify(on_the_disc(on_one_sequence, evaluations=300))
    assert result.verdict == verdict and result.cases < 20


def test_the_trivial_bound_on_regret_says_nothing_of_another_score():
    claim = on_the_disc(lambda losses: 5e3, score=lambda regret, _: 100 * regret, evaluations=50)
    assert verify(claim).verdict == "holds"
    claim = on_the_disc(lambda losses: 200.0, score=adversaries.IntervalRegret(9), evaluations=50)
    assert verify(claim).verdict == "vacuous"


def test_a_score_that_fails_gives_no_verdict_and_names_its_place():
    result = verify(on_the_disc(times_root(9), score=lambda regret, _: 1 / 0, evaluations=50))
    assert result.verdict == "inconclusive"
    assert "The score failed: ZeroDivisionError" in result.message
    assert "test_regret_claim.py, line" in result.message


def test_a_score_takes_the_place_of_the_regret():
    bound, sizes = times_root(2**0.5), {"rounds": 60, "evaluations": 200}
    assert verify(on_the_disc(bound, **sizes)).verdict == "holds"
    moving = on_the_disc(
        bound, score=adversaries.DynamicRegret(40.0), **sizes | {"evaluations": 20}
    )
    assert verify(moving).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize("seeded", [True, False])
@pytest.mark.parametrize(("bound", "verdict"), [(12.0, "holds"), (1.0, "refuted")])
def test_a_randomised_learner_is_judged_by_its_mean(seeded, bound, verdict):
    """Hedge's bound here is √T (log 2 + ¼) = 6.7, and no learner has less than 2.8."""
    learner = PerturbedLeader if seeded else lambda: PerturbedLeader(None)
    experts = {"domain": unigrad.Simplex(2), "kind": "experts", "rounds": 50, "evaluations": 400}
    result = verify(on_the_disc(lambda losses: bound, learner, **experts))
    assert result.verdict == verdict, result.message
    assert ("no seed fixes" in result.message) == (not seeded)


def test_a_learner_with_known_coins_gets_no_verdict():
    experts = {"domain": unigrad.Simplex(2), "kind": "experts", "evaluations": 50}
    result = verify(on_the_disc(lambda losses: 12.0, lambda: PerturbedLeader(0), **experts))
    assert result.verdict == "inconclusive" and "the same ones every time" in result.message


class Exits(AdaNorm):
    def update(self, gradient):
        if gradient[0] < 0:
            sys.exit(0)


@pytest.mark.parametrize(
    ("bound", "learner", "words"),
    [
        (times_root(9), Exits, "update called sys.exit(0) (test_regret_claim.py, line"),
        (lambda losses: losses.vector, AdaNorm, "AttributeError"),
        (lambda losses: losses.vectors, AdaNorm, "must return a real number"),
        (lambda losses: np.nan, AdaNorm, "must return a real number"),
        (lambda losses: None, AdaNorm, "must return a real number"),
        (lambda losses: True, AdaNorm, "must return a real number"),
        (times_root(9), lambda: 1 / 0, "could not be made"),
    ],
)
def test_a_mistake_gives_no_verdict_and_names_its_place(bound, learner, words):
    result = verify(on_the_disc(bound, learner, evaluations=200))
    assert result.verdict == "inconclusive"
    assert words in result.message and "test_regret_claim.py, line" in result.message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bound": 10}, "bound is a function"),
        ({"rounds": 0}, "rounds"),
        ({"kind": "concave"}, "class must be"),
        ({"learner": "ogdd"}, "Did you mean"),
        ({"about": "text"}, "About"),
    ],
)
def test_bad_arguments_are_refused_at_once(change, words):
    with pytest.raises(ValueError, match=words):
        on_the_disc(**{"bound": times_root(1), "about": About()} | change)


def test_a_failure_says_what_the_sequence_does_in_short_lines():
    low = regret_claim("low", "ogd", lambda losses: 3, domain=DISC, rounds=300, evaluations=40)
    with pytest.raises(AssertionError) as failure:
        assert_holds(low)
    assert "The sequence " in str(failure.value) and "300 in all" in str(failure.value)
    assert max(map(len, str(failure.value).splitlines())) < 450
