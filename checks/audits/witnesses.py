"""An audit's witness file: a family of the battery, and what a learner did on it."""

import json
import math
from pathlib import Path
from typing import Any

from adversaries.stressing.factories import names_a_file
from checks.audits.guarantees import (
    GUARANTEES,
    Place,
    described,
    limit_of,
    places_of,
)
from checks.audits.subjects import notes_on, subject_of
from checks.engine.result import Result, Verdict
from checks.engine.verdicts import checked_settings
from checks.engine.witness import PathLike
from checks.rates.battery import BATTERY
from checks.rates.measuring import Misbehaved
from unigrad.common.witness_files import FORMAT, read_witness, write_witness
from unigrad.methods import presets

Json = dict[str, Any]


def broke(result: Result) -> bool:
    return "finding" in (result.closest or {})


def save_witness(folder: PathLike, method: str, preset: str, result: Result) -> Path | None:
    """The file of a guarantee that is refuted, or on which the learner broke. Others have none."""
    if result.verdict is not Verdict.REFUTED and not broke(result):
        return None
    name = f"audit {Path(method).name} {result.name}"
    content = {"format": FORMAT, "kind": "audit", **presets.recorded(method, preset)}
    content |= {"guarantee": result.name, "found": result.closest}
    return write_witness(folder, name, json.dumps(content, indent=1, allow_nan=False) + "\n")


def replay(path: PathLike, method: str | None, preset: str | None = None) -> Json:
    """Play the witness's family again, against `method` and `preset` or else the witness's own."""
    content, place = _read(path)
    if method is None and names_a_file(content["method"]):
        raise ValueError(
            f"This witness is of the learner {content['method']!r}, and a witness never runs a "
            "Python file by itself. If you trust the file, name it again with --method."
        )
    method, guarantee, before = method or content["method"], content["guarantee"], content["found"]
    preset = presets.preset_used(method, preset or presets.stored_preset(content))
    subject = subject_of(method, preset)
    notes_on(subject, [guarantee])
    told = presets.recorded(method, preset) | {"guarantee": guarantee, "family": place.family}
    try:
        found = place.measure(subject, before["seed"], before["effort"], patient=True)
    except Misbehaved as why:
        same = why.size == before.get("size") and "finding" in before
        return told | {"violated": True, "reproduced": same, "message": str(why)}
    recorded, law = before.get("regret", []), BATTERY[place.kind][place.part].law
    # Another machine may round differently.
    same = len(recorded) == len(found.regret) and all(
        math.isclose(*pair, rel_tol=1e-6, abs_tol=1e-6)
        for pair in zip(recorded, found.regret, strict=True)
    )
    return told | {
        "violated": found.growth.low > limit_of(place)
        and not (found.may_be_passing(law) or found.chance),
        "reproduced": same,
        "message": f"{described(found)} The guarantee allows at most {limit_of(place):g}.",
        "axis": found.axis,
        "x": found.x,
        "regret": found.regret,
    }


def _read(path: PathLike) -> tuple[Json, Place]:
    content = read_witness(path, "audit")
    try:
        guarantee, found = content["guarantee"], content["found"]
        if guarantee not in GUARANTEES:
            raise ValueError(f"There is no guarantee {guarantee!r}.")
        place = Place(guarantee.split("/")[0], found["part"], found["family"])
        if place not in places_of(guarantee):
            raise ValueError(f"{guarantee} has no family {place.family!r} in {place.part!r}.")
        checked_settings(found["seed"], found["effort"], None)
        found["regret"] = [float(regret) for regret in found.get("regret", [])]
        if not all(isinstance(content[key], str) for key in ("method", "preset")):
            raise ValueError("Its method and preset must be text.")
    except KeyError as error:
        raise ValueError(f"The witness {path} is not whole: it lacks {error}.") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"The witness {path} is damaged. {error}") from None
    return content, place
