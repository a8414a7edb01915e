"""What a stress test is of, and its form as JSON."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from adversaries.arena import Arena
from adversaries.factories import learner_factory
from adversaries.play import TIMEOUT, NewLearner
from adversaries.scores import DynamicRegret, IntervalRegret
from adversaries.search.scoring import Scorer, require_playable
from adversaries.search.worst import checked
from unigrad import arguments
from unigrad.domains import domain_from_json
from unigrad.methods.presets import recorded, stored_preset

# The scores that are data, and so can be kept in a witness.
SCORES: dict[str, type] = {"dynamic": DynamicRegret, "interval": IntervalRegret}


@dataclass(frozen=True)
class Trial:
    """Which learner is tested, and on which losses. The fields are those of `plan_restarts`."""

    method: str
    preset: str
    arena: Arena
    rounds: int
    variation: float | None
    seed: int
    smoothness: float | None = None
    score: DynamicRegret | IntervalRegret | None = None
    unconstrained: bool = False
    timeout: float = TIMEOUT

    def __post_init__(self) -> None:
        require_playable(self.arena, self.timeout, self.unconstrained)
        if self.score is not None and type(self.score) not in SCORES.values():
            raise ValueError(
                "A witness holds no code, so score must be a DynamicRegret or an IntervalRegret, "
                f"not {self.score!r}. worst_case takes any function."
            )
        if self.smoothness is not None:
            told = arguments.positive("smoothness", self.smoothness, or_zero=True)
            if told < (true := self.arena.smoothness) * (1 - 1e-12):
                raise ValueError(
                    f"smoothness is {told:g}, but these losses have L = {true:.12g}. "
                    "Give at least that, or lower the curvature."
                )

    @property
    def score_name(self) -> str | None:
        return next((name for name, kind in SCORES.items() if type(self.score) is kind), None)

    def new_learner(self, given: Any = None) -> NewLearner:
        """Of the method, or of a `given` factory. For `file.py:factory`, this runs the file."""
        learner = self.method if given is None else given
        return learner_factory(learner, self.arena, self.rounds, self.preset, self.smoothness)

    def scorer(self, seed: int, given: Any = None) -> Scorer:
        rules: dict[str, Any] = {"timeout": self.timeout, "unconstrained": self.unconstrained}
        return Scorer(self.new_learner(given), self.arena, self.score, seed=seed, **rules)

    def to_json(self) -> dict[str, Any]:
        """The last four fields are left out if they have their defaults."""
        arena = self.arena
        optional = {
            "smoothness": None if self.smoothness is None else float(self.smoothness),
            "score": self.score and {"name": self.score_name} | dataclasses.asdict(self.score),
            "unconstrained": self.unconstrained or None,
            "timeout": None if self.timeout == TIMEOUT else float(self.timeout),
        }
        return {
            **recorded(self.method, self.preset),
            "domain": arena.domain.to_json(),
            "class": arena.kind,
            "lipschitz": arena.lipschitz,
            "curvature": arena.curvature or None,
            "rounds": self.rounds,
            "variation": self.variation,
            "seed": self.seed,
        } | {key: value for key, value in optional.items() if value is not None}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Trial":
        domain = domain_from_json(fields["domain"])
        arena = Arena(domain, fields["class"], fields["lipschitz"], fields["curvature"])
        numbers = checked(arena, fields["rounds"], fields["variation"], fields["seed"])
        plain = ("smoothness", "unconstrained", "timeout")
        optional: dict[str, Any] = {key: fields[key] for key in plain if key in fields}
        if "score" in fields:
            given = dict(fields["score"])
            if (name := given.pop("name")) not in SCORES:
                raise ValueError(f"There is no score {name!r}. Choose from {', '.join(SCORES)}.")
            optional["score"] = SCORES[name](**given)
        return cls(str(fields["method"]), stored_preset(fields), arena, *numbers, **optional)
