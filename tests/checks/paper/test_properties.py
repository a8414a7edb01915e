"""The one-round steps under Hypothesis, and what it makes of planted bugs."""

import dataclasses
import re

import numpy as np
import pytest

from checks import Claim, verify
from checks.paper import claims
from checks.paper.properties import assert_on_instances
from unigrad import base, meta, surrogates

BUGS = {
    "clock one round late": (
        base.InverseTimeDescent,
        "eta",
        property(lambda self: 2 / (self.kappa + self.curvature * (self.t + 1))),
    ),
    "U grows twice as fast": (
        base.NewtonStep,
        "U",
        property(lambda self: self.ridge[..., None] * np.eye(self.domain.dim) + 2 * self.outer),
    ),
    "surrogate of the wrong sign": (
        surrogates.StronglyConvex,
        "__call__",
        lambda self, g, x, own: g - 2 * self.coefficient * (own - x),
    ),
    "weights ignore the potentials": (
        meta.Prod,
        "weights",
        lambda self, m: self.eps / self.eps.sum(),
    ),
}


def planted(name, monkeypatch):
    monkeypatch.setenv("UNIGRAD_ENGINE", "numpy")
    monkeypatch.setattr(*BUGS[name])
    rule = "prod" if BUGS[name][0] is meta.Prod else "mirror-descent"
    return claims(f"one-round/{rule}/bregman++")[0]


def without_examples(claim):
    about = dataclasses.replace(claim.about, examples=())
    return Claim(claim.name, claim.function, about, claim.inputs)


@pytest.mark.parametrize("claim", claims("one-round"), ids=str)
def test_the_steps_hold_on_drawn_losses(claim):
    assert_on_instances(claim, cases=30)


@pytest.mark.slow
@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_found_and_shrunk_to_a_few_rounds(name, monkeypatch):
    with pytest.raises(AssertionError, match="with T = ") as failure:
        assert_on_instances(without_examples(planted(name, monkeypatch)))
    assert int(re.search(r"with T = (\d+)", str(failure.value))[1]) <= 4


def test_a_stored_witness_is_tried_first(monkeypatch, tmp_path):
    claim = planted("clock one round late", monkeypatch)
    assert verify(claim, witnesses=tmp_path).verdict == "refuted"
    with pytest.raises(AssertionError, match="on Scenario"):
        assert_on_instances(without_examples(claim), cases=1, witnesses=tmp_path)
