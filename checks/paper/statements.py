"""The paper's 33 labelled statements, in its order, what each rests on, and equation numbers.

It also grades each erratum.

Every O(log V) is read as O(log(e + V)), and factors of log log T as constants, as the paper does.
"""

from typing import Any, NamedTuple

from checks.engine.claims import About


class Numbered(NamedTuple):
    number: str
    words: str
    latex: str
    assumptions: str
    rests_on: tuple[str, ...] = ()


_BOUNDED = "diameter D, gradients at most G"
_ON_X = f"{_BOUNDED}, L-smooth on X"
_ON_X_PLUS = f"{_BOUNDED}, L-smooth on X₊"
_GLOBAL = f"{_BOUNDED}, L-smooth everywhere"
_BASE = ("lem:str-convex-base", "lem:exp-concave-base", "lem:convex-base")
_POOL = "a pool of steps from 1/(2C₀) down to 1/(2C₀T)"


def _three(size: str, convex: str) -> str:
    curved = rf"O(\frac{{1}}{{\lambda}}\log {size}),\; O(\frac{{d}}{{\alpha}}\log {size})"
    return rf"\mathrm{{Reg}} \le {curved},\; O(\sqrt{{{convex}}})"


def _rates(method: str, size: str, convex: str) -> str:
    return (
        f"The regret of {method} is O(log {size} / λ) on strongly convex losses, "
        f"O(d log {size} / α) on exp-concave ones and O(√{convex}) on convex ones."
    )


