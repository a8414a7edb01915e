"""The steps of the proofs of Theorems 1 and 3, on recorded runs of Correct."""

from typing import Any

import numpy as np

from checks import Choice, Inequality, Reals, claim
from checks.bounds.correct import meta_terms
from checks.bounds.drivers import from_variation, through_surrogate
from checks.paper.runs import SMALL, Run, decided, l1_moves, movement, squared, tunings
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from checks.paper.steps.one_round import correct_losses
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX

Tuning = dict[str, float]
RUNS = {"method": Choice("correct++", "correct"), "problem": scenarios(), "tuning": tunings()}
ON_RUNS: dict[str, Any] = {
    "cases": (120, 2500),
    "examples": tuple(
        {"method": "correct++", "problem": example(CONVEX, family, 512), "tuning": SMALL}
        for family in ("orthogonal", "late-start")
    ),
}
# Three rounds in one dimension, with G = D = 1.
GRADIENTS, MOVES = Reals(3, -1, 1), Reals(2, -0.5, 0.5)


def _changes(sequence: Array) -> Array:
    """a_t − a_{t−1} from round 1, with a₀ = 0."""
    return np.diff(sequence, axis=0, prepend=0 * sequence[:1])


def _from_centre(moves: Array) -> Array:
    return np.concatenate([[0.0], moves])


