"""The result of a stress test, and its form as JSON."""

import dataclasses
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from adversaries.arena import Instance
from adversaries.explaining import Explained
from adversaries.findings import Finding
from adversaries.randomness import FIXED_SEED, SEEDED, UNSEEDED
from adversaries.search.averaging import MOST_PLAYS
from adversaries.sequences.lower_bounds import LowerBound, lower_bound
from adversaries.stressing.trial import Trial
from unigrad import arguments
from unigrad.arrays import Array
from unigrad.common.witness_files import FORMAT, as_witness
from unigrad.losses import Losses


@dataclass(frozen=True, eq=False)
class Stress(Explained):
    """The worst `signal` found for a `trial`, which names the learner and the losses allowed.

    `regret` is the learner's on it, or None with a `finding`: then the signal makes the learner
    misbehave. `origin` is the family or the opponent that it grew from, and `evaluations` counts
    the sequences played. After a replay, `reproduced` says whether it ended as the witness says,
    and `worse` whether the learner broke, or has more regret than the `recorded` one.

    `score` is the value of the trial's score, if it has one. `randomness`, `interval`,
    `score_interval`, `seeds` and `decisions` are as in `WorstCase`. `merit` is a randomised
    learner's score on the other plays by which the signal was chosen.
    """

    trial: Trial
    regret: float | None
    finding: Finding | None
    origin: str
    evaluations: int
    signal: Array = field(repr=False)
    reproduced: bool | None = None
    score: float | None = None
    randomness: str | None = None
    interval: tuple[float, float] | None = None
    score_interval: tuple[float, float] | None = None
    seeds: range | None = None
    merit: float | None = field(default=None, repr=False)
    decisions: Array | None = field(default=None, repr=False)
    worse: bool | None = None
    recorded: float | None = None

    @cached_property
    def instance(self) -> Instance:
        return self.trial.arena.instance(self.origin, self.signal)

    @property
    def losses(self) -> Losses:
        return self.instance.losses

    @property
    def variation(self) -> float:
        """V_T of the losses."""
        return self.trial.arena.variation(self.signal)

    @cached_property
    def lower_bound(self) -> LowerBound:
        """What no learner can beat in this trial, with its formula."""
        return lower_bound(self.trial.arena, self.trial.rounds, self.trial.variation)

    def to_json(self) -> dict[str, Any]:
        """The witness that `replay` reads. It holds no NaN and no infinity."""
        optional = {
            "score": self.score,
            "randomness": self.randomness,
            "interval": self.interval and list(self.interval),
            "score_interval": self.score_interval and list(self.score_interval),
            "seeds": self.seeds and {"first": self.seeds.start, "count": len(self.seeds)},
            "merit": self.merit,
        }
        return {
            "format": FORMAT,
            "kind": "stress",
            "setting": self.trial.to_json(),
            "regret": self.regret,
            "variation": self.variation,
            "lower_bound": self.lower_bound._asdict(),
            "finding": dataclasses.asdict(self.finding) if self.finding else None,
            "origin": self.origin,
            "evaluations": self.evaluations,
            **{key: value for key, value in optional.items() if value is not None},
            "signal": self.signal.tolist(),
        }

    @classmethod
    def from_json(cls, witness: dict[str, Any] | str | bytes) -> "Stress":
        """Read `witness`, as an object or as text. Nothing is played and no file is run."""
        fields = as_witness(witness, "stress")
        try:
            trial = Trial.from_json(fields["setting"])
            finding = None if fields["finding"] is None else Finding(**fields["finding"])
            rounds = trial.rounds
            if finding:
                rounds = arguments.count("The finding's round", finding.round, most=rounds)
            signal = trial.arena.checked(fields["signal"], rounds)
            regret = None if finding else float(arguments.finite("regret", fields["regret"], ()))
            evaluations = arguments.count("evaluations", fields["evaluations"])
            origin, optional = str(fields["origin"]), _optional(fields)
            if "decisions" in fields:
                shape = rounds, trial.arena.domain.dim
                optional["decisions"] = arguments.finite("decisions", fields["decisions"], shape)
            result = cls(trial, regret, finding, origin, evaluations, signal, **optional)
            cap = math.inf if trial.variation is None else trial.variation
            if (result.instance.variation or 0.0) > cap + 1e-9 * (cap + trial.arena.amplitude**2):
                raise ValueError(f"Its V_T of {result.variation:g} is above its cap of {cap:g}.")
        except KeyError as error:
            raise ValueError(f"The witness is not whole: it lacks {error}.") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"The witness is damaged. {error}") from None
        return result


def _optional(fields: dict[str, Any]) -> dict[str, Any]:
    """The keys that only some witnesses have."""
    read: dict[str, Any] = {"randomness": fields.get("randomness")}
    if read["randomness"] not in (None, SEEDED, UNSEEDED, FIXED_SEED):
        raise ValueError(f"There is no randomness {read['randomness']!r}.")
    for key in {"score", "merit"} & set(fields):
        read[key] = float(arguments.finite(key, fields[key], ()))
    for key in {"interval", "score_interval"} & set(fields):
        read[key] = tuple(arguments.finite(key, fields[key], (2,)).tolist())
    if "seeds" in fields or "interval" in fields:
        first = arguments.count("The first seed", fields["seeds"]["first"], least=0)
        count, least = fields["seeds"]["count"], 1 + ("interval" in fields)
        count = arguments.count("The count of seeds", count, least=least, most=MOST_PLAYS)
        read["seeds"] = range(first, first + count)
    return read
