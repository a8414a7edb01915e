"""The kernel and the reference give the same decisions and the same record."""

import copy
import dataclasses
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, target
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import unigrad
from adversaries.strategies import instances
from tests.unigrad.problems import DOMAINS, as_custom, learner_for, snapshot, some_losses
from unigrad.methods.presets import presets_of

ENGINES = "compiled", "numpy"
SEEDED = {"derandomize": True, "database": None, "deadline": None}
# With its theorem's constants, Correct hardly moves.
SMALL = {"c0": 0.5, "gamma_top": 0.4, "gamma_mid": 0.7, "kappa": 1.5}


def difference(one, other):
    """The largest between two traces, relative where a number is above 1."""
    assert (one.record.members, one.record.scale) == (other.record.members, other.record.scale)
    assert one.gradient_queries == other.gradient_queries
    names = [field.name for field in dataclasses.fields(unigrad.Record)][3:]
    pairs = [(getattr(one.record, name), getattr(other.record, name)) for name in names]
    pairs += [(getattr(one, n), getattr(other, n)) for n in ("decisions", "losses", "gradients")]
    for a, b in pairs:
        assert np.array_equal(np.isnan(a), np.isnan(b))
    return max(np.nanmax(abs(a - b) / np.maximum(1, abs(a)), initial=0) for a, b in pairs)


def traces(method, losses, domain, **options):
    learners = (learner_for(method, losses, domain, engine=e, **options) for e in ENGINES)
    return [unigrad.run(learner, losses, record=True) for learner in learners]


def forms():
    for name, method in unigrad.METHODS.items():
        for preset in presets_of(name):
            yield pytest.param(name, {"preset": preset}, id=f"{name}-{preset}")
        if method.corrects:
            yield pytest.param(name, SMALL, id=f"{name}-small")


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize(("method", "options"), list(forms()))
def test_the_records_agree(method, options, shape):
    kernel, reference = traces(
        method, some_losses("quadratic", 200, seed=1), DOMAINS[shape], **options
    )
    assert difference(kernel, reference) < 1e-9 < np.ptp(kernel.decisions, axis=0).max() / 1000


@pytest.mark.parametrize("name", [*SMALL, "bias", "surrogate", "step_scale", "lambda_unit"])
def test_a_thousandth_more_of_a_constant_would_be_noticed(name):
    losses, ball = some_losses("quadratic", 50, seed=1), DOMAINS["ball"]
    usual = getattr(learner_for("correct++", losses, ball, **SMALL).setting.constants, name)
    kernel, _ = traces("correct++", losses, ball, **SMALL)
    _, other = traces("correct++", losses, ball, **SMALL | {name: 1.001 * usual})
    assert np.abs(kernel.decisions - other.decisions).max() > 1e-8


@settings(max_examples=100, **SEEDED)
@given(instance=instances(), method=st.sampled_from(list(unigrad.METHODS)))
def test_they_agree_on_any_instance(instance, method):
    domain, losses = instance.domain, instance.losses[:24]
    kernel, reference = traces(method, losses, domain, lipschitz=instance.lipschitz)
    target(apart := float(difference(kernel, reference)))
    assert apart < 1e-9


@pytest.mark.parametrize("method", ["anytime", "correct"])
def test_losses_in_python_give_the_same_record(method):
    losses, box = some_losses("logistic", 20), DOMAINS["box"]
    usual, _ = traces(method, losses, box)
    for trace in traces(method, as_custom(losses, box), box):
        assert difference(usual, trace) < 1e-9


class Twins(RuleBasedStateMachine):
    """One learner on each engine is refused, saved and copied. A third only learns."""

    @initialize(
        method=st.sampled_from(list(unigrad.METHODS)),
        shape=st.sampled_from(list(DOMAINS)),
        preset=st.sampled_from(["theory", "practical"]),
    )
    def make(self, method, shape, preset):
        given = {"horizon": 9, "lipschitz": 2.0, "smoothness": 0.0, "curvature": 0.3}
        self.plain, *self.twins = (
            unigrad.make(method, DOMAINS[shape], preset=preset, engine=engine, **given)
            for engine in ("numpy", *ENGINES)
        )

    @rule(gradient=st.lists(st.integers(-8, 8), min_size=3, max_size=3))
    def update(self, gradient):
        for learner in (self.plain, *self.twins):
            if learner.rounds == learner.setting.horizon:
                with pytest.raises(ValueError, match="past the horizon"):
                    learner.update(lambda x: np.zeros(3))
            else:
                learner.update(lambda x: np.divide(gradient, 8))

    @rule(bad=st.sampled_from([[0, 0], [3, 0, 0], [0, np.nan, 0]]), place=st.integers(0, 2))
    def refuse(self, bad, place):
        for learner in self.twins:
            before = snapshot(learner)
            answers = iter([[1, 0, 0]] * (0 if learner.one_gradient else place) + [bad])
            with pytest.raises(ValueError, match=r"gradient of round|past the horizon"):
                learner.update(lambda x, answers=answers: next(answers))
            assert snapshot(learner) == before

    @rule(way=st.sampled_from(["save", "pickle", "load a pickle", "copy"]))
    def store(self, way):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "learner")
            for k, learner in enumerate(self.twins):
                file.write_bytes(pickle.dumps(learner))
                if way == "save":
                    unigrad.save(learner, file)
                again = pickle.loads(file.read_bytes()) if way == "pickle" else unigrad.load(file)
                self.twins[k] = copy.deepcopy(learner) if way == "copy" else again
                assert self.twins[k].engine == ENGINES[k]

    @invariant()
    def they_play_alike(self):
        kernel, reference = self.twins
        assert kernel.rounds == reference.rounds == self.plain.rounds
        assert np.array_equal(reference.predict(), self.plain.predict())
        assert np.abs(kernel.predict() - reference.predict()).max() < 1e-9


TestTwins = Twins.TestCase
TestTwins.settings = settings(max_examples=60, stateful_step_count=25, **SEEDED)