@claim(*about("lemma:empirical-GV-stability/played", **ON_RUNS), **RUNS)
def empirical_variation(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """V̄_T ≤ 2V_T + 2L²S."""
    run = Run(method, problem, False, **tuning)
    least, most = (from_variation(V, run.L, correct=True) for V in run.V)
    bound, doubt = [most.total, most.leak * movement(run.x)], most.total - least.total
    return decided([movement(run.g)], bound, doubt, error=run.G * run.rounding / run.D)


@claim(
    *about(
        "lem:universal-optimism",
        expected="refuted",
        examples=({"g": [1, 1, 1], "x": [0.5, 0], "own": [0, 0]},),
        note="The witness has V̄_T = 0, so no constant would do. Repeated, it grows as T.",
    ),
    g=GRADIENTS,
    x=MOVES,
    own=MOVES,
)
def optimism_convex(g: Array, x: Array, own: Array) -> Inequality:
    r = g * (_from_centre(x) - _from_centre(own))
    return Inequality(np.sum(_changes(r) ** 2), 1e6 * np.sum(np.diff(g) ** 2))


@claim(*about("lem:universal-optimism/curved", **ON_RUNS), **RUNS)
def optimism_curved(method: str, problem: Scenario, tuning: Tuning) -> list[Inequality]:
    """Lemma 3's other two lines: Σ(r − m)² ≤ 4Σr² ≤ 4G² Σ‖x_t − x_{t,i}‖²."""
    run = Run(method, problem, **tuning)
    second_order, plain = np.sum(_changes(run.r) ** 2, axis=0), 4 * np.sum(run.r**2, axis=0)
    distance = squared(run.x[:, None] - run.record.base_decisions).sum(axis=0)
    return [Inequality(second_order, plain), Inequality(plain, 4 * run.G**2 * distance)]


@claim(*about("lem:universal-optimism/played", **ON_RUNS), **RUNS)
def optimism_convex_repaired(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """The convex line as its proof ends: Σ(r − m)² ≤ 4D²V_T + 4(D²L² + G²)S + 4G²Sᵢ."""
    run = Run(method, problem, **tuning)
    G, D = run.G, run.D
    bound = [4 * D**2 * run.V.upper, 4 * (D**2 * run.L**2 + G**2) * movement(run.x)]
    bound.append(4 * G**2 * movement(run.record.base_decisions))
    left = [np.sum(_changes(run.r) ** 2, axis=0)]
    return decided(left, bound, 4 * D**2 * run.V_doubt, error=run.rounding**2)


@claim(
    *about(
        "eq:lem1 eq1",
        expected="refuted",
        examples=({"g": [1, 1, 1], "x": [0.5, -0.5], "own": [-0.5, 0.5]},),
    ),
    g=GRADIENTS,
    x=MOVES,
    own=MOVES,
)
def optimism_step(g: Array, x: Array, own: Array) -> Inequality:
    """Σ(r − m)² ≤ 2D² Σ‖g_t − g_{t−1}‖² + 2G² Σ‖x_t − x_{t−1} + x_{t,i} − x_{t−1,i}‖²."""
    x, own = _from_centre(x), _from_centre(own)
    bound = 2 * np.sum(_changes(g) ** 2) + 2 * np.sum(_changes(x + own) ** 2)
    return Inequality(np.sum(_changes(g * (x - own)) ** 2), bound)


@claim(*about("eq:lem1 eq1/repaired", **ON_RUNS), **RUNS)
def optimism_step_repaired(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """The same with x_{t,i} − x_{t−1,i} subtracted."""
    run = Run(method, problem, **tuning)
    apart = movement(run.x[:, None] - run.record.base_decisions)
    bound = 2 * run.D**2 * movement(run.g) + 2 * run.G**2 * apart
    return Inequality(np.sum(_changes(run.r) ** 2, axis=0), bound, error=run.rounding**2)


@claim(
    *about(
        "thm:unigrad-correct/centring",
        expected="refuted",
        examples=({"g": [1, -1, 1], "x": [0.5, 0.5], "own": [0.5, 0.5]},),
        note="The witness has r = 0; repeated, its left side is of order T.",
    ),
    g=GRADIENTS,
    x=MOVES,
    own=MOVES,
)
def centring(g: Array, x: Array, own: Array) -> Inequality:
    """Z²V* ≤ 4Σr², with V* from the losses of Eq. (3.17): the third step of Eq. (A.6)."""
    x, own = _from_centre(x), _from_centre(own)
    return Inequality(np.sum(_changes(g * own) ** 2), 4 * np.sum((g * (x - own)) ** 2))


@claim(*about("thm:unigrad-correct/centring/repaired", **ON_RUNS), **RUNS)
def centring_repaired(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """The same when the middle losses are measured from ⟨g_t, x_t⟩, which is `centred=True`."""
    run = Run(method, problem, centred=True, **tuning)
    surprise = run.record.scale * (run.record.mid_losses - run.record.mid_optimism)[:, 0]
    error = run.G * run.D * run.rounding + 1e-30 * run.T * run.record.scale**2
    return Inequality(np.sum(surprise**2, axis=0), 4 * np.sum(run.r**2, axis=0), error=error)


@claim(*about("eq:meta-stability-de", **ON_RUNS), **RUNS)
def meta_stability(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """‖Δp‖₁² ≤ 2‖Δq‖₁² + 2Σⱼ qⱼ‖Δqⱼ‖₁², in every round."""
    record = Run(method, problem, **tuning).record
    below = np.sum(record.top_weights * l1_moves(record.mid_weights), axis=1)
    bound = 2 * l1_moves(record.top_weights) + 2 * below
    # Compared as norms, in which the weights' rounding adds up.
    return Inequality(np.sqrt(l1_moves(record.weights)), np.sqrt(bound), error=1e-14)


def _corrections(run: Run) -> tuple[Array, Array, float, float]:
    """Sᵢ and S_mid,j, then the weighted movements of the base and middle layers."""
    record = run.record
    own = squared(np.diff(record.base_decisions, axis=0, prepend=record.base_decisions[:1]))
    middle, top = l1_moves(record.mid_weights), record.top_weights
    weighted = float(np.einsum("tj,tji,ti->", top, record.mid_weights, own))
    return own.sum(axis=0), middle.sum(axis=0), weighted, float(np.sum(top * middle))


@claim(*about("eq:thm1 eq/identity", **ON_RUNS), **RUNS)
def corrections_telescope(method: str, problem: Scenario, tuning: Tuning) -> list[Inequality]:
    """The meta regret equals Z times the two layers' regrets, plus and minus the corrections."""
    run = Run(method, problem, **tuning)
    record, c = run.record, run.setting.constants
    loss, _, top_loss, _ = correct_losses(run)
    own, middle, weighted_own, weighted_middle = _corrections(run)
    top = np.sum(record.top_weights * top_loss) - top_loss.sum(axis=0)
    mid = np.einsum("tji,ti->j", record.mid_weights, loss)[:, None] - loss.sum(axis=0)
    terms = [record.scale * top[:, None], record.scale * mid, c.gamma_top * middle[:, None]]
    terms += [c.gamma_mid * own, -c.gamma_top * weighted_middle, -c.gamma_mid * weighted_own]
    regret, error = [run.r.sum(axis=0)], 10 * run.rounding
    return [Inequality.of(regret, terms, error=error), Inequality.of(terms, regret, error=error)]


@claim(*about("eq:thm1 eq", **ON_RUNS), **RUNS)
def meta_regret(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """Correct's meta regret against each base learner, through each middle learner."""
    run = Run(method, problem, **tuning)
    record, c, Z = run.record, run.setting.constants, run.record.scale
    entropy, second_order = (term[:, None] for term in meta_terms(run.setting))
    loss, hint, _, _ = correct_losses(run)
    own, _, weighted_own, weighted_middle = _corrections(run)
    bound = [entropy, c.gamma_mid * own]
    bound.append(second_order * Z**2 * np.sum((loss - hint)[1:] ** 2, axis=0))
    bound += [-c.c0 / 2 * l1_moves(record.top_weights).sum(), -c.gamma_mid * weighted_own]
    bound.append(-c.gamma_top * weighted_middle)
    return Inequality.of([run.r.sum(axis=0)], bound, trivial=run.G * run.D * run.T)


@claim(*about("eq:thm1 eq/centred", **ON_RUNS), **RUNS)
def meta_regret_centred(method: str, problem: Scenario, tuning: Tuning) -> Inequality:
    """The same with centred losses, on which the repaired theorems rest."""
    found: Inequality = meta_regret(method, problem, tuning | {"centred": True})
    return found


@claim(*about("eq:thm3 VbT-to-VT", cases=(120, 2500)), problem=scenarios(), tuning=tunings())
def surrogate_variation(problem: Scenario, tuning: Tuning) -> Inequality:
    """The surrogates' variation against V_T and the movements. The paper rounds guesses up to 1."""
    run = Run("correct++", problem, **tuning)
    least, most = (from_variation(V, run.L, correct=True) for V in run.V)
    seen, moves = movement(run.record.base_gradients), movement(run.record.base_decisions)
    factors = [through_surrogate(m.kind, m.curvature, run.G, run.D) for m in run.record.members]
    spread, own = np.transpose(factors)
    bound = [spread * most.total, (spread * most.leak + own) * movement(run.x), own * moves]
    doubt = spread * (most.total - least.total)
    return decided([seen], bound, doubt, error=run.G * run.rounding / run.D)
