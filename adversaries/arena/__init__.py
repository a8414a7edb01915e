"""From a signal, one bounded vector a round, to losses whose constants are known."""

from adversaries.arena.losses import CLASSES as CLASSES
from adversaries.arena.losses import EXPERTS as EXPERTS
from adversaries.arena.losses import KINDS as KINDS
from adversaries.arena.losses import Arena as Arena
from adversaries.arena.losses import Instance as Instance
from adversaries.arena.losses import curvature_for as curvature_for
from adversaries.arena.losses import trivial_bound as trivial_bound
