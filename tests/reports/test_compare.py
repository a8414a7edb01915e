import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import reports
import unigrad
from adversaries import Arena, sequence
from unigrad.losses import Hinge, Linear

pytestmark = pytest.mark.usefixtures("home")


def noise(rounds, seed):
    return Linear(np.random.default_rng(seed).uniform(-0.5, 0.5, (rounds, 2)))


class Still:
    def __init__(self, domain):
        self.predict, self.update = lambda: domain.centre, lambda gradient: None


def compare(learners, family=noise, sizes=(8, 64), seeds=3, **options):
    return reports.compare(learners, family, sizes, seeds, jobs=1, **options)


def test_the_regrets_are_those_of_a_closed_form_and_of_a_plain_loop():
    frame = compare({"still": Still, "OGD": "ogd"}, lipschitz=1.0).to_frame()
    assert list(frame) == ["method", "size", "seed", "regret"] and len(frame) == 12
    for method, size, seed, regret in frame.itertuples(index=False):
        losses, ball = noise(size, seed), unigrad.Ball(2)
        learner = unigrad.make("ogd", ball, lipschitz=1.0)
        paid = 0 if method == "still" else unigrad.run(learner, losses).total
        assert regret == pytest.approx(paid + np.linalg.norm(losses.gradients(ball.centre).sum(0)))


def test_the_figure_and_the_table_have_students_interval(tmp_path):
    found = compare({"50% <b>": Still})
    regrets = found.to_frame().query("size == 64").regret
    low, high = stats.t.interval(0.95, 2, regrets.mean(), stats.sem(regrets))
    (bars,) = found.plot().axes[0].collections
    assert bars.get_segments()[1][:, 1] == pytest.approx([low, high])
    text = found.to_latex(tmp_path / "table.tex")
    assert f"{regrets.mean():.1f} $\\pm$ {(high - low) / 2:.1f}" in text and r"50\%" in text
    assert (tmp_path / "table.tex").read_text() == text
    assert "<b>" not in found._repr_html_() and "<img" in found._repr_html_()


def test_one_seed_gives_no_interval():
    found = compare(["ogd"], seeds=[7])
    assert "pm" not in found.to_latex() and not found.plot().axes[0].collections


def test_an_instance_brings_its_domain_and_a_kink_is_played():
    arena = Arena(unigrad.Simplex(3), "strongly-convex")
    signs = compare(["ogd-sc", Still], lambda T, seed: sequence("rademacher", arena, T, seed=seed))
    assert set(signs.to_frame().method) == {"ogd-sc", "Still"}
    hinge = compare(["bregman++"], lambda T, seed: Hinge(np.ones((T, 1)), np.ones(T)))
    assert (hinge.to_frame().regret >= 1).all()  # The first round is played at 0.


@pytest.mark.slow
def test_a_script_with_its_own_functions_gets_the_same_on_several_workers(tmp_path):
    script = """
import numpy as np, reports, unigrad
class Mine:
    def __init__(self, domain, seed):
        self.rng = np.random.default_rng(seed)
    def predict(self):
        return self.rng.uniform(-1, 1, 1)
    def update(self, gradient):
        pass
family = lambda T, seed: unigrad.losses.Linear(np.ones((T, 1)))
one, two = (reports.compare({"mine": Mine}, family, [4, 8], 2, jobs=n).runs for n in (1, 2))
assert one == two and len({run.regret for run in one}) == 4
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_changed_learner_is_not_recalled(tmp_path):
    def from_a_file():
        return Still(unigrad.Box([0, 0], [float(Path(file).read_text()), 0.5]))

    found, file = [], str(tmp_path / "width")
    for width in ("0.25", "0.5"):
        Path(file).write_text(width)
        found.append(compare([from_a_file]))
    assert found[0] != found[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"learners": ["sgd"]}, "no method 'sgd'"),
        ({"learners": {}}, "at least one learner"),
        ({"learners": [lambda: 1, lambda: 2]}, "one name"),
        ({"learners": {"far": lambda: Still(unigrad.Box([5, 5], [6, 6]))}}, "far failed at size 8"),
        ({"family": lambda T, seed: np.ones((T, 2))}, "must return losses"),
        ({"sizes": ["long"]}, "sizes"),
        ({"seeds": 0}, "seeds"),
        ({"lipschitz": 0.01}, "the losses have G"),
        ({"domain": unigrad.Ball(3)}, "dimension"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        compare(**{"learners": ["ogd"]} | changes)
