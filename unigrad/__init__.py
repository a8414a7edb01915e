"""The UniGrad methods for universal online convex optimization.

A name is imported when it is first used, so that checking a lemma does not load the compiler.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from unigrad import losses, meta
    from unigrad.comparator import Best, SolverError, best_fixed, best_prefixes
    from unigrad.data import DataError, Dataset, read_data
    from unigrad.domains import Ball, Box, Domain, Simplex
    from unigrad.learner import Learner, OnlineLearner, make
    from unigrad.methods.catalogue import METHODS
    from unigrad.runner import run
    from unigrad.storage import load, save
    from unigrad.trace import Record, Trace

__all__ = [
    "METHODS",
    "Ball",
    "Best",
    "Box",
    "DataError",
    "Dataset",
    "Domain",
    "Learner",
    "OnlineLearner",
    "Record",
    "Simplex",
    "SolverError",
    "Trace",
    "best_fixed",
    "best_prefixes",
    "load",
    "losses",
    "make",
    "meta",
    "read_data",
    "run",
    "save",
]
_HOMES = {
    "comparator": ("Best", "SolverError", "best_fixed", "best_prefixes"),
    "data": ("DataError", "Dataset", "read_data"),
    "domains": ("Ball", "Box", "Domain", "Simplex"),
    "learner": ("Learner", "OnlineLearner", "make"),
    "methods.catalogue": ("METHODS",),
    "runner": ("run",),
    "storage": ("load", "save"),
    "trace": ("Record", "Trace"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"unigrad.{home}"), name)
                return globals()[name]
        if name.isidentifier() and name[0] != "_" and importlib.util.find_spec(f"unigrad.{name}"):
            return importlib.import_module(f"unigrad.{name}")
        raise AttributeError(f"module 'unigrad' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
