"""An audit's witness file: a family of sequences, and what a learner did on it."""

import json
import math
from pathlib import Path
from typing import Any

from adversaries import Arena
from checks.audits.families import DISC
from checks.audits.guarantees import EVERY, PARTS, Place, places_of
from checks.audits.searching import HORIZONS, SEARCHES, family_from, names_for
from checks.audits.subjects import notes_on, subject_of
from checks.audits.trial import described
from checks.engine.result import Result, Verdict
from checks.engine.verdicts import checked_settings
from checks.engine.witness import PathLike
from checks.rates.battery import BATTERY, Family
from checks.rates.measuring import Misbehaved, followed, points_on
from checks.rates.weighing import refutes
from unigrad.common.user_files import names_a_file
from unigrad.common.witness_files import FORMAT, read_witness, write_witness
from unigrad.methods import presets

Json = dict[str, Any]

_LONGEST = 2**24  # no sweep is longer, whatever a damaged file says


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
    seed, effort, recorded = before["seed"], before["effort"], before["regret"]
    family = place.found()
    try:
        sizes, dial = _sizes(family, before), BATTERY[place.kind][place.part].dial
        points = points_on(subject, place.kind, family, sizes, seed, effort, dial)
        found = followed(place.measurement(points, effort), subject, place.kind, seed)
    except Misbehaved as why:
        same = why.size == before["size"] and "finding" in before
        return told | {"violated": True, "reproduced": same, "message": str(why)}
    # Another machine may round differently.
    same = len(recorded) == len(points) and all(
        math.isclose(regret, point.regret, rel_tol=1e-6, abs_tol=1e-6)
        for regret, point in zip(recorded, points, strict=True)
    )
    return told | {
        "violated": refutes(found, []),
        "reproduced": same,
        "message": described(found),
        "axis": family.axis,
        "x": found.x,
        "regret": found.regret,
    }


def _sizes(family: Family, before: Json) -> list[int]:
    """The family's own sizes, and the doublings to which the witness's sweep went on."""
    sizes = family.sizes(before["effort"])
    while family.doubles and sizes[-1] < _LONGEST:
        if len(sizes) >= len(before["regret"]) and sizes[-1] >= before["size"]:
            break
        sizes.append(2 * sizes[-1])
    return sizes


def _is_searched(guarantee: str, place: Place) -> bool:
    if place.part not in SEARCHES or place.part not in PARTS[guarantee.split("/")[1]]:
        return False
    return any(place.family in names_for(place.part, rounds) for rounds in HORIZONS)


def _read(path: PathLike) -> tuple[Json, Place]:
    content = read_witness(path, "audit")
    try:
        guarantee, found = content["guarantee"], content["found"]
        if guarantee not in EVERY:
            raise ValueError(f"There is no guarantee {guarantee!r}.")
        place = Place(guarantee.split("/")[0], found["part"], found["family"])
        if _is_searched(guarantee, place):
            place = place._replace(signal=tuple(map(tuple, found["signal"])))
            family_from(place.family, Arena(DISC, place.kind).checked(place.signal))  # or damaged
        elif place not in places_of(guarantee):
            raise ValueError(f"{guarantee} has no family {place.family!r} in {place.part!r}.")
        checked_settings(found["seed"], found["effort"], None)
        found["regret"] = [float(regret) for regret in found.get("regret", [])]
        found["size"] = int(found.get("size", 0))
        if not all(isinstance(content[key], str) for key in ("method", "preset")):
            raise ValueError("Its method and preset must be text.")
    except KeyError as error:
        raise ValueError(f"The witness {path} is not whole: it lacks {error}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"The witness {path} is damaged. {error}") from None
    return content, place