STATEMENTS = {
    "lemma:empirical-GV-stability": Numbered(
        "Lemma 1",
        "V̄_T ≤ 2V_T + 2L² Σ‖x_t − x_{t−1}‖².",
        r"\bar V_T \le 2V_T + 2L^2 \sum_t \|x_t - x_{t-1}\|^2",
        "L-smooth on X",
    ),
    "lem:MsMwC-refine": Numbered(
        "Lemma 2",
        "MsMwC has a second-order regret bound with the negative term −4 Σ‖p_t − p_{t−1}‖₁².",
        r"\mathrm{Reg}_i \le \frac{1}{\varepsilon_i}\log\frac{1}{\hat p_{1,i}} + \sum_k "
        r"\frac{\hat p_{1,k}}{\varepsilon_k} + 16\varepsilon_i V_i - 8\sum_{t,k} \varepsilon_k "
        r"p_{t,k}(\ell_{t,k} - m_{t,k})^2 - 4 S",
        "|ℓ|, |m| ≤ 1 and fixed rates ε ≤ 1/32",
    ),
    "lem:universal-optimism": Numbered(
        "Lemma 3",
        "With the last regret as optimism, Σ(r − m)² is at most a constant times "
        "Σ‖x_t − x_{t,i}‖², Σr² or V̄_T, by class.",
        r"\sum_t (r_{t,i} - r_{t-1,i})^2 \lesssim \sum_t \|x_t - x_{t,i}\|^2,\; \sum_t "
        r"r_{t,i}^2,\; \bar V_T",
        _GLOBAL,
    ),
    "lem:two-layer-MsMwC": Numbered(
        "Lemma 4",
        "MoM's two regrets sum to a second-order bound, less the movement of both layers.",
        r"\mathrm{Reg} \le \frac{1}{\varepsilon_j}\log\frac{N}{3C_0^2\varepsilon_j^2} + "
        r"32\varepsilon_j V_\star - \frac{C_0}{2}S^{\mathrm{top}} - "
        r"\frac{C_0}{4}S_j^{\mathrm{mid}}",
        "losses and optimism in [−1, 1]; the top's surprise is the mean of the middle's",
        ("lem:MsMwC-refine",),
    ),
    "lem:decompose-three-layer": Numbered(
        "Lemma 5",
        "The decision moves by no more than the three layers do.",
        r"\|\Delta x\|^2 \le 4D^2\|\Delta q\|_1^2 + 4D^2\sum_j q_j\|\Delta q_j\|_1^2 + "
        r"2\sum_{j,i} q_j q_{j,i}\|\Delta x_i\|^2",
        "diameter D",
        ("lem:decompose", "lem:decompose-simplex"),
    ),
    "thm:unigrad-correct": Numbered(
        "Theorem 1",
        _rates("correct", "V_T", "(V_T log V_T)"),
        _three("V_T", r"V_T \log V_T"),
        _ON_X,
        (
            "lemma:empirical-GV-stability",
            "lem:universal-optimism",
            "lem:two-layer-MsMwC",
            "lem:decompose-three-layer",
            "lem:tune-eta-1",
            "lem:tune-eta-2",
            *_BASE,
        ),
    ),
    "prop:smoothness": Numbered(
        "Proposition 1",
        "f is L-smooth if and only if ‖∇f(x) − ∇f(y)‖² ≤ 2L D_f(y, x) everywhere.",
        r"\|\nabla f(x) - \nabla f(y)\|^2 \le 2L\, D_f(y, x)",
        "convex, as every loss in the paper is",
    ),
    "lem:emp-VT-de-breg": Numbered(
        "Lemma 6",
        "V̄_T ≲ 2L Σ D_f(x_{t,i}, x_t) + L² Σ‖x_{t,i} − x_{t−1,i}‖² + V_T; its proof's factor is 8.",
        r"\bar V_T \lesssim 2L\sum_t D_{f_t}(x_{t,i}, x_t) + L^2 S_i + V_T",
        "convex and L-smooth everywhere",
        ("prop:smoothness",),
    ),
    "thm:unigrad-bregman": Numbered(
        "Theorem 2",
        _rates("bregman", "V_T", "V_T"),
        _three("V_T", "V_T"),
        _ON_X_PLUS,
        ("lem:emp-VT-de-breg", "lem:smooth-relax", "lem:optimistic-mlprod", "lem:AM-GM", *_BASE),
    ),
    "prop:recover-MetaGrad": Numbered(
        "Proposition 2",
        _rates("minimax", "T", "T"),
        _three("T", "T"),
        _BOUNDED,
        ("lem:optimistic-mlprod", "lem:AM-GM"),
    ),
    "thm:unigrad-correct-1grad": Numbered(
        "Theorem 3",
        _rates("correct++", "V_T", "(V_T log V_T)"),
        _three("V_T", r"V_T \log V_T"),
        _ON_X,
        ("thm:unigrad-correct", "lem:decompose-three-layer", "lem:tune-eta-2", *_BASE),
    ),
    "thm:unigrad-bregman-1grad": Numbered(
        "Theorem 4",
        _rates("bregman++", "V_T", "V_T"),
        _three("V_T", "V_T"),
        _ON_X_PLUS,
        ("lem:smooth-relax", "lem:optimistic-mlprod", "lem:ln-de", "lem:AM-GM", *_BASE),
    ),
    "cor:FT-WT-Correct": Numbered(
        "Corollary 1",
        _rates("correct++", "Q", "(Q log Q)") + " Here Q = min(F_T, W_T).",
        _three("Q", r"Q \log Q") + r",\quad Q = \min(F_T, W_T)",
        _ON_X_PLUS,
        ("thm:unigrad-correct-1grad", "lem:small-loss-log", "lem:tune-eta-1"),
    ),
    "cor:FT-bregman": Numbered(
        "Corollary 2",
        _rates("bregman++", "Q", "Q") + " Here Q = min(F_T, W_T).",
        _three("Q", "Q") + r",\quad Q = \min(F_T, W_T)",
        _ON_X_PLUS,
        ("thm:unigrad-bregman-1grad", "lem:small-loss-log", "lem:small-loss-sqrt", "lem:ln-de"),
    ),
    "thm:SEA-correct": Numbered(
        "Theorem 5",
        _rates("correct++", "Q", "(Q log Q)") + " Here Q = σ² + Σ², and regret is in expectation.",
        _three("Q", r"Q \log Q") + r",\quad Q = \sigma^2_{1:T} + \Sigma^2_{1:T}",
        f"{_ON_X}; the SEA model",
        ("thm:unigrad-correct-1grad", "lem:sum", "lem:tune-eta-1"),
    ),
    "thm:SEA-bregman": Numbered(
        "Theorem 6",
        _rates("bregman++", "Q", "Q") + " Here Q = σ² + Σ², and regret is in expectation.",
        _three("Q", "Q") + r",\quad Q = \sigma^2_{1:T} + \Sigma^2_{1:T}",
        f"{_ON_X_PLUS}; the SEA model",
        ("thm:unigrad-bregman-1grad", "lem:sum", "lem:ln-de"),
    ),
    "thm:game": Numbered(
        "Theorem 7",
        "Two honest players' regrets sum to O(1). Against a dishonest one the regret is "
        "O(√(T log T)) in bilinear games and O(log T) in strongly-convex-strongly-concave ones.",
        r"\mathrm{Reg}^x + \mathrm{Reg}^y \le O(1);\quad \mathrm{Reg}^x \le O(\sqrt{T\log T}),\; "
        r"O(\log T)",
        "simplices; gradients at most G and 1-Lipschitz in both moves",
        ("thm:unigrad-correct-1grad", "lem:decompose-three-layer", "lem:convex-base"),
    ),
    "thm:anytime": Numbered(
        "Theorem 8",
        _rates("anytime", "V_τ", "V_τ") + " That holds at every round τ.",
        _three(r"V_\tau", r"V_\tau"),
        _ON_X_PLUS,
        ("thm:unigrad-bregman-1grad", "lem:anytime-optimistic-mlprod"),
    ),
    "lem:smooth-relax": Numbered(
        "Lemma 7",
        "Smoothness on X widened by G/L gives ‖∇f(x) − ∇f(y)‖² ≤ 2L D_f(y, x) on X.",
        r"\|\nabla f(x) - \nabla f(y)\|^2 \le 2L\, D_f(y, x),\quad x, y \in X",
        "convex; gradients at most G on X; L-smooth on X₊",
    ),
    "lem:optimistic-mlprod": Numbered(
        "Lemma 8",
        "Optimistic-Adapt-ML-Prod, as Eq. (4.5) prints it, has regret C₀√(1 + Σ(r − m)²) + C₂.",
        r"\sum_t r_{t,i} \le C_0\sqrt{1 + \sum_t (r_{t,i} - m_{t,i})^2} + C_2",
        "losses in [0, 1]",
    ),
    "lem:anytime-optimistic-mlprod": Numbered(
        "Lemma 9",
        "The anytime form has regret C₃₃√(1 + Σ(r − m)²) from the round in which an expert joins.",
        r"\sum_{t=a}^b r_{t,i} \le C_{33}\sqrt{1 + \sum_{t=a}^b (r_{t,i} - m_{t,i})^2}",
        "any real losses and optimism",
    ),
    "lem:decompose": Numbered(
        "Lemma 10",
        "‖Σpᵢxᵢ − Σqᵢyᵢ‖² ≤ 2Σpᵢ‖xᵢ − yᵢ‖² + 2D²‖p − q‖₁².",
        r"\|x - y\|^2 \le 2\sum_i p_i\|x_i - y_i\|^2 + 2D^2\|p - q\|_1^2",
        "diameter D",
    ),
    "lem:decompose-simplex": Numbered(
        "Lemma 11",
        "‖Σqᵢpᵢ − Σq′ᵢp′ᵢ‖² ≤ 2Σqᵢ‖pᵢ − p′ᵢ‖₁² + 2‖q − q′‖₁².",
        r"\|w - w'\|^2 \le 2\sum_i q_i\|p_i - p'_i\|_1^2 + 2\|q - q'\|_1^2",
        "all on simplices",
    ),
    "lem:tune-eta-1": Numbered(
        "Lemma 12",
        "Some η of the pool has log(Y/η²)/η + ηX ≤ 2C₀ log(4YC₀²) + 4√(X log(4XY)).",
        r"\frac{1}{\eta}\log\frac{Y}{\eta^2} + \eta X \le 2C_0\log(4YC_0^2) + 4\sqrt{X\log(4XY)}",
        f"{_POOL}; C₀ ≥ √X/(2T)",
    ),
    "lem:tune-eta-2": Numbered(
        "Lemma 13",
        "Some η of the pool has log(Y/η²)/η ≤ 2C₀ log(4YC₀²) + (2/η*) log(4Y/η*²).",
        r"\frac{1}{\eta}\log\frac{Y}{\eta^2} \le 2C_0\log(4YC_0^2) + \frac{2}{\eta_\star}"
        r"\log\frac{4Y}{\eta_\star^2}",
        f"{_POOL}; C₀ ≥ 1/(2η*T)",
    ),
    "lem:sum": Numbered(
        "Lemma 14",
        "Σ aₜ/(bt) ≤ (max a / b)(1 + log⌈b Σ a⌉) + 1/b².",
        r"\sum_t \frac{a_t}{bt} \le \frac{a_{\max}}{b}(1 + \log\lceil b\sum_t a_t\rceil) + "
        r"\frac{1}{b^2}",
        "aₜ, b > 0",
    ),
    "lem:ln-de": Numbered(
        "Lemma 15",
        "log(a + b) ≤ log(Ca) + b/C. It is printed for some C ≥ 1, and used and checked for all.",
        r"\log(a + b) \le \log(Ca) + \frac{b}{C}",
        "a > 1, b > 0",
    ),
    "lem:small-loss-log": Numbered(
        "Lemma 16",
        "x − d ≤ a log(bx + c) implies x − d ≤ a log(2ab log(2ab/e) + 2bd + 2c).",
        r"x - d \le a\log(2ab\log\frac{2ab}{e} + 2bd + 2c)",
        "a, b, c, d, x > 0",
    ),
    "lem:small-loss-sqrt": Numbered(
        "Lemma 17",
        "x − y ≤ √(ax) + b implies x − y ≤ √(ay + ab) + a + b.",
        r"x - y \le \sqrt{ay + ab} + a + b",
        "x, y, a, b > 0",
    ),
    "lem:AM-GM": Numbered(
        "Lemma 18",
        "√(xy) ≤ ax/2 + y/(2a).",
        r"\sqrt{xy} \le \frac{ax}{2} + \frac{y}{2a}",
        "x, y, a > 0",
    ),
    "lem:str-convex-base": Numbered(
        "Lemma 19",
        "OOGD with η_t = 2/(κ + λt) has regret (16G²/λ) log(1 + λV̄) + κD²/4 − κS/8 + O(1).",
        r"\mathrm{Reg} \le \frac{16G^2}{\lambda}\log(1 + \lambda\bar V_T) + \frac{\kappa D^2}{4} - "
        r"\frac{\kappa}{8}S + O(1)",
        f"{_GLOBAL}, λ-strongly convex",
        ("lem:sum",),
    ),
    "lem:exp-concave-base": Numbered(
        "Lemma 20",
        "OONS has regret (16d/α) log(1 + αV̄/(8κd)) + κD²/2 − κS/4 + O(1).",
        r"\mathrm{Reg} \le \frac{16d}{\alpha}\log(1 + \frac{\alpha\bar V_T}{8\kappa d}) + "
        r"\frac{\kappa D^2}{2} - \frac{\kappa}{4}S + O(1)",
        f"{_GLOBAL}, α-exp-concave",
    ),
    "lem:convex-base": Numbered(
        "Lemma 21",
        "OOGD with the adaptive step has regret 5D√(1 + V̄) + κD² − κS/4 + O(1).",
        r"\mathrm{Reg} \le 5D\sqrt{1 + \bar V_T} + \kappa D^2 - \frac{\kappa}{4}S + O(1)",
        f"{_GLOBAL}, convex",
    ),
}

