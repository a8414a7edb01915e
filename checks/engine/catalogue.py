"""Finding claims: in a user's file, and by name."""

import difflib
import os
from collections.abc import Iterable
from pathlib import Path

from checks.engine.claims import Claim
from unigrad.common.neighbours import HOMES, run_file


def load_claims(path: str | os.PathLike[str]) -> list[Claim]:
    """Run the Python file at `path`, and collect its claims, also from lists, tuples and dicts."""
    try:
        module = run_file(Path(path))
    except OSError as error:
        raise ValueError(f"Cannot read the claims in {path}: {error.strerror}.") from None
    found: dict[str, Claim] = {}
    for value in vars(module).values():
        group = list(value.values()) if isinstance(value, dict) else value
        for entry in group if isinstance(group, list | tuple) else [group]:
            if isinstance(entry, Claim) and found.setdefault(entry.name, entry) is not entry:
                raise ValueError(f"{path} has two claims named {entry.name!r}. Rename one.")
    if not found:
        raise ValueError(f"{path} has no claims. Decorate a function with @claim(name, ...).")
    HOMES.update(dict.fromkeys(found.values(), HOMES[module]))
    return list(found.values())


def select(claims: Iterable[Claim], names: Iterable[str]) -> list[Claim]:
    """The `claims` with these `names` or under them, in their own order. No names selects all.

    A printed name, such as "Theorem 4" or "lemma 7", stands for its label.
    """
    listed, chosen = [(entry, _names(entry)) for entry in claims], set()
    wanted = [name.rstrip("/") for name in ([names] if isinstance(names, str) else names)]
    for name in wanted:
        head, slash, rest = name.partition("/")
        found = [entry for entry, known in listed if name in known]
        found = found or [entry for entry, known in listed if _plain(head) + slash + rest in known]
        if not found:
            labels = sorted({prefix for entry, _ in listed for prefix in _prefixes(entry.name)})
            near = difflib.get_close_matches(name, labels + [e.about.number for e, _ in listed])
            near = near or [other for other in labels if name in other][:3]
            advice = f" Did you mean {' or '.join(dict.fromkeys(near))}?" if near else ""
            raise ValueError(f"There is no claim named {name!r}.{advice}")
        chosen.update(found)
    return [entry for entry, _ in listed if not wanted or entry in chosen]


def _names(claim: Claim) -> set[str]:
    """All that select it."""
    _, slash, rest = claim.name.partition("/")
    printed = _prefixes(_plain(claim.about.number) + slash + rest) if claim.about.number else set()
    return _prefixes(claim.name) | printed


def _plain(number: str) -> str:
    return "".join(filter(str.isalnum, number.lower()))


def _prefixes(name: str) -> set[str]:
    parts = name.split("/")
    return {"/".join(parts[:count]) for count in range(1, len(parts) + 1)}
