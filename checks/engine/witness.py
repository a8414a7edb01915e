"""Witness files: data only, written when a claim is refuted and replayed against known claims."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from checks.engine.claims import Claim
from checks.engine.inputs.scalars import is_float
from checks.engine.inputs.tables import removing_copies
from checks.engine.judge import Judge, quietly
from checks.engine.result import Result, side_to_json
from unigrad.common.neighbours import HOMES, at
from unigrad.common.witness_files import FORMAT, read_witness, witnesses_named, write_witness

PathLike = str | os.PathLike[str]


def save_witness(folder: PathLike, result: Result) -> Path:
    content = {
        "format": FORMAT,
        "kind": "claim",
        "name": result.name,
        "inputs": result.witness,
        "lhs": side_to_json(result.lhs),
        "rhs": side_to_json(result.rhs),
        "confirmed": result.confirmed,
    }
    if result.method:
        content["method"] = result.method
    return write_witness(folder, result.name, json.dumps(content, indent=1, allow_nan=False) + "\n")


def claim_witness(path: PathLike) -> dict[str, Any]:
    """The content of a claim's witness file, once it is known to be whole."""
    content = read_witness(path, "claim")
    for key, kind in (("name", str), ("inputs", dict), ("lhs", None), ("rhs", None)):
        value = content.get(key)
        if not (isinstance(value, kind) if kind else is_float(value) or value in ("inf", "-inf")):
            raise ValueError(f"The witness {path} is damaged: {key!r} is {value!r:.100}.")
    return content


def stored_inputs(folder: PathLike | None, name: str) -> list[dict[str, Any]]:
    """The inputs of each witness that a folder holds for a claim."""
    paths = [] if folder is None else witnesses_named(folder, name)
    return [claim_witness(path)["inputs"] for path in paths]


@dataclass(frozen=True)
class Replay:
    """A witness evaluated again, beside what its file recorded.

    `name` is the claim's and `witness` its inputs. `lhs` and `rhs` are the sides now, and
    `recorded` those in the file. `violated` says if it still refutes it, and `confirmed` how.
    """

    name: str
    witness: dict[str, Any]
    lhs: float
    rhs: float
    recorded: tuple[float, float]
    violated: bool
    confirmed: str | None

    @property
    def reproduced(self) -> bool:
        """Whether both sides came out the same, to the last bit."""
        return (self.lhs, self.rhs) == self.recorded

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {
            "lhs": side_to_json(self.lhs),
            "rhs": side_to_json(self.rhs),
            "recorded": [side_to_json(side) for side in self.recorded],
            "reproduced": self.reproduced,
        }


def replay(path: PathLike, claims: Iterable[Claim]) -> Replay:
    """Evaluate the witness file at `path` with the claim of its name among `claims`."""
    content = claim_witness(path)
    name = content["name"]
    claim = next((entry for entry in claims if entry.name == name), None)
    if claim is None:
        raise ValueError(
            f"{path} is a witness for {name!r}. Give the file that defines that claim."
        )
    if content.get("method") and not claim.about.method:
        raise ValueError(f"{path} is a witness against {content['method']}. Name that learner too.")
    try:
        values = claim.space.check(content["inputs"], None)
    except ValueError as error:
        raise ValueError(f"{path} is outside the range of {name}: {error}.") from None
    with at(HOMES.get(claim)), quietly(), removing_copies():
        outcome = Judge(claim).evaluate(values, doubt=True)
    if outcome.reading is None:
        reason = outcome.detail or "it does not meet the preconditions"
        raise ValueError(f"{name} cannot be evaluated at {path}: {reason}.")
    entry, violated = outcome.reading.worst, outcome.status == "violated"
    recorded = (float(content["lhs"]), float(content["rhs"]))
    confirmed = outcome.detail if violated else None
    return Replay(name, values, entry.lhs, entry.rhs, recorded, violated, confirmed)