# Where the PDF prints each equation that a claim is named after.
EQUATIONS = {
    "eq:meta-stability-de": "Eq. (3.13)",
    "eq:negative-Bregman": "Eq. (5.5)",
    "eq:self-bounding/restricted": "Section 6.1",  # in the text above Eq. (6.2), with no number
    "eq:to-small-loss": "Eq. (6.2)",
    "eq:to-variance": "Eq. (6.3)",
    "eq:SEA-correction": "Eq. (6.5)",
    "eq:SEA-bregman": "Eq. (6.6)",
    "eq:RVU": "Eq. (6.7)",
    "eq:lem1 eq1": "Eq. (A.3)",
    "eq:thm1 eq": "Eq. (A.4)",
    "eq:self-bounding": "Eq. (B.2)",
    "eq:meta-decompose": "Eq. (B.3)",
    "eq:base-decompose": "Eq. (B.4)",
    "eq:thm3 VbT-to-VT": "Eq. (C.8)",
    "eq:empirical-VT-de": "Eq. (C.14)",
    "eq:thm4 VbT-to-VT": "Eq. (C.21)",
    "eq:FT cvx": "Eq. (D.7)",
}

UPDATE, HYPOTHESIS, TYPO = "slip in an update rule", "missing hypothesis", "typo"
# How serious each false statement or step is. A false case of a theorem has the theorem's grade.
GRADES = {
    "thm:unigrad-correct": UPDATE,
    "thm:unigrad-correct-1grad": UPDATE,
    "cor:FT-WT-Correct": UPDATE,
    "thm:SEA-correct": UPDATE,
    "thm:game": UPDATE,
    "thm:unigrad-correct/centring": UPDATE,
    "lem:optimistic-mlprod": UPDATE,
    "lem:universal-optimism": HYPOTHESIS,
    "lem:two-layer-MsMwC": HYPOTHESIS,
    "lem:smooth-relax": HYPOTHESIS,
    "lem:anytime-optimistic-mlprod": HYPOTHESIS,
    "lem:tune-eta-1": HYPOTHESIS,
    "lem:tune-eta-2": HYPOTHESIS,
    "lem:str-convex-base/surrogate": HYPOTHESIS,
    "lem:exp-concave-base/surrogate": HYPOTHESIS,
    "thm:unigrad-correct-1grad/cancellation": HYPOTHESIS,
    "outside/newton-variation": HYPOTHESIS,
    "eq:self-bounding/restricted": HYPOTHESIS,
    "thm:unigrad-correct/constants": TYPO,
    "thm:unigrad-correct/kappa": TYPO,
    "thm:SEA-correct/constants": TYPO,
    "thm:unigrad-bregman/constants": TYPO,
    "thm:unigrad-bregman-1grad/constants": TYPO,
    "eq:lem1 eq1": TYPO,
    "outside/pinsker": TYPO,
}


