"""Cases share work only where it is certain to be the same."""

import itertools
import json

import pytest

from adversaries import CLASSES, Arena
from checks import Inequality, claim, verify
from checks.rates import DIALS, Player, against_level, against_rounds
from checks.rates.battery import BATTERY, FAMILIES
from checks.rates.measuring import measure
from checks.sharing import kept_by, shared
from checks.sweep.store import Answers
from unigrad import Ball

JOBS = """
import os, pathlib
from checks.sharing import shared

def square(n, name, edit=False):
    def work():
        with open(os.environ["CALLS"], "a") as log:
            log.write(f"{n}\\n")
        if edit:
            pathlib.Path("reports/new.py").touch()
        return n * n
    return shared(["square", n], work)
"""


@pytest.fixture
def squares(project):
    """Runs a sweep in which two cases ask for each square, and tells which were worked out."""
    for place in ("reports/squares.py", "mine.py"):
        (project.folder / place).write_text(JOBS)

    def sweep(names, module="reports.squares", complete=True, edit=False, **options):
        before = len(project.calls())
        given = [{"n": n, "name": name, "edit": edit} for name in names for n in (2, 3)]
        cases = f"[Case('{module}:square', one, complete={complete}) for one in {given}]"
        assert project.run(f"show(run_cases({cases}, jobs=1, **{options}))") == [[4, 9] * 2]
        return [int(n) for (n,) in project.calls()[before:]]

    return sweep


@pytest.mark.slow
def test_work_is_done_once_until_it_is_asked_for_afresh_or_the_code_changes(project, squares):
    assert squares("ab") == [2, 3]
    assert squares("cd", apart=True) == []
    assert squares("ab", resume=False) == [2, 3]
    (project.folder / "reports" / "__init__.py").write_text("CHANGED = True")
    assert squares("ab") == [2, 3]


@pytest.mark.slow
@pytest.mark.parametrize("theirs", [{"module": "mine"}, {"complete": False}], ids=str)
def test_a_users_case_neither_gives_nor_takes(squares, theirs):
    assert squares("ab", **theirs) == [2, 3, 2, 3]
    assert squares("cd") == [2, 3]
    assert squares("ef", **theirs) == [2, 3, 2, 3]


def test_work_during_which_the_code_changed_is_not_kept(project, squares):
    assert squares("ab", edit=True) == [2, 3, 2, 3]
    assert not (project.folder / "cache" / "shared").exists()


def test_a_damaged_answer_is_worked_out_again(tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    first = Answers("source", "sweep", True)
    assert first("question", lambda: 1.5) == 1.5
    first.store()
    assert Answers("source", "sweep", True)("question", lambda: 2.5) == 1.5
    (file,) = (tmp_path / "shared").iterdir()
    file.write_text(file.read_text().replace("1.5", "7.5"))
    assert Answers("source", "sweep", True)("question", lambda: 2.5) == 2.5


def test_a_violation_is_confirmed_by_runs_of_its_own():
    sides = iter(range(2, 10**6))

    @claim("fickle")
    def fickle():
        return Inequality(float(shared("side", lambda: next(sides))), 1.0)

    with kept_by(Answers("source", "sweep", False)):
        assert verify(fickle).verdict == "inconclusive"


@pytest.mark.slow
def test_shared_measurements_are_those_that_each_claim_would_make():
    # Each differs from an earlier one in one thing, which in the last three does not matter.
    ogd, smooth = Player("ogd"), Player("bregman++")
    asked = [
        (ogd, "convex", "variation", "short-alternation", 0, "quick"),
        (
            Player("ogd", {"step_scale": 0.5}),
            "convex",
            "variation",
            "short-alternation",
            0,
            "quick",
        ),
        (ogd, "convex", "variation", "short-alternation", 0, "full"),
        (ogd, "convex", "variation", "steady", 0, "quick"),
        (ogd, "strongly-convex", "variation", "short-alternation", 0, "quick"),
        (ogd, "strongly-convex", "rounds", "short-alternation", 0, "quick"),
        (ogd, "convex", "sea", "short-noise", 0, "quick"),
        (ogd, "convex", "sea", "short-noise", 1, "quick"),
        (smooth, "convex", "variation", "short-alternation", 0, "quick"),
        (smooth, "convex", "small-loss", "short-alternation", 0, "quick"),
        (Player("ogd-sc"), "exp-concave", "rounds", "lull-then-strike", 0, "quick"),
        (Player("ogd-sc"), "strongly-convex", "rounds", "lull-then-strike", 0, "quick"),
        (ogd, "exp-concave", "rounds", "lull-then-strike", 0, "quick"),
        (ogd, "strongly-convex", "rounds", "lull-then-strike", 0, "quick"),
        (ogd, "convex", "variance", "short-alternation", 0, "quick"),
        (ogd, "strongly-convex", "small-loss", "short-alternation", 0, "quick"),
    ]
    kept = {}

    def keeper(question, work):
        key = json.dumps(question)
        return json.loads(kept.get(key) or kept.setdefault(key, json.dumps(work())))

    def measured():
        return [
            measure(subject, kind, BATTERY[kind][part], FAMILIES[family], seed, effort)
            for subject, kind, part, family, seed, effort in asked
        ]

    with kept_by(keeper):
        together = measured()
    assert together == measured()
    measurements = [key for key in kept if json.loads(key)[0] != "comparators"]
    assert len(measurements) == len(asked) - 4 and len(kept) > len(measurements)


@pytest.mark.slow
def test_curves_that_share_their_sequences_are_the_same_as_alone():
    arenas = [Arena(Ball(2), kind) for kind in CLASSES]
    arenas += [Arena(Ball(2), "strongly-convex", curvature=0.1), Arena(Ball(2, 0.5))]
    arenas += [Arena(Ball(2), lipschitz=2.0)]

    def curves():
        found = []
        for arena, dial, (method, seed) in itertools.product(
            arenas, DIALS, [("ogd", 0), ("oogd", 0), ("ogd", 1)]
        ):
            found.append(against_level(Player(method), arena, dial, [2, 9], 16, seed))
            found.append(against_rounds(Player(method), arena, dial, 2, [16, 32], seed))
        return found

    with kept_by(Answers("source", "sweep", False)):
        together = curves()
    assert together == curves()
