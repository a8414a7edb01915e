"""The learners of the gallery, in plain NumPy, as a user would write them."""

import math

import numpy as np


class Adam:
    """On [−1, 1], with the step 0.5/√t and no bias correction. `keep_largest` makes it AMSGrad."""

    def __init__(self, beta1, beta2, keep_largest=False):
        self.beta1, self.beta2, self.keep_largest = beta1, beta2, keep_largest
        self.x = self.mean = self.square = self.scale = self.t = 0.0

    def predict(self):
        return np.array([self.x])

    def update(self, gradient):
        g, self.t = float(gradient[0]), self.t + 1
        self.mean = self.beta1 * self.mean + (1 - self.beta1) * g
        self.square = self.beta2 * self.square + (1 - self.beta2) * g * g
        self.scale = max(self.scale, self.square) if self.keep_largest else self.square
        step = 0.5 * self.mean / (self.t**0.5 * (self.scale**0.5 + 1e-12))
        self.x = min(1.0, max(-1.0, self.x - step))


class Stepper:
    """A learner that starts at the origin, and keeps its decision in `x`."""

    def __init__(self, dim):
        self.x, self.t = np.zeros(dim), 0

    def predict(self):
        return self.x


class CubeAdam(Stepper):
    """`Adam` in each coordinate of the cube [−1, 1]ᵈ. With `beta1` = 0 it is RMSProp."""

    def __init__(self, dim, beta1, beta2, keep_largest=False):
        super().__init__(dim)
        self.beta1, self.beta2, self.keep_largest = beta1, beta2, keep_largest
        self.mean = self.square = self.scale = self.x

    def update(self, g):
        self.t += 1
        self.mean = self.beta1 * self.mean + (1 - self.beta1) * g
        self.square = self.beta2 * self.square + (1 - self.beta2) * g * g
        self.scale = np.maximum(self.scale, self.square) if self.keep_largest else self.square
        step = 0.5 / self.t**0.5 * self.mean / (np.sqrt(self.scale) + 1e-12)
        self.x = np.minimum(np.maximum(self.x - step, -1.0), 1.0)


class CubeDescent(Stepper):
    """Descent on the cube with the step `rate`/t^`power`, along the gradient or its `signs`."""

    def __init__(self, dim, rate=1.0, power=0.5, signs=False):
        super().__init__(dim)
        self.rate, self.power, self.signs = rate, power, signs

    def update(self, g):
        self.t += 1
        step = self.rate / self.t**self.power * (np.sign(g) if self.signs else g)
        self.x = np.minimum(np.maximum(self.x - step, -1.0), 1.0)


class CubeLeader(Stepper):
    """Follow the leader on the cube: the best corner so far."""

    total = 0.0

    def update(self, g):
        self.total = self.total + g
        self.x = -np.sign(self.total)


class AdaGrad(Stepper):
    """On the unit ball, with the step √2/√Σg²: for each coordinate if `diagonal`, or else for all.

    The diagonal one must project in its own metric. With `euclidean` it does not.
    """

    def __init__(self, dim, diagonal=True, euclidean=False):
        super().__init__(dim)
        self.squares, self.diagonal = 1e-24, diagonal
        self.in_metric = diagonal and not euclidean

    def update(self, g):
        self.squares = self.squares + (g * g if self.diagonal else g @ g)
        metric = np.sqrt(self.squares)
        x = self.x - 2**0.5 * g / metric
        norm = math.sqrt(x @ x)
        if self.in_metric:  # Newton's method finds the multiplier of the constraint
            pull = metric * x
            while norm > 1 + 1e-4:
                metric = metric + (norm - 1) * norm**2 / (x @ (x / metric))
                x = pull / metric
                norm = math.sqrt(x @ x)
        self.x = x / max(norm, 1.0)


class Weights(Stepper):
    """A learner that starts at the centre of the simplex, and keeps a total for each expert."""

    def __init__(self, dim):
        self.x, self.totals, self.t = np.full(dim, 1 / dim), np.zeros(dim), 0


class Leader(Weights):
    def update(self, loss):
        self.totals = self.totals + loss
        self.x = np.zeros(len(loss))
        self.x[self.totals.argmin()] = 1.0


class Hedge(Weights):
    """Exponential weights with the rate `rate`/t^`power`, by default 2√(ln N / t).

    The latest rate applies to all past losses. As `mirror` descent, each loss keeps its own.
    """

    def __init__(self, dim, rate=None, power=0.5, mirror=False):
        super().__init__(dim)
        self.rate, self.power, self.mirror = rate or 2 * math.sqrt(math.log(dim)), power, mirror

    def update(self, loss):
        self.t += 1
        rate = self.rate / self.t**self.power
        self.totals = self.totals + (rate * loss if self.mirror else loss)
        weights = np.exp((self.totals.min() - self.totals) * (1.0 if self.mirror else rate))
        self.x = weights / weights.sum()


class SimplexDescent(Weights):
    """Euclidean descent on the simplex, with the step 1/√t that suits two experts."""

    def update(self, loss):
        self.t += 1
        y = self.x - loss / self.t**0.5
        levels = (np.sort(y)[::-1].cumsum() - 1) / np.arange(1, len(y) + 1)
        self.x = np.maximum(y - levels.max(), 0.0)
