"""The machine code, and so every bit of a result, is the same whatever was compiled first."""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import DOMAINS, learner_for, play, some_losses
from unigrad import kernel
from unigrad.kernel import compiler, loop
from unigrad.kernel.compiler import steps

LOSSES = some_losses("logistic-l2", 20)


def someone_elses_code():
    def reckless(x, n):
        return max(x**2, x) + min(x, 1.0) + min(n, 3) + int(x)

    numba.njit(fastmath=True, error_model="numpy")(reckless)(1.0, 2)


STEPS = {
    "learner": lambda: learner_for("ogd", LOSSES, DOMAINS["ball"]),
    "loop": lambda: unigrad.run(learner_for("ogd", LOSSES, DOMAINS["ball"]), LOSSES),
    "loss": lambda: (LOSSES.value(0, np.ones(3)), LOSSES.gradient(0, np.ones(3))),
    "experts": lambda: learner_for("game", LOSSES, DOMAINS["box"]),
    "foreign": someone_elses_code,
}


def arithmetic_of(entry):
    """A digest of each operation on floats, with its fast-math flags, in the optimised code."""
    (code,) = entry.inspect_llvm().values()
    operations = re.findall(r"= (f(?:add|sub|mul|div|neg|cmp) [^%]*)", code)
    return hashlib.sha256("".join(operations).encode()).hexdigest()


def built_in(order):
    found, build = {}, steps.built

    def watched(rule, layouts):
        made = build(rule, layouts)
        if (name := f"{rule.__name__}{layouts}") not in found:
            found[name] = arithmetic_of(made[1])
        return made

    steps.built = watched
    for step in order:
        STEPS[step]()
    entries = (loop._play, kernel.round_value)
    found |= {entry.__name__: arithmetic_of(entry) for entry in entries}
    for method in unigrad.METHODS:
        for shape, domain in DOMAINS.items():
            whole = unigrad.run(learner_for(method, LOSSES, domain), LOSSES).decisions
            by_hand = play(learner_for(method, LOSSES, domain), LOSSES)
            assert whole.tobytes() == by_hand.tobytes(), (method, shape)
            found[f"{method} on a {shape}"] = whole.tobytes().hex()
    return found


@pytest.mark.slow
def test_two_orders_of_compiling_give_the_same_code_and_the_same_bits(tmp_path):
    orders = [
        ["learner", "loop", "loss", "experts"],
        ["foreign", "experts", "loss", "learner", "loop"],
    ]
    code = f"import json, {__name__} as here; print(json.dumps(here.built_in({{}})))"
    builds = [
        subprocess.Popen(
            [sys.executable, "-c", code.format(order)],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"UNIGRAD_CACHE": str(tmp_path / order[0]), "NUMBA_DISABLE_JIT": "0"},
            stdout=subprocess.PIPE,
        )
        for order in orders
    ]
    first, second = (json.loads(build.communicate()[0]) for build in builds)
    assert first == second and len(set(first.values())) > 60


def test_a_vectorised_rule_may_not_call_a_builtin_that_would_inherit_its_flags():
    with pytest.raises(TypeError, match="calls max"):
        compiler.vectorised(lambda a, b: max(a, b))


@pytest.mark.parametrize(("method", "dim"), [("correct++", 3), ("oons", 21), ("oogd", 301)])
@pytest.mark.parametrize("shape", ["ball", "simplex"])
def test_the_decisions_do_not_depend_on_where_the_arrays_lie(method, dim, shape):
    losses, found, litter = some_losses("logistic-l2", 12, dim), set(), []
    domain = unigrad.Ball(dim, 0.05) if shape == "ball" else unigrad.Simplex(dim)
    for size in range(1, 60):
        litter.append(np.zeros(size))  # moves what is allocated next
        learner = learner_for(method, losses, domain, kappa=1.0)
        found.add(unigrad.run(learner, losses).decisions.tobytes())
    assert len(found) == 1
