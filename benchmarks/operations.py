"""How far a round is from the limit that its count of operations sets, and its machine code.

    python -m benchmarks.operations

The count is of the additions, multiplications and fused multiply-adds that one round really does
in lanes, spare lanes included. It is taken from the same rules, run as Python on numbers that
count. A multiplication whose result is next added to something counts once with that addition. The
limit is the count at the pace of a large matrix product on one core. It leaves out divisions,
square roots and comparisons, and counts an exponential as its 18 such operations, or 6 if all its
lanes are near 0.
"""

import json
import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import unigrad
from benchmarks.rounds import domain_of, examples, learner_for
from unigrad.kernel.compiler import states, steps

SIZES, SAMPLES = {1: 2**16, 4: 2**16, 22: 2**13, 100: 2**10}, 4


class Counting(np.ndarray):
    count, product = 0, False

    def __array_ufunc__(self, ufunc: Any, method: str, *given: Any, out: Any = None, **more: Any):
        plain = [np.asarray(a) if isinstance(a, Counting) else a for a in given]
        result = getattr(ufunc, method)(*plain, **more)
        if not np.ndim(result):
            return result
        fused = any(getattr(a, "product", False) for a in given)
        cost = {"add": not fused, "subtract": not fused, "multiply": 1, "square": 1}
        if ufunc is np.exp:
            cost["exp"] = 18 if np.any((abs(plain[0]) > 1 / 128) & (plain[0] >= -708)) else 6
        Counting.count += cost.get(ufunc.__name__, 0) * result.size
        result = result.view(Counting)
        result.product = ufunc.__name__ in ("multiply", "square")
        return result


def count_rounds() -> None:
    """In a process without the compiler: the mean count of a round of each learner on its input."""
    fetch = states.Stack.__getitem__

    def counted(self: Any, index: Any) -> Any:
        found = fetch(self, index)
        return found.view(Counting) if found.ndim == 1 else found

    learners = pickle.load(sys.stdin.buffer)
    states.Stack.__getitem__, Counting.count = counted, 0
    for learner, losses in learners:
        unigrad.run(learner, losses, record="totals")
    print(json.dumps(Counting.count / len(learners)))


def one_case(method: str, dim: int, rounds: int, peak: float) -> None:
    losses, learner = examples(dim, rounds), learner_for(method, domain_of("ball", dim))
    unigrad.run(learner_for(method, learner.domain), losses[:1])
    sampled, spent, piece = [], 0.0, rounds // SAMPLES
    for first in range(0, rounds, piece):
        for part in (
            losses[first : first + piece // 2],
            losses[first + piece // 2 : first + piece],
        ):
            middle = pickle.loads(pickle.dumps(learner)), part[:1]
            start = time.process_time()
            unigrad.run(learner, part, record="totals")
            spent += time.process_time() - start
        sampled.append(middle)
    command = [sys.executable, "-c", "from benchmarks.operations import count_rounds as f; f()"]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    count = json.loads(subprocess.check_output(command, input=pickle.dumps(sampled), env=plain))
    took, limit = spent / rounds * 1e6, count / peak * 1e6
    print(
        f"{method:10} d = {dim:3}: {count:11,.0f} operations, limit {limit:6.2f} µs, "
        f"took {took:6.2f} µs, {limit / took:.0%} of the peak"
    )


def instructions() -> None:
    """In a process with an empty cache: the arithmetic in each step's x86 machine code."""
    build, seen = steps.built, {}

    def watched(rule: Any, layouts: Any) -> Any:
        made = seen[rule.__name__] = build(rule, layouts)
        return made

    steps.built = watched
    for method in ("bregman++", "correct++"):
        learner_for(method, domain_of("ball", 4))
    for name, (_, function) in seen.items():
        (code,) = function.inspect_asm().values()
        found = re.findall(r"\bv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])d\s(.*)", code)
        wide = [text for kind, text in found if kind == "p" and re.search("[yz]mm", text)]
        register = "zmm" if any("zmm" in text for text in wide) else "ymm"
        print(f"{name:20}{len(wide):4} on {register} vectors, {len(found) - len(wide):3} others")


def main() -> None:
    square, times = np.ones((1500, 1500)), []
    for _ in range(5):
        start = time.process_time()
        square @ square
        times.append(time.process_time() - start)
    peak = 1500**3 / min(times)
    print(f"peak of one core, by a large matrix product: {peak / 1e9:.0f} G multiply-adds a second")
    for dim, rounds in SIZES.items():
        for method in ("bregman++", "correct++"):
            one_case(method, dim, rounds, peak)
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", "from benchmarks.operations import instructions as f; f()"]
        subprocess.run(command, env=os.environ | {"UNIGRAD_CACHE": cache}, check=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
