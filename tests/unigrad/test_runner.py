"""`run` is the same learner as `predict` and `update`, bit for bit, however it is driven."""

import dataclasses
import itertools
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import (
    DOMAINS,
    LOSSES,
    as_custom,
    learner_for,
    play,
    snapshot,
    some_losses,
)
from unigrad import run
from unigrad.losses import Linear

BALL = DOMAINS["ball"]


def array_fields(record):
    fields = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    return {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}


def assert_same_trace(one, other):
    expected = array_fields(one) | array_fields(one.record)
    for name, array in (array_fields(other) | array_fields(other.record)).items():
        assert np.array_equal(array, expected[name], equal_nan=True), name
    assert one.total == pytest.approx(other.total, rel=1e-13)
    assert one.gradient_queries == other.gradient_queries


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize("method", unigrad.METHODS)
def test_every_way_to_play_gives_the_same_bits(method, shape):
    domain, losses = DOMAINS[shape], some_losses("logistic-l2", 20)
    whole, by_hand, in_pieces, custom, totals = (
        learner_for(method, losses, domain) for _ in range(5)
    )
    trace = run(whole, losses, record=True)
    assert np.array_equal(play(by_hand, losses), trace.decisions)
    pieces = [run(in_pieces, losses[a:b]).decisions for a, b in [(0, 1), (1, 7), (7, 8), (8, 20)]]
    assert np.array_equal(np.concatenate(pieces), trace.decisions)
    assert_same_trace(run(custom, as_custom(losses, domain), record=True), trace)
    assert run(totals, losses, record="totals").total == trace.total
    assert all(snapshot(other) == snapshot(whole) for other in (by_hand, in_pieces, custom, totals))


@pytest.mark.parametrize("dim", [1, 4, 37])
@pytest.mark.parametrize("name", LOSSES)
def test_every_loss_gives_the_same_bits_by_hand(name, dim):
    domain, losses = unigrad.Simplex(dim), some_losses(name, 30, dim)
    trace = run(learner_for("bregman++", losses, domain), losses)
    assert np.array_equal(play(learner_for("bregman++", losses, domain), losses), trace.decisions)
    assert trace.losses == pytest.approx(losses.values(trace.decisions))
    assert trace.gradients == pytest.approx(losses.gradients(trace.decisions))


@pytest.mark.parametrize("method", ["anytime", "correct++"])
def test_turns_for_progress_change_nothing(method, monkeypatch):
    losses, told = some_losses("squared", 20), []
    trace = run(learner_for(method, losses, BALL), losses, record=True)
    monkeypatch.setattr("unigrad.kernel.engine._WORK_BETWEEN_TURNS", 1)
    again = run(learner_for(method, losses, BALL), losses, record=True, progress=told.append)
    assert_same_trace(again, trace)
    assert told == list(range(1, 21))


@pytest.mark.parametrize("rounds", [1, 2, 3, 7, 8, 9, 16])
def test_the_anytime_record_shows_each_pair_joining_at_a_power_of_two(rounds):
    losses, box = some_losses("squared", 16), DOMAINS["box"]
    record = run(learner_for("anytime", losses, box), losses[:rounds], record=True).record
    longer = run(learner_for("anytime", losses, box), losses, record=True).record
    n = 1 + 2 * rounds.bit_length()
    assert len(record.members) == n
    assert record.weights.shape == (rounds, n)
    for name in ("weights", "base_decisions", "base_anchors", "rates", "log_potentials"):
        ours = getattr(record, name)
        assert np.array_equal(ours, getattr(longer, name)[: len(ours), :n], equal_nan=True), name
    for i, member in enumerate(record.members[1:], start=1):
        first = round(1 / member.curvature) - 1
        assert not record.weights[:first, i].any()
        assert np.isnan(record.base_decisions[:first, i]).all()
        assert record.weights[first:, i].all()
        assert np.array_equal(record.base_decisions[first, i], box.centre)
        assert record.log_potentials[first, i] == 0


@pytest.mark.parametrize("method", ["bregman++", "bregman", "anytime"])
def test_a_run_stops_at_a_long_gradient_with_the_rounds_before_it_played(method):
    vectors = np.full((10, 3), 0.1)
    vectors[6] = 5
    losses = Linear(vectors)
    stopped, clean = (learner_for(method, losses, BALL, lipschitz=1) for _ in range(2))
    with pytest.raises(ValueError, match=r"round 7 has norm 8\.66"):
        run(stopped, losses)
    run(clean, losses[:6])
    assert snapshot(stopped) == snapshot(clean)


