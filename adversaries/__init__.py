"""Loss sequences, opponents, and the search for worse ones."""

from adversaries.arena import CLASSES, Arena, Instance
from adversaries.findings import Finding
from adversaries.games import DISHONEST, Game, Match, play_game
from adversaries.scores import DynamicRegret, ExcessRegret, IntervalRegret
from adversaries.search.worst import WorstCase, worst_case
from adversaries.sequences.families import (
    coordinate_coins,
    paper_drift,
    sequence,
    small_loss,
    small_variance,
)
from adversaries.sequences.lower_bounds import lower_bound
from adversaries.sequences.lull import lull_then_strike
from adversaries.sequences.opponents import OPPONENTS, duel
from adversaries.sequences.sea import Sea
from adversaries.sequences.separators import (
    chirp,
    isotropic,
    logistic,
    on_the_boundary,
    rare_feature,
    turning,
)
from adversaries.sequences.signals import SHAPES
from adversaries.sequences.violations import changing_curvature, contaminated, kinked
from adversaries.stressing.replaying import replay
from adversaries.stressing.restarts import best_restart, plan_restarts, run_restart, stress
from adversaries.stressing.witness import Stress
from unigrad.common.namesakes import bare_folders as _bare_folders

__path__ += _bare_folders(__name__)
__all__ = [
    "CLASSES",
    "DISHONEST",
    "OPPONENTS",
    "SHAPES",
    "Arena",
    "DynamicRegret",
    "ExcessRegret",
    "Finding",
    "Game",
    "Instance",
    "IntervalRegret",
    "Match",
    "Sea",
    "Stress",
    "WorstCase",
    "best_restart",
    "changing_curvature",
    "chirp",
    "contaminated",
    "coordinate_coins",
    "duel",
    "isotropic",
    "kinked",
    "logistic",
    "lower_bound",
    "lull_then_strike",
    "on_the_boundary",
    "paper_drift",
    "plan_restarts",
    "play_game",
    "rare_feature",
    "replay",
    "run_restart",
    "sequence",
    "small_loss",
    "small_variance",
    "stress",
    "turning",
    "worst_case",
]
