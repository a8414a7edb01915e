"""The base learners of `unigrad.base`, and their surrogates.

The rules here move a block of learners at once, so `eta` or `x[k]` holds a number for each.
"""

from collections.abc import Callable

from unigrad.arrays import Array
from unigrad.kernel.algebra import (
    add_outer,
    assign,
    distance_squared,
    dot,
    dot_difference,
    factorise_shifted,
    multiply,
    row_start,
    solve,
)
from unigrad.kernel.base.bank import ADAPTIVE, INVERSE_ROOT, INVERSE_TIME, BankLanes
from unigrad.kernel.compiler import Step, compiled, flat, stack
from unigrad.kernel.compiler.lanes import any_of, is_wide, smaller, sqrt, where
from unigrad.kernel.domains.faces import onto_faces
from unigrad.kernel.domains.projection import BALL, Metrics, Region, project
from unigrad.kernel.domains.sphere import onto_ball

# Which gradients U_t holds when it moves x̂_t.
PAST = 0  # the learner's own, before round t: the paper
PRESENT = 1  # its own, round t too: Maler
PRESENT_SHARED = 2  # the ensemble's, round t too: MetaGrad


def in_metrics(region: Region) -> Callable[[Region, Metrics, Array], None]:
    """The rule that projects onto `region` in the norms of matrices."""
    return onto_ball if region.kind == BALL else onto_faces


def base_predict(bank: BankLanes, region: Region, optimistic: bool) -> list[Step]:
    """The steps that set η_t and every x_{t,i}. They find U⁻¹M_t in `metrics.image`."""
    steps: list[Step] = [(set_step_sizes, bank)] if bank.first_newton else []
    if optimistic:
        return steps + descend(bank, region, bank.hint, bank.decision)
    return [*steps, (copy_vectors, bank.decision, bank.anchor)]


def base_update(
    bank: BankLanes, region: Region, optimistic: bool, timing: int, g: Array
) -> list[Step]:
    """The steps that move every x̂_{t,i} along its `bank.gradient`, and prepare round t + 1."""
    steps, metrics = descend(bank, region, bank.gradient, bank.anchor), bank.metrics
    if len(own := bank.gradient[bank.first_newton :]):
        solve_own, grow = (precondition, metrics, own), (grow_metrics, bank, own)
        if timing == PAST:
            steps = [solve_own, *steps, grow]
        elif timing == PRESENT:
            steps = [solve_own, grow, *steps]
        else:
            shared = stack(*own.shape[:2], width=own.shape[2])
            solve_shared, grow = (precondition, metrics, shared), (grow_metrics, bank, shared)
            steps = [(repeat_vector, shared, g), solve_shared, grow, solve_own, *steps]
    steps.append((end_round, bank))
    return [*steps, (copy_vectors, bank.hint, bank.gradient)] if optimistic else steps


def descend(bank: BankLanes, region: Region, directions: Array, out: Array) -> list[Step]:
    """outᵢ = argmin ⟨directionᵢ, x⟩ + ½‖x − x̂ᵢ‖²_U over the domain. `out` may be the anchors.

    The Newton learners find U⁻¹ times their directions in `metrics.image`.
    """
    first = bank.first_newton
    steps: list[Step] = [(gradient_step, bank, region, directions, out)] if first else []
    if len(points := out[first:]):  # Eq. (2.4): project x̂ − U⁻¹ direction, in the norm of U
        steps += [(newton_step, bank, points), (in_metrics(region), region, bank.metrics, points)]
    return steps


@compiled
def set_step_sizes(bank: BankLanes) -> None:
    """η_t of each learner that descends along its gradient."""
    for b in range(bank.first_newton):
        rule, t, kappa, V_bar = bank.rule[b], bank.clock[b], bank.offset[b], bank.variation[b]
        D = D_over_G = lam = bank.slope[b]
        eta = 2.0 / (kappa + lam * t)  # Lemma 19
        if any_of(rule != INVERSE_TIME):
            adaptive = smaller(D / sqrt(bank.variation_floor + V_bar), 1.0 / kappa)  # Lemma 21
            by_root = D_over_G / sqrt(t)
            eta = where(rule == ADAPTIVE, adaptive, where(rule == INVERSE_ROOT, by_root, eta))
        bank.step[b] = eta