def test_losses_beyond_the_horizon_are_refused_before_any_is_played():
    losses = some_losses("linear", 10)
    learner = learner_for("bregman++", losses, BALL, horizon=9)
    with pytest.raises(ValueError, match="past the horizon"):
        run(learner, losses)
    assert learner.rounds == 0


def test_a_smoothness_below_the_losses_own_is_refused_where_it_matters():
    losses = some_losses("logistic", 10)
    low = {"smoothness": 0.99 * losses.smoothness(BALL)}
    with pytest.raises(ValueError, match="beyond smoothness="):
        run(learner := learner_for("bregman++", losses, BALL, **low), losses)
    assert learner.rounds == 0
    kinked = some_losses("hinge", 10)
    assert run(learner_for("bregman++", kinked, BALL, **low), kinked).rounds == 10
    assert run(learner_for("bregman++", losses, BALL, preset="practical", **low), losses).rounds
    assert run(learner_for("ogd", losses, BALL, **low), losses).rounds


@pytest.mark.parametrize("method", ["bregman++", "anytime"])
def test_ctrl_c_at_any_line_leaves_the_learner_at_its_round(method):
    losses = some_losses("logistic", 5)
    honest = learner_for(method, losses, BALL)
    states = [
        snapshot(honest),
        *(run(honest, losses[t : t + 1]) and snapshot(honest) for t in range(5)),
    ]

    def interrupt(frame, event, _):
        nonlocal left
        if Path(frame.f_code.co_filename).name not in ("learner.py", "loop.py"):
            return None
        if (left := left - (event == "line")) == 0:
            raise KeyboardInterrupt
        return interrupt

    reached = set()
    for lines in itertools.count(1):
        left, learner = lines, learner_for(method, losses, BALL)
        sys.settrace(interrupt)
        try:
            run(learner, losses)
            break
        except KeyboardInterrupt:
            reached.add(learner.rounds)
        finally:
            sys.settrace(None)
        assert snapshot(learner) == states[learner.rounds]
    assert {0, 5} <= reached


def peak_memory(method, losses):
    learner = learner_for(method, losses, BALL, horizon=2**17)
    tracemalloc.start()
    try:
        trace = run(learner, losses, record="totals")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert trace.rounds == len(losses)
    assert trace.decisions.size == 0
    return peak


@pytest.mark.parametrize("method", ["bregman++", "anytime", "ogd"])
def test_totals_need_no_memory_that_grows_with_the_rounds(method):
    losses = some_losses("logistic", 101_000)
    peak_memory(method, losses[:10])  # compiles
    growth = peak_memory(method, losses) - peak_memory(method, losses[:1000])
    assert growth < 100_000  # under a byte a round


class Descent:
    """A user's own learner, which hands out its own array."""

    def __init__(self):
        self.x = np.zeros(3)

    def predict(self):
        return self.x

    def update(self, gradient):
        self.x -= 0.1 * gradient


def test_any_object_with_predict_and_update_can_be_run():
    losses, told = some_losses("linear", 5), []
    trace = run(Descent(), losses, progress=told.append)
    assert trace.decisions[1:] == pytest.approx(-0.1 * losses.vectors.cumsum(axis=0)[:-1])
    assert trace.total == pytest.approx(losses.values(trace.decisions).sum())
    assert run(Descent(), losses, record="totals").total == trace.total
    assert (trace.gradient_queries, told) == (5, [5])


def test_a_trace_becomes_a_frame():
    trace = run(Descent(), some_losses("linear", 5))
    frame = trace.to_frame()
    assert list(frame.columns) == ["loss", "cumulative_loss", "x1", "x2", "x3"]
    assert frame.loc[5, "cumulative_loss"] == pytest.approx(trace.total)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: run(Descent(), np.ones((5, 3))), "unigrad.losses"),
        (lambda f: run(object(), f), "predict and update"),
        (lambda f: run(Descent(), f, record=True), "unigrad.make"),
        (lambda f: run(Descent(), f, record="all"), "record"),
        (lambda f: run(Descent(), f, progress=True), "progress"),
        (lambda f: run(Descent(), Linear(np.ones((5, 2)))), "decision of round 1"),
        (lambda f: run(unigrad.make("ogd", unigrad.Ball(2), lipschitz=9), f), "dimensions"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(some_losses("linear", 5))


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize("record", [1, np.True_])
def test_what_equals_true_records(record, engine):
    learner = unigrad.make("ogd", unigrad.Ball(2), lipschitz=2, engine=engine)
    assert run(learner, Linear(np.ones((5, 2))), record=record).record.weights.shape == (5, 1)