def erratum_of(name: str) -> str:
    """The entry of `GRADES` that the false claim `name` is, or is a case of, and else empty."""
    while name and name not in GRADES:
        name = name.rpartition("/")[0]
    return name


def repair_of(name: str) -> str:
    """The name of the corrected form of the false claim `name`: x/case has x/repaired/case."""
    entry = erratum_of(name) or name
    return f"{entry}/repaired{name.removeprefix(entry)}"


def _equation_number(name: str) -> str:
    """The number of the claim `name` or of the nearest claim above it, and else empty."""
    while name and name not in EQUATIONS:
        name = name.rpartition("/")[0]
    return EQUATIONS.get(name, "")


# The search only checks the prover there, so it may be short.
PROVED: dict[str, Any] = {"expected": "proved", "prove": True, "cases": (1000, 20_000)}
# The claim covers only some of the statement's cases, so `proved` would say too much.
PARTIAL: dict[str, Any] = {"prove": False}


def about(name: str, **fields: Any) -> tuple[str, About]:
    """A claim's name and its About, as `claim` takes them. The tables fill in a labelled one."""
    label, _, suffix = name.partition("/")
    known: dict[str, Any] = {"kind": "outside" if label == "outside" else "step"}
    known["number"] = _equation_number(name)
    if label in STATEMENTS:
        entry = STATEMENTS[label]
        known |= {"number": entry.number, "assumptions": entry.assumptions}
        if not suffix:
            known |= {"kind": "statement", "statement": entry.words, "latex": entry.latex}
            known["rests_on"] = entry.rests_on
    if suffix.endswith("repaired"):
        known["kind"] = "repair"
    return name, About(**known | fields)
