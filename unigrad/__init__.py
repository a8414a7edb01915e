"""The UniGrad methods for universal online convex optimization."""

from unigrad import base, losses, meta, surrogates
from unigrad.comparator import Best, best_fixed, best_prefixes
from unigrad.data import DataError, Dataset, read_data
from unigrad.domains import Ball, Box, ConvexDomain, Domain, Simplex
from unigrad.domains.domain import SolverError
from unigrad.ensemble import Ensemble, OnlineLearner
from unigrad.learner import Learner, make
from unigrad.methods.catalogue import METHODS
from unigrad.runner import run
from unigrad.storage import load, save
from unigrad.trace import Record, Trace

__all__ = [
    "METHODS",
    "Ball",
    "Best",
    "Box",
    "ConvexDomain",
    "DataError",
    "Dataset",
    "Domain",
    "Ensemble",
    "Learner",
    "OnlineLearner",
    "Record",
    "Simplex",
    "SolverError",
    "Trace",
    "base",
    "best_fixed",
    "best_prefixes",
    "load",
    "losses",
    "make",
    "meta",
    "read_data",
    "run",
    "save",
    "surrogates",
]
