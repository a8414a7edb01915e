"""`results.json`: all that was measured, in parts, each with its seed, versions and hardware."""

import itertools
import json
import os
import platform
import tempfile
from contextlib import AbstractContextManager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from reports.players import is_users
from reports.studies import STUDIES

Json = dict[str, Any]

FORMAT = 1
FILE = "results.json"
PARTS = (*STUDIES, "claims", "learners", "run", "stress")
_DAMAGED = (LookupError, TypeError, AttributeError)
_LIBRARIES = ("unigrad", "numpy", "scipy", "numba", "cvxpy", "hypothesis", "scikit-learn")


def read_results(folder: Path) -> Json:
    path = folder / FILE
    try:
        results = json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Run a report first.") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{path} is truncated or not JSON ({error}). Remove it, or choose another folder."
        ) from None
    ours = isinstance(results, dict) and type(results.get("format")) is int
    if ours and results["format"] > FORMAT:
        raise ValueError(
            f"{path} has format {results['format']}, and this version reads up to {FORMAT}. "
            "Upgrade unigrad."
        )
    if not ours or results.get("kind") != "report" or not isinstance(results.get("parts"), dict):
        raise ValueError(f"{path} is not the results of a unigrad report. Choose another folder.")
    return results


def locked(folder: Path) -> AbstractContextManager[object]:
    """While one command reads and writes a folder's results or its page, the others wait."""
    from filelock import FileLock

    return FileLock(folder / ".unigrad.lock")


def add_part(folder: Path, name: str, part: Json) -> None:
    """Store a part under its name. One that it does not cover is kept, as NAME-1 or NAME-2."""
    from unigrad.files import write_atomically

    new = json.loads(json.dumps(part | {"made_with": made_with()}, allow_nan=False))
    with locked(folder):
        parts = read_results(folder)["parts"] if (folder / FILE).exists() else {}
        if name in parts:
            with suppress(*_DAMAGED):
                new = _joined(parts[name], new)
        scope = _scope(new)
        for key in [key for key in parts if key.partition("-")[0] == name]:
            with suppress(*_DAMAGED):  # No page could be drawn while it is there.
                if not _scope(parts[key]) <= scope:
                    continue
            del parts[key]
        if name in parts:
            free = next(n for n in itertools.count(1) if f"{name}-{n}" not in parts)
            parts[f"{name}-{free}"] = parts.pop(name)
        results = {"format": FORMAT, "kind": "report", "parts": parts | {name: new}}
        write_atomically(folder / FILE, json.dumps(results, separators=(",", ":")) + "\n")


def _scope(part: Json) -> set[object]:
    """What a part is about. A later one that is about all of that takes its place."""
    if "claims" in part:
        about = {(row["name"], row.get("source")) for row in part["claims"]}
        about |= {("data", part.get("data"))}
    elif "results" in part:  # A learner keeps its name when it is edited, so each outcome counts.
        return {json.dumps(part | {"made_with": None}, sort_keys=True)}
    else:
        about = {("data", row.get("data")) for row in part["rows"]}
        about |= {
            ("laws", e) for row in part["rows"] if "panel" in row for e in ("quick", row["effort"])
        }
        # A part that 0.2.0 stored names its learners only among its players and its findings.
        players = [name for row in part["rows"] for name in row.get("players", ())]
        players += [finding["method"] for finding in part.get("findings", ())]
        named = (*part.get("learners", ()), *filter(is_users, players))
        about |= {("learner", name) for name in named}
    return {*about, ("seed", part["seed"]), "quick", part["effort"]}  # so that full covers quick


def _joined(old: Json, new: Json) -> Json:
    """The `new` verdicts with the `old` ones on other claims, if they were reached alike."""
    alike = all(old.get(key) == new.get(key) for key in ("seed", "effort", "data", "made_with"))
    if "claims" not in new or not alike:
        return new
    before, now = ({row["name"]: row for row in part["claims"]} for part in (old, new))
    if any(before[name].get("source") != now[name].get("source") for name in before.keys() & now):
        return new
    in_order = max(before, now, key=len) | before | now
    return new | {"claims": list(in_order.values())}


def require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise ValueError(f"Cannot write in {folder}: {cause}. Choose another folder.") from None


def claim_folder(folder: Path) -> None:
    """Make sure that a report can be written there without replacing anyone else's file."""
    require_writable(folder)
    places = ("", "figures/", "latex/")
    endings = ("csv", "tex", "pdf", "svg")
    stems = [f"{place}{name}-*" for place in places for name in (*PARTS, "summary")]
    patterns = ["index.html", *(f"{stem}.{ending}" for stem in stems for ending in endings)]
    found = [path for pattern in patterns for path in folder.glob(pattern)]
    if (folder / FILE).exists():  # asked last, since a command that runs beside us writes it first
        read_results(folder)
    elif found:
        raise ValueError(f"{found[0]} is not ours, and may be replaced. Choose another folder.")


def made_with() -> Json:
    versions = {"Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    system = f"{platform.system()} {platform.machine()}"
    hardware = {"processor": _processor(), "cores": os.cpu_count(), "system": system}
    return {"versions": versions, "hardware": hardware}


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text("utf-8", "replace").splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
