"""The learners of the stored witnesses that name this file."""

import numpy as np


class Leaves:
    """Steps against the gradient and never projects."""

    def __init__(self, domain):
        self.x = domain.centre

    def predict(self):
        return self.x

    def update(self, gradient):
        self.x = self.x - gradient


class Noisy:
    def __init__(self, domain, seed):
        self.domain, self.x, self.rng = domain, domain.centre, np.random.default_rng(seed)

    def predict(self):
        return self.x

    def update(self, gradient):
        self.x = self.domain.project(self.x - self.rng.random() * gradient)
