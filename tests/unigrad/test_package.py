"""The package as a whole: its imports, its examples, and its rules without the compiler."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import unigrad
from tests.unigrad.problems import DOMAINS, learner_for, some_losses


def output_of(code, **environment):
    root, env = Path(__file__).parents[2], os.environ | environment
    return subprocess.check_output([sys.executable, "-c", code], cwd=root, env=env, text=True)


def all_decisions():
    """A short run of every method in every domain, with a κ that lets Correct move."""
    losses, decisions = some_losses("logistic-l2", 8), []
    for method in unigrad.METHODS:
        for domain in DOMAINS.values():
            learner = learner_for(method, losses, domain, kappa=1.0, c0=1.0)
            decisions.append(unigrad.run(learner, losses).decisions.tolist())
    return decisions


def test_the_rules_give_the_same_decisions_as_plain_python():
    code = (
        f"import inspect, unigrad.kernel.loop; from {__name__} import all_decisions;"
        "assert inspect.isfunction(unigrad.kernel.loop._play); print(all_decisions())"
    )
    plain = json.loads(output_of(code, NUMBA_DISABLE_JIT="1"))
    # Compiled sums are reordered and fused, so the last bits differ.
    assert np.abs(np.array(plain) - all_decisions()).max() < 1e-12


def test_importing_and_learning_load_no_heavy_library():
    code = (
        "import sys, unigrad;"
        "unigrad.make('ogd', unigrad.Ball(1), lipschitz=1).update([1]); print(*sys.modules)"
    )
    assert not {"cvxpy", "sympy", "pandas", "matplotlib"} & set(output_of(code).split())
