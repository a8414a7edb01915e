"""The two argmins of the paper: a projection, and an entropic step on the simplex."""

import functools
import math

import cvxpy as cp
import numpy as np


def solve(problem):
    # On problems this small SCS finds the argmin to 1e-11, where interior points stop near 1e-5.
    problem.solve(cp.SCS, eps_abs=1e-12, eps_rel=1e-12, max_iters=20_000, warm_start=False)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise RuntimeError(f"cvxpy ended with the status {problem.status}.")


class FeasibleSet:
    """A ball, box or simplex, from a description such as {"shape": "simplex", "dim": 3}.

    `active` counts the projections that moved their point, apart for the two kinds of norm.
    """

    def __init__(self, description):
        shape = description["shape"]
        self.dim = d = len(description["lower"]) if shape == "box" else description["dim"]
        self.x = x = cp.Variable(d)
        self.is_flat = shape == "simplex"
        if shape == "ball":
            radius = description["radius"]
            self.centre, self.diameter = np.zeros(d), 2 * radius
            constraints = [cp.norm(x) <= radius]
        elif shape == "box":
            lower, upper = np.array(description["lower"]), np.array(description["upper"])
            self.centre, self.diameter = (lower + upper) / 2, np.linalg.norm(upper - lower)
            constraints = [lower <= x, x <= upper]
        else:
            self.centre, self.diameter = np.full(d, 1 / d), math.sqrt(2)
            constraints = [x >= 0, cp.sum(x) == 1]
        self.root, self.image = cp.Parameter((d, d)), cp.Parameter(d)
        distance = cp.sum_squares(self.root @ x - self.image)
        self.problem = cp.Problem(cp.Minimize(distance), constraints)
        self.active = {"euclidean": 0, "matrix": 0}

    def project(self, y, U=None):
        """argmin over X of ‖x − y‖²_U."""
        root = np.eye(self.dim) if U is None else np.linalg.cholesky(U / np.trace(U)).T
        self.root.value, self.image.value = root / self.diameter, root @ y / self.diameter
        solve(self.problem)
        x = self.x.value.copy()
        # Every step leaves the plane of a simplex, so there only a face counts.
        moved = x.min() < 1e-7 if self.is_flat else np.linalg.norm(x - y) > 1e-4 * self.diameter
        self.active["euclidean" if U is None else "matrix"] += bool(moved)
        return x


@functools.cache
def _entropic_problem(size):
    q, linear, weight = cp.Variable(size), cp.Parameter(size), cp.Parameter(size, nonneg=True)
    problem = cp.Problem(cp.Minimize(linear @ q - weight @ cp.entr(q)), [cp.sum(q) == 1])
    return problem, q, linear, weight


def entropic_step(loss, anchor, rates):
    """argmin over the simplex of ⟨loss, q⟩ + D_ψ(q, anchor), for ψ(q) = Σ q_i log q_i / rates_i."""
    problem, q, linear, weight = _entropic_problem(len(anchor))
    unit = rates.max()  # a positive factor, which leaves the argmin where it is
    linear.value = unit * (loss - (np.log(anchor) + 1) / rates)
    weight.value = unit / rates
    solve(problem)
    return q.value / q.value.sum()
