"""What `verify` does with warnings, threads, memory and pickles."""

import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest
from scipy import integrate, optimize

from checks import About, Inequality, Real, Reals, Size, claim, verify
from checks.engine.search.ledger import Ledger

BRIEF = About(cases=(60, 60))


@claim("cancels", About(cases=(200, 200)), x=Real(1e-100, 1, log=True))
def cancels(x):
    return Inequality((1 - np.cos(x)) / x**2, 0.5)


@pytest.mark.parametrize(
    ("solved", "words"),
    [
        (lambda a: integrate.quad(lambda x: a / x**2, 0, 1)[0], "IntegrationWarning: The integral"),
        (lambda a: optimize.fsolve(lambda x: x * x + a, 1.0)[0], "not making good progress"),
        (lambda a: np.polyfit([1, 1, 1], [0, a, 2], 2)[0], "RankWarning"),
    ],
)
@pytest.mark.parametrize("bound", [-100, 100])
def test_a_case_in_which_a_solver_warns_is_undecided(solved, words, bound):
    result = verify(claim("c", BRIEF, a=Real(1, 2))(lambda a: Inequality(solved(a), bound)))
    assert result.verdict == "inconclusive" and words in result.message


def test_other_warnings_decide_nothing():
    def noisy(a):
        warnings.warn("this solver has a new name", DeprecationWarning, stacklevel=1)
        return Inequality(integrate.quad(lambda x: a * x, 0, 1)[0] - np.exp(np.log(0 * a)), 1)

    assert verify(claim("c", BRIEF, a=Real(1, 2))(noisy)).verdict == "holds"


def test_threads_get_the_same_result_and_leave_the_process_alone():
    def state():
        return list(warnings.filters), warnings.showwarning, flint.ctx.prec

    alone, before = verify(cancels), state()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(verify, [cancels] * 4)) == [alone] * 4
    assert state() == before


def test_a_claim_that_runs_out_of_memory_is_soon_given_up():
    calls = []

    def greedy(x):
        calls.append(x)
        raise MemoryError

    result = verify(claim("c", x=Real(0, 1))(greedy))
    assert result.verdict == "inconclusive" and "MemoryError" in result.message and len(calls) <= 5


def test_few_points_of_a_long_size_are_remembered():
    long = claim("c", a=Reals(Size(1, 10**6), 0, 1))(lambda a: Inequality(a @ a, a.sum()))
    ledger, point = Ledger(long, {}, 100), np.zeros(long.space.width)
    for point[1] in np.linspace(0.1, 0.9, 30):
        ledger.at(point)
    assert ledger.decided == 30 and sum(kept.nbytes for _, kept in ledger.visited) < 1e8
    with pytest.raises(ValueError, match=r"1,000,000,000 numbers.*searched="):
        Reals((Size(1, 10**6), 1000))


def test_a_claim_at_the_top_of_a_module_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(cancels)) is cancels


@pytest.mark.slow
@pytest.mark.parametrize("sent", ["double", "load_claims(__file__)[0]"])
def test_a_claim_of_a_script_or_a_loaded_file_can_be_sent_to_another_process(sent, tmp_path):
    (script := tmp_path / "mine.py").write_text(
        "import sys, cloudpickle; from checks import *\n"
        "@claim('double', x=Real(0, 1))\n"
        "def double(x): return Inequality(2 * x, 1)\n"
        f"if __name__ == '__main__': sys.stdout.buffer.write(cloudpickle.dumps({sent}))"
    )
    stored = subprocess.run([sys.executable, script], capture_output=True, check=True).stdout
    assert pickle.loads(stored)(3).lhs == 6
