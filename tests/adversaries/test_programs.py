"""The search over programs: what a program stands for, and what the search makes of them."""

import itertools
import math

import numpy as np
import pytest

import adversaries
import unigrad
from adversaries import Arena, lower_bound, worst_case
from adversaries.factories import learner_factory
from adversaries.search.programs import language as words
from adversaries.search.programs.families import drawn, varied
from adversaries.search.programs.language import SQUARE, Phase, Program
from adversaries.search.stages import DEFAULT_ROUNDS, default_evaluations, horizons
from tests.adversaries import measuring
from tests.corpus import gallery
from tests.corpus.gallery_learners import Adam, Hedge

LINE = unigrad.Ball(1)
ARENAS = [Arena(d, kind, 2.0) for d in measuring.DOMAINS for kind in ("convex", "exp-concave")]
ARENAS += [Arena(LINE), Arena(unigrad.Simplex(2)), Arena(unigrad.Simplex(5), "experts", 2.0)]


def signal_of(arena, rounds, *phases, budget=math.inf):
    return Program("", phases).signal(arena, rounds, budget)


def test_a_program_gives_the_bursts_that_defeat_adam():
    phase = Phase(SQUARE, period=math.log(1200), duty=math.log(1 / 3), balance=math.log(0.36))
    (known,) = gallery.CASES["adam-20000"].sequences()
    assert signal_of(Arena(LINE), 20_000, phase) == pytest.approx(known.vectors)


def test_a_program_gives_the_squares_that_cost_a_newton_step_its_factor_d():
    arena, x = Arena(unigrad.Ball(10), "exp-concave"), np.linspace(-0.3, 0.2, 10)
    signal = signal_of(arena, 2000, Phase(SQUARE, words.ONE_BY_ONE, breadth=math.log(10)))
    (known,) = gallery.CASES["newton-10"].sequences()
    assert arena.losses(signal).values(x) == pytest.approx(known.values(x))


def test_a_program_speaks_of_the_experts_and_not_of_the_signals_basis():
    arena = Arena(unigrad.Simplex(4))
    rows = arena.losses(signal_of(arena, 4, Phase(), Phase(sign=-1.0, first=2))).vectors
    expected = np.repeat([[3, -1, -1, -1], [1, 1, -3, 1]], 2, axis=0) / math.sqrt(12)
    assert rows == pytest.approx(expected)


def test_a_cap_damps_the_waves_and_spares_the_pull():
    signal = signal_of(Arena(LINE), 200, Phase(SQUARE), Phase(), budget=5.0)
    assert np.sum(np.diff(signal, axis=0) ** 2) == pytest.approx(5.0)
    assert signal[100:] == pytest.approx(1.0)


@pytest.mark.parametrize("arena", ARENAS, ids=lambda arena: f"{arena.domain} {arena.kind}")
@pytest.mark.parametrize("rounds", [1, 3, 90])
def test_every_program_gives_a_signal_whatever_its_numbers(arena, rounds):
    rng = np.random.default_rng(rounds)
    numbers = Phase._fields[Phase._fields.index("length") :]
    for program in itertools.islice(drawn(arena, rounds, rng), 90):
        first, *others = varied(program, arena, rounds, rng).phases
        wild = {name: rng.standard_normal() * 10 ** rng.uniform(-1, 3) for name in numbers}
        first = first._replace(**{name: wild[name] for name in rng.choice(numbers, 4)})
        arena.checked(signal_of(arena, rounds, first, *others, budget=3.0), rounds)


@pytest.mark.parametrize("rounds", [65, 999, 1000, 5000, 100_000, 10**6])
def test_the_default_plays_its_rounds_and_any_count_is_shared_out_whole(rounds):
    default = default_evaluations(Adam(0.9, 0.99), Arena(LINE), rounds)
    played = sum(n * plays for n, plays in horizons(rounds, default))
    assert 0.7 * DEFAULT_ROUNDS <= played <= max(DEFAULT_ROUNDS, 6 * rounds)
    for count in (2, 13, 50, default):
        lengths, plays = zip(*horizons(rounds, count), strict=True)
        assert sum(plays) == count and lengths[-1] == rounds and plays[-1] >= min(count, 12)


def test_rehearsals_are_counted_and_hidden_from_a_score():
    made, scored = [], set()

    def new_learner():
        made.append(unigrad.make("ogd", LINE, lipschitz=1.0))
        return made[-1]

    def score(regret, instance):
        scored.add(len(instance.losses))
        return regret / (1 + instance.variation)

    setting = {"rounds": 4000, "variation": 9.0, "score": score, "evaluations": 150}
    found = worst_case(new_learner, LINE, **setting)
    played = [learner.rounds for learner in made if learner.rounds]
    assert {250, 1000, 4000} <= set(played) and len(played) == found.evaluations == 150
    assert scored == {4000} and found.score == score(found.regret, found.instance)
    assert np.array_equal(found.signal, worst_case(new_learner, LINE, **setting).signal)


@pytest.mark.slow
@pytest.mark.parametrize(**measuring.each_domain())
@pytest.mark.parametrize("cap", [None, 0.0, 3.0, 300.0])
def test_a_search_of_turning_squares_is_what_it_says(domain, cap):
    new_learner = learner_factory("ons", Arena(domain, "exp-concave", 2.0), 150, "theory")
    found = worst_case(
        new_learner,
        domain,
        rounds=150,
        lipschitz=2.0,
        kind="exp-concave",
        variation=cap,
        evaluations=200,
    )
    best = unigrad.best_fixed(found.losses, domain)
    regret = unigrad.run(new_learner(), found.losses).total - best.value
    assert found.regret == pytest.approx(regret, abs=1e-7 + best.gap)
    measuring.assert_constants(found.instance)
    measured = found.losses.variation(domain)
    assert measured.lower - 1e-9 <= found.variation <= measured.upper + 1e-9
    assert cap is None or found.variation <= cap


@pytest.mark.parametrize(
    ("method", "domain", "kind"),
    [("ons", unigrad.Ball(5), "exp-concave"), ("ogd", unigrad.Simplex(5), "experts")],
)
@pytest.mark.parametrize("cap", [None, 100.0])
def test_a_witness_in_every_dimension_replays(method, domain, kind, cap):
    setting = {"domain": domain, "kind": kind, "rounds": 200, "variation": cap}
    result = adversaries.stress(method, evaluations=200, **setting)
    assert np.linalg.matrix_rank(result.signal) > 1
    assert adversaries.replay(result.to_json()).reproduced


@pytest.mark.parametrize(("experts", "rounds"), [(2, 5), (4, 8), (12, 100)])
@pytest.mark.parametrize("cap", [None, 20.0])
def test_experts_get_losses_from_nothing_to_lipschitz(experts, rounds, cap):
    domain, seen = unigrad.Simplex(experts), []

    class Watched(Hedge):
        def update(self, loss):
            seen.extend([loss.min(), loss.max()])
            super().update(loss / 3)

    setting = {"rounds": rounds, "lipschitz": 3.0, "variation": cap, "kind": "experts"}
    found = worst_case(lambda: Watched(experts), domain, evaluations=250, **setting)
    assert (min(seen), max(seen)) == (0.0, 3.0)
    losses = found.losses.vectors
    regret = unigrad.run(Watched(experts), found.losses).total - losses.sum(axis=0).min()
    assert found.regret == pytest.approx(regret)
    assert regret >= lower_bound(Arena(domain, "experts", 3.0), rounds, cap).value - 1e-9
    assert cap is None or np.sum(np.diff(losses, axis=0) ** 2) <= cap
