"""Published statements that are known to be false, each beside a corrected form.

Each entry says what was read. Most were read in another author's account, and not in the original.
Some are stated for a special case, which is enough to refute them. No witness is given as a hint.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import entr

from checks import (
    Claim,
    Convex,
    Draws,
    Expectation,
    Inequality,
    Input,
    Integer,
    Real,
    Reals,
    Size,
    Weights,
    assume,
    claim,
)


class Erratum(NamedTuple):
    printed: Claim
    corrected: Claim
    source: str
    read: str


ERRATA: dict[str, Erratum] = {}

POSITIVE = Real(0, math.inf, open=True)
D = Size(1)
PROVE2ME = "an account: the notes to its formalisation on prove2.me"


def erratum(source: str, read: str, /, **inputs: Input) -> Callable[[Callable[..., Any]], None]:
    """The function's first argument says whether to state the corrected form."""

    def add(function: Callable[..., Any]) -> None:
        name = function.__name__.replace("_", "-")
        printed = claim(name, **inputs)(functools.partial(function, False))
        corrected = claim(f"{name}/corrected", **inputs)(functools.partial(function, True))
        ERRATA[name] = Erratum(printed, corrected, source, read)

    return add


@erratum(
    "Kingma and Ba, Adam (ICLR 2015), the proof of Theorem 4.1",
    "an account, thalens.org/papers/ml_adam, and the abstract of Reddi, Kale and Kumar",
    g=Reals(Size(2), -1, 1),
    beta=Real(0, 1, open=True),
)
def adam(corrected: bool, g: Any, beta: float) -> Inequality:
    """The inverse step size √(t v̂ₜ) never falls. AMSGrad's running maximum makes that so."""
    v, largest, inverses = 0.0, 0.0, []
    for t, gradient in enumerate(g, 1):
        v = beta * v + (1 - beta) * gradient**2
        largest = max(largest, v / (1 - beta**t))
        inverses.append(np.sqrt(t * (largest if corrected else v / (1 - beta**t))))
    return Inequality(np.array(inverses[:-1]), np.array(inverses[1:]))


@erratum(
    "Hazan, Introduction to Online Convex Optimization (arXiv 1909.05207v3), Theorem 6.9",
    PROVE2ME,
    n=Integer(1, math.inf),
    G=POSITIVE,
)
def bandit_constant(corrected: bool, n: int, G: float) -> Inequality:
    """The last step of the proof, (n + 4G) D T^¾ ≤ 9nDG T^¾, needs G ≥ 1."""
    assume(not corrected or G >= 1)
    return Inequality(n + 4 * G, 9 * n * G)


@erratum(
    "Ben-Tal, Hazan, Koren and Mannor, Oracle-Based Robust Optimization (arXiv 1402.6361v1), "
    "Lemma 9",
    PROVE2ME,
    past=Real(-2, 2),
    reward=Real(-1, 1),
    eta=Real(0.1, 2),
    rng=Draws(),
)
def perturbed_leader(corrected: bool, past: float, reward: float, eta: float, rng: Any) -> Any:
    """On K = {−1, 1}, seeing the reward first gains at most ηRA. R must be twice max |f · x|."""
    noise = rng.uniform(0, 1 / eta, 400)
    gain = (np.sign(past + reward + noise) - np.sign(past + noise)) * reward
    bound = eta * (2 if corrected else 1) * reward**2
    return Expectation(gain, bound, least=-bound)


@erratum(
    "Li, Balasubramanian and Ma (arXiv 2003.11238v3), Proposition 2.1(b)",
    PROVE2ME,
    L=POSITIVE,
    mu=POSITIVE,
    x=Real(-math.pi, math.pi),
)
def zeroth_order_bias(corrected: bool, L: float, mu: float, x: float) -> Inequality:
    """‖∇f‖² ≤ 2‖E g_μ‖² + μ² L (d + 6)³ / 2 needs L². Here d = 1 and f = L sin."""
    gradient = L * np.cos(x)
    smoothed = gradient * np.exp(-(mu**2) / 2)
    return Inequality(gradient**2, 2 * smoothed**2 + mu**2 * L ** (1 + corrected) * 7**3 / 2)


@erratum(
    "University of Oxford, examination in Optimisation for Data Science (2023), question 2(f)",
    "an account: a worked solution in the Codex Wiki",
    f=Convex(D, smoothness="L", points=4),
    L=POSITIVE,
    x=Reals(D),
    k=Integer(1, 3),
)
def gradient_descent(corrected: bool, f: Any, L: float, x: Any, k: int) -> Inequality:
    """Without noise, f(xₖ) − f* ≤ L‖x₀ − x*‖ / 2k lacks a square."""
    distance = np.linalg.norm(x - f.minimiser)
    for _ in range(k):
        x = x - f.grad(x) / L
    return Inequality(f(x) - f.minimum, L * distance ** (1 + corrected) / (2 * k))


