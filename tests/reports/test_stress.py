import json
from pathlib import Path

import pytest

SHORT = ("--rounds", 8, "--evaluations", 80, "--jobs", 1)
LEARNER = """
import numpy as np

class Descent:
    def __init__(self, domain):
        self.domain, self.x = domain, np.zeros(domain.dim)

    def predict(self):
        return self.x

    def update(self, gradient):
        self.x = {keep}(self.x - 0.4 * gradient)
"""


def test_the_regret_lies_between_the_bounds_and_replays(unigrad):
    (found,) = unigrad.json("stress", "--method", "bregman++", "--variation", 5, *SHORT)["results"]
    assert found["lower_bound"] <= found["regret"] <= found["bound"]
    assert found["variation"] <= 5
    again = unigrad.json("replay", found["witness_file"])
    assert again["reproduced"]
    assert again["regret"] == pytest.approx(found["regret"])


def test_no_bound_is_claimed_for_other_constants_or_methods(unigrad):
    methods = ("--method", "bregman++", "--method", "ogd-sc")
    words = ("stress", *methods, "--preset", "practical", "--class", "strongly-convex", *SHORT)
    assert [found["bound"] for found in unigrad.json(*words)["results"]] == [None, None]


def test_a_regret_beyond_the_bound_fails(unigrad, monkeypatch):
    monkeypatch.setattr("reports.studies.attacks.regret_bound", lambda *_: 0.5)
    done = unigrad("stress", "--method", "bregman++", *SHORT, "--out", "page", status=1)
    assert "exceeds the theorem's bound" in done.stdout
    assert "exceeds its theorem" in Path("page/index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_users_learner_that_leaves_the_domain_is_a_finding(unigrad):
    method = ("--method", "mine.py:Descent")
    Path("mine.py").write_text(LEARNER.format(keep=""))
    (found,) = unigrad.json("stress", *method, *SHORT, status=1)["results"]
    assert "In round 4" in found["finding"]
    assert "never runs a Python file" in unigrad.refusal("replay", found["witness_file"])
    assert unigrad.json("replay", found["witness_file"], *method, status=1)["reproduced"]

    Path("mine.py").write_text(LEARNER.format(keep="self.domain.project"))
    assert unigrad.json("replay", found["witness_file"], *method)["finding"] is None
    assert unigrad.json("stress", *method, *SHORT)["results"][0]["finding"] is None


def test_a_witness_that_ends_differently_fails(unigrad):
    (found,) = unigrad.json("stress", "--method", "ogd", "--domain", "box", *SHORT)["results"]
    path = Path(found["witness_file"])
    path.write_text(json.dumps(json.loads(path.read_text()) | {"regret": 1e3}))
    assert "does not end as recorded" in unigrad("replay", path, status=1).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--method", "sgd"], "There is no method 'sgd'"),
        (["--method", "absent.py:make"], "absent.py cannot be read"),
        (["--method", "ogd", "--variation", "-1"], "variation"),
        (["--method", "ogd", "--class", "concave"], "--class"),
        (["--method", "ogd", "--class", "experts", "--domain", "ball"], "on a Simplex"),
        (["--method", "ogd", "--class", "exp-concave", "--smoothness", "0.4"], "L = 0.5"),
        (["--method", "ogd", "--score", "dynamic"], "--path-length"),
        (["--method", "ogd", "--interval-length", "3"], "--score interval"),
        (["--method", "ogd", "--timeout", "nan"], "timeout"),
        (["--method", "ogd", "--rounds", "1000000000", "--dim", "1000"], "of memory"),
    ],
)
def test_bad_input_is_named(unigrad, words, message):
    assert message in unigrad.refusal("stress", *words)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("deed", "message"),
    [
        ("__import__('sys').exit", "called sys.exit"),
        ("(lambda x: __import__('time').sleep(999))", "within 0.5 s"),
    ],
)
def test_an_exit_or_a_hang_in_a_worker_is_a_finding(unigrad, deed, message):
    method = ("--method", "mine.py:Descent")
    Path("mine.py").write_text(LEARNER.format(keep=deed))
    (found,) = unigrad.json("stress", *method, *SHORT, "--timeout", 0.5, status=1)["results"]
    assert message in found["finding"] and "(mine.py, line 12)" in found["finding"]
    assert unigrad.json("replay", found["witness_file"], *method, status=1)["reproduced"]


@pytest.mark.slow
def test_a_learner_that_ends_its_process_does_not_pass(unigrad):
    Path("mine.py").write_text(LEARNER.format(keep="(lambda x: __import__('os')._exit(0))"))
    assert "ended its process" in unigrad.refusal("stress", "--method", "mine.py:Descent", *SHORT)


def test_a_random_learner_that_leaves_the_domain_on_purpose(unigrad):
    method = ("--method", "mine.py:Descent")
    Path("mine.py").write_text(LEARNER.format(keep="np.random.default_rng().normal"))
    shown = " ".join(unigrad("stress", *method, *SHORT, "--unconstrained").stdout.split())
    assert "95% interval" in shown and "no seed fixes" in shown and "GDT" not in shown


def test_the_learner_and_its_bound_get_the_stated_smoothness(unigrad):
    words = ("stress", "--method", "bregman++", "--class", "strongly-convex", *SHORT)
    true, told = (unigrad.json(*words, *more)["results"][0] for more in ([], ["--smoothness", 9]))
    assert (true["smoothness"], told["smoothness"]) == pytest.approx((0.5, 9))
    assert told["bound"] > true["bound"] and told["regret"] != true["regret"]
    assert unigrad.json("replay", told["witness_file"])["reproduced"]


def test_expert_advice(unigrad):
    words = ("--method", "bregman++", "--class", "experts", "--dim", 4, *SHORT)
    (found,) = unigrad.json("stress", *words)["results"]
    assert found["lower_bound"] <= found["regret"] <= found["trivial_bound"] == 8
    assert unigrad.json("replay", found["witness_file"])["reproduced"]


@pytest.mark.parametrize("words", [["dynamic", "--path-length", 3], ["interval"]])
def test_another_regret(unigrad, words):
    (found,) = unigrad.json("stress", "--method", "ogd", *SHORT, "--score", *words)["results"]
    assert found["score"] >= found["regret"] - 1e-9
    assert f"{words[0].capitalize()} regret" in unigrad("replay", found["witness_file"]).stdout


def test_a_replay_fails_once_the_regret_is_worse_than_recorded(unigrad):
    source = """
class Mine:
    def __init__(self, domain):
        self.x = domain.centre
    def predict(self):
        return self.x
    def update(self, gradient):
        self.x = {} * gradient
"""
    Path("mine.py").write_text(source.format(0))
    words = "--method", "mine.py:Mine"
    (found,) = unigrad.json("stress", *words, "--rounds", 30, "--evaluations", 40)["results"]
    assert found["story"] == "The sequence pushes one way for 30 rounds."
    for factor, status in ((0, 0), (-0.5, 0), (0.5, 1)):
        Path("mine.py").write_text(source.format(factor) + "#" * (9 * status))
        shown = unigrad("replay", found["witness_file"], *words, status=status).stdout
        assert ("It is worse" in shown) == bool(status)
