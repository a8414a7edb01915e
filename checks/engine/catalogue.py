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
    """The `claims` with these `names` or under them, in their own order. No names selects all."""
    claims = list(claims)
    wanted = [name.rstrip("/") for name in ([names] if isinstance(names, str) else names)]
    known = {prefix for entry in claims for prefix in _prefixes(entry.name)}
    for name in wanted:
        if name not in known:
            near = difflib.get_close_matches(name, sorted(known))
            near = near or sorted(other for other in known if name in other)[:3]
            advice = f" Did you mean {' or '.join(near)}?" if near else ""
            raise ValueError(f"There is no claim named {name!r}.{advice}")
    return [entry for entry in claims if not wanted or _prefixes(entry.name).intersection(wanted)]


def _prefixes(name: str) -> set[str]:
    parts = name.split("/")
    return {"/".join(parts[:count]) for count in range(1, len(parts) + 1)}