@erratum(
    "Saad's book on iterative methods, Example 13.6",
    "an account: the notes to a formalisation of the book in Lean",
    n=Integer(1, math.inf),
)
def least_eigenvalue(corrected: bool, n: int) -> Inequality:
    """The least eigenvalue of the Laplacian on n points is at least π²(1 − x²/6), if squared."""
    x = np.pi / (2 * (n + 1))
    return Inequality((1 - x**2 / 6) ** (1 + corrected), (np.sin(x) / x) ** 2)


@erratum(
    "Brandão and Horodecki (arXiv 1206.2947), the inequality of Fannes type",
    "an account: the notes to a formalisation of the paper in Lean",
    states=Weights((2, Size(2))),
)
def entropy_continuity(corrected: bool, states: Any) -> Inequality:
    """|H(ρ) − H(σ)| ≤ D log(d − 1) + h(D), for the purified distance D, needs D ≤ ½."""
    p, q = states
    distance = np.sqrt(abs(1 - np.sum(np.sqrt(p * q)) ** 2))
    assume(not corrected or distance <= 0.5)
    bound = distance * np.log(len(p) - 1) + entr(distance) + entr(1 - distance)
    return Inequality(abs(entr(p).sum() - entr(q).sum()), bound)


@erratum(
    "Coronel and Huancas, J. Inequal. Appl. 2014:509",
    "the start of the original, and an account: doi 10.1186/s13660-016-1092-2",
    x=Reals(Size(2, 4), 0, 1, open="low"),
    r=Real(0, math.e),
)
def power_exponential(corrected: bool, x: Any, r: float) -> Inequality:
    """Σ xᵢ^(r xᵢ₊₁) ≤ Σ xᵢ^(r xᵢ) for r ≤ e is true of two numbers, and not of more."""
    assume(not corrected or len(x) == 2)
    return Inequality(np.sum(x ** (r * np.roll(x, -1))), np.sum(x ** (r * x)))


@erratum(
    "Fan (2022), on integers free of small prime factors, the theorem's second inequality",
    "an account: the notes to a formalisation in Lean",
    x=Integer(3, 30),
    z=Real(3, 30),
)
def rough_numbers(corrected: bool, x: int, z: float) -> Inequality:
    """Φ(x, z) ≤ x / log z − x / (2 log² z) for max(3, √x) ≤ z ≤ x needs x ≥ 8."""
    assume(x <= z**2 and z <= x and (not corrected or x >= 8))
    count = sum(all(n % k or k > z for k in range(2, n + 1)) for n in range(1, x + 1))
    return Inequality(count, x / np.log(z) - x / (2 * np.log(z) ** 2))


@erratum(
    "Shapiro's problem in the American Mathematical Monthly (1954)",
    "accounts: Wikipedia, and the abstract of Troesch, Math. Comp. 53 (1989)",
    x=Reals(20, 0, 1, open="low"),
)
def shapiro(corrected: bool, x: Any) -> Inequality:
    """Σ xᵢ / (xᵢ₊₁ + xᵢ₊₂) ≥ n / 2 fails for n = 20. Drinfeld's constant is 0.9891…."""
    total = np.sum(x / (np.roll(x, -1) + np.roll(x, -2)))
    return Inequality((0.9891 if corrected else 1) * len(x) / 2, total)


UNIGRAD = "Zhao, Yan, Yu and Zhou (arXiv 2511.19937)"
WIDE = Real(1e-3, 1e3, log=True)


@erratum(f"{UNIGRAD}, Lemma 12", "the original", X=WIDE, Y=WIDE, c0=WIDE, halvings=Integer(0, 12))
def tuned_step(corrected: bool, X: float, Y: float, c0: float, halvings: int) -> Inequality:
    """Some step of the pool tunes log(Y/η²)/η + ηX, if 4XY ≥ e and 4YC₀² ≥ 1."""
    assume(c0 >= np.sqrt(X) / 2 ** (halvings + 1) and 4 * X * Y >= 1)
    assume(not corrected or (np.e <= 4 * X * Y and 4 * Y * c0**2 >= 1))
    eta = 1 / (2 * c0 * 2 ** np.arange(halvings + 1))
    bound = 2 * c0 * np.log(4 * Y * c0**2) + 4 * np.sqrt(X * np.log(4 * X * Y))
    return Inequality(np.min(np.log(Y / eta**2) / eta + eta * X), bound)


@erratum(
    f"{UNIGRAD}, Lemma 13", "the original", best=WIDE, Y=WIDE, c0=WIDE, halvings=Integer(0, 12)
)
def nearest_step(corrected: bool, best: float, Y: float, c0: float, halvings: int) -> Inequality:
    """Some step of the pool is as good as η*, if the logarithms are cut off at 0."""
    assume(c0 >= 1 / (best * 2 ** (halvings + 1)))
    eta = 1 / (2 * c0 * 2 ** np.arange(halvings + 1))
    logs = np.log(np.array([4 * Y * c0**2, 4 * Y / best**2]))
    first, second = np.maximum(logs, 0) if corrected else logs
    return Inequality(np.min(np.log(Y / eta**2) / eta), 2 * c0 * first + 2 / best * second)
