"""The regret of Correct on `lull_then_strike`, as printed and centred: the errata's two tables.

Run as `python -m benchmarks.counterexample`. It takes about a minute.
"""

from checks.paper.theorems.counterexample import CURVED, PLAYED, THEOREM_1, THEOREM_3
from checks.paper.theorems.skipping import Lull, played_regret

NEGLIGIBLE = 1e-7


def both(promise, lull):
    regrets = [played_regret(promise.setting(lull, c), lull, NEGLIGIBLE) for c in (False, True)]
    bound = min(promise.on(lull, kind) for kind in CURVED)
    return f"printed {regrets[0]:.3f}, centred {regrets[1]:.3f}, bound {bound:.2f}"


if __name__ == "__main__":
    for label, (promise, lull) in PLAYED.items():
        print(label, lull, both(promise, lull), flush=True)
    for promise, sizes in ((THEOREM_1, (20, 24, 28)), (THEOREM_3, (20, 22, 24, 28, 32, 34))):
        for k in sizes:
            print(promise.method, f"T = 2^{k}:", both(promise, Lull(k, 32 << k // 2)), flush=True)