@compiled
def gradient_step(bank: BankLanes, region: Region, directions: Array, out: Array) -> None:
    """Eq. (2.3): project x̂ − η · direction."""
    for b in range(bank.first_newton):
        x, x_hat, eta, direction = out[b], bank.anchor[b], bank.step[b], directions[b]
        for k in range(len(x)):
            x[k] = x_hat[k] - eta * direction[k]
        project(region, x)


@compiled
def precondition(metrics: Metrics, directions: Array) -> None:
    for s in range(len(directions)):
        multiply(metrics.inverse[s], directions[s], metrics.image[s])


@compiled
def newton_step(bank: BankLanes, out: Array) -> None:
    for s in range(len(out)):
        x, x_hat, image = out[s], bank.anchor[bank.first_newton + s], bank.metrics.image[s]
        for k in range(len(x)):
            x[k] = x_hat[k] - image[k]


@compiled
def grow_metrics(bank: BankLanes, gradients: Array) -> None:
    """U += (α/2) ∇∇ᵀ as in Lemma 20, and the same to U⁻¹ by Sherman and Morrison's formula.

    `metrics.image` holds U⁻¹∇: for the old U on the way in, and for the new U on the way out.
    """
    metrics = bank.metrics
    for s in range(len(gradients)):
        g, image, half_alpha = gradients[s], metrics.image[s], bank.slope[bank.first_newton + s]
        add_outer(metrics.matrix[s], half_alpha, g)
        shrink = 1.0 / (1.0 + half_alpha * dot(g, image))
        add_outer(metrics.inverse[s], -half_alpha * shrink, image)
        for k in range(len(g)):
            image[k] *= shrink
    # A fresh inverse stops rounding from piling up, and this seldom it adds only d² a round.
    if int(flat(bank.clock)[0]) % (128 * len(gradients[0])) == 0:
        _invert(metrics)


@compiled
def _invert(metrics: Metrics) -> None:
    factor, row = metrics.work.factor, metrics.work.vectors[0]
    d = len(row)
    for s in range(len(metrics.matrix)):
        factorise_shifted(metrics.matrix[s], d, 0.0 * metrics.least[s], factor)
        for j in range(d):
            for k in range(d):
                row[k] = 1.0 if j == k else 0.0
            solve(factor, d, row)
            start = row_start(row[0], j, d)
            for k in range(j + 1 if is_wide(row[0]) else d):
                metrics.inverse[s, start + k] = row[k]


@compiled
def end_round(bank: BankLanes) -> None:
    """V̄ grows by ‖∇_t − ∇_{t−1}‖², from each learner's second round on."""
    for b in range(bank.first_newton):
        counts = (bank.rule[b] == ADAPTIVE) & (bank.clock[b] > 1.0)
        bank.variation[b] += where(counts, distance_squared(bank.gradient[b], bank.hint[b]), 0.0)
    for b in range(len(bank.clock)):
        bank.clock[b] += 1.0
    bank.rounds[0] += 1


@compiled
def surrogate_gradients(bank: BankLanes, g: Array, x: Array) -> None:
    """∇h_{t,i}(x_{t,i}) from the one gradient g at the played point x.

    Eq. (5.1), strongly convex  h(u) = ⟨g, u⟩ + (λᵢ/4) ‖u − x‖²      bend = λᵢ/2
    Eq. (5.2), exp-concave      h(u) = ⟨g, u⟩ + (αᵢ/4) ⟨g, u − x⟩²   bend = αᵢ/2
    Eq. (5.2), convex           h(u) = ⟨g, u⟩                        bend = 0

    The ¼ is `Constants.surrogate`. Theorem 3's proof has ½, which doubles `bend`.
    """
    for b in range(len(bank.bend)):
        out, u, bend = bank.gradient[b], bank.decision[b], bank.bend[b]
        if b >= bank.first_newton:
            stretch = 1.0 + bend * dot_difference(g, u, x)
            for k in range(len(g)):
                out[k] = stretch * g[k]
        else:
            for k in range(len(g)):
                out[k] = g[k] + bend * (u[k] - x[k])


@compiled
def copy_vectors(out: Array, source: Array) -> None:
    for b in range(len(out)):
        assign(out[b], source[b])


@compiled
def repeat_vector(out: Array, vector: Array) -> None:
    for b in range(len(out)):
        assign(out[b], vector)
