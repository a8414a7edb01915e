"""Regret of the `practical` preset over the specialist's, on the data it was tuned on and the rest.

    python -m benchmarks.practical            the table of ratios
    python -m benchmarks.practical --tune M   search for method M's constants on the tuning problems

The paper's files are found through UNIGRAD_DATA.
"""

import math

import numpy as np
import typer
from scipy.optimize import differential_evolution
from scipy.stats import gmean

from tests.corpus.real_problems import PAPER, problems, total
from unigrad.arrays import Array

TUNING = ("generated-3", "generated-8", "svmguide1")
HELD_OUT = ("ijcnn1", "skin", "breast-cancer", "wine")


def tune(method: str) -> None:
    """Differential evolution over powers of two, each a factor on the preset's constant."""
    own = ["c0", "bias"] if method.startswith("correct") else ["boost", "span"]
    names = ["kappa", "lambda_unit", "alpha_unit", "step_scale", "variation_floor", *own]
    cases = list(problems(TUNING))

    def cost(exponents: Array) -> float:
        ratios = []
        for _, problem, best, specialist in cases:
            now = problem.learner(method, preset="practical").setting.constants
            trial = {n: getattr(now, n) * 2.0**e for n, e in zip(names, exponents, strict=True)}
            ratios.append((total(problem, method, preset="practical", **trial) - best) / specialist)
        # The floor keeps one lucky problem from deciding, and the worst counts twice.
        logs = np.log(np.maximum(ratios, 0.1))
        return float(logs.mean() + 0.2 * logs.max())

    box = [(-4, 4)] * len(names)
    found = differential_evolution(
        cost, box, x0=np.zeros(len(box)), integrality=True, popsize=2, maxiter=12, rng=0
    )
    print(dict(zip(names, found.x.tolist(), strict=True)), "cost", found.fun)


def main(tune_method: str = typer.Option("", "--tune")) -> None:
    if tune_method:
        return tune(tune_method)
    columns = [
        (m, p) for m in ("bregman++", "anytime", "correct++") for p in ("theory", "practical")
    ]
    print(f"{'':26}{'specialist':>11}" + "".join(f"{m + ' ' + p[:4]:>16}" for m, p in columns))
    rows = []
    for name, problem, best, specialist in problems(TUNING + HELD_OUT):
        ratios = [(total(problem, m, preset=p) - best) / specialist for m, p in columns]
        rows.append((name, ratios))
        cells = "".join(f"{ratio:16.2f}" for ratio in ratios)
        print(f"{name + ' ' + problem.loss:26}{specialist:11.1f}{cells}")
    for title, names in (("tuning", TUNING), ("held out", HELD_OUT)):
        table = np.array([ratios for name, ratios in rows if name in names])
        means = [gmean(column) if column.min() > 0 else math.nan for column in table.T]
        print(f"{title + ', geometric mean':37}" + "".join(f"{m:16.2f}" for m in means))
        print(f"{title + ', worst':37}" + "".join(f"{m:16.2f}" for m in table.max(axis=0)))
    nine = [problem for _, problem, _, _ in problems(PAPER)]
    apart = max(abs(total(p, "correct++") - total(p, "correct++", centred=False)) for p in nine)
    print(f"On the paper's nine, centring moves the regret of correct++ by at most {apart:.2g}.")
    return None


if __name__ == "__main__":
    typer.run(main)
