"""Verifying many claims as a sweep, one case for each claim."""

import functools
import importlib
import json
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from checks.engine.catalogue import load_claims, select
from checks.engine.claims import Claim
from checks.engine.inputs.scalars import Given
from checks.engine.result import Result
from checks.engine.verdicts import budget_of, checked_settings, decide
from checks.engine.witness import PathLike, save_witness, stored_inputs
from checks.sweep.cases import Case
from checks.sweep.keys import Snapshot, content
from checks.sweep.runner import run_cases
from checks.sweep.sources import with_neighbours
from checks.sweep.store import recall

# A claim with a cap is taken to run a learner for each case, and any other to be a formula.
_CAPPED_COST = 100


@functools.lru_cache(maxsize=32)
def _claims_in(source: str, version: str | None) -> list[Claim]:
    """`version` makes an edited file load again."""
    return load_claims(source)


def _load(source: str | None) -> list[Claim]:
    """The claims of a file, or of the paper."""
    if source is None:
        return list(importlib.import_module("checks.paper").CLAIMS)
    return _claims_in(source, content(Path(source)))


def _locate(names: Iterable[str], files: Iterable[PathLike]) -> list[tuple[Claim, str | None]]:
    if isinstance(files, str | os.PathLike):
        files = [files]
    paths: list[str | None] = [os.path.realpath(path) for path in files]
    found: dict[str, tuple[Claim, str | None]] = {}
    for source in dict.fromkeys(paths or [None]):
        for claim in _load(source):
            if claim.name in found:
                where = f"{found[claim.name][1]} and {source}" if source else "the paper"
                raise ValueError(f"Two claims are named {claim.name!r}, in {where}. Rename one.")
            found[claim.name] = (claim, source)
    return [found[claim.name] for claim in select((pair[0] for pair in found.values()), names)]


def find_claims(names: Iterable[str] = (), *, files: Iterable[PathLike] = ()) -> list[Claim]:
    """The claims that `verify_all` would verify, in the order of its results."""
    return [claim for claim, _ in _locate(names, files)]


def verify_one(
    source: str | None, name: str, settings: dict[str, Any], stored: dict[str, Any] | None
) -> dict[str, Any]:
    """The case that a worker runs. It finds the claim by name, since claims may be closures."""
    claim = next((claim for claim in _load(source) if claim.name == name), None)
    if claim is None:
        raise ValueError(f"{source or 'The paper'} no longer has a claim named {name!r}.")
    return decide(claim, settings, stored).to_json()


def verify_all(
    names: Iterable[str] = (),
    *,
    files: Iterable[PathLike] = (),
    seed: int = 0,
    effort: str = "quick",
    data: PathLike | None = None,
    witnesses: PathLike | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    resume: bool = True,
    on_done: Callable[[Result], None] | None = None,
) -> list[Result]:
    """Verify the paper's claims, or those in `files`, or the ones among them under `names`.

    The settings are those of `verify` and of `run_cases`. `on_done(result)` is called as each
    result arrives. The results come back in the order in which the claims are defined.
    """
    on_disk = data is not None and os.path.exists(data)
    settings = checked_settings(seed, effort, os.path.abspath(data) if data and on_disk else data)
    located = _locate(names, files)
    snapshot = Snapshot()
    cases = []
    for claim, source in sorted(located, key=lambda pair: -_cost(pair[0], effort)):
        leaves = claim.space.leaves()
        reads_data = any(isinstance(leaf, Given) and leaf.setting == "data" for leaf in leaves)
        needs = with_neighbours([Path(source)], Path(source).parent) if source else []
        arguments = {
            "source": source,
            "name": claim.name,
            "settings": settings if reads_data else settings | {"data": None},
            "stored": None,
        }
        needs += [Path(settings["data"])] if reads_data and on_disk else []
        case = Case(f"{__name__}:verify_one", arguments, tuple(needs))
        stored = stored_inputs(witnesses, claim.name)
        # A witness that this very case found and saved must not make a resumed sweep differ.
        earlier = recall(snapshot.key(case)) if resume and stored is not None else None
        if earlier is None or json.loads(earlier)["witness"] != stored:
            case = replace(case, arguments=arguments | {"stored": stored})
        cases.append(case)

    results: dict[str, Result] = {}

    def finish(case: Case, returned: dict[str, Any]) -> None:
        result = results[returned["name"]] = Result.from_json(returned)
        if witnesses is not None and result.witness is not None:
            save_witness(witnesses, result)
        if on_done is not None:
            on_done(result)

    run_cases(cases, jobs=jobs, cluster=cluster, resume=resume, on_done=finish)
    return [results[claim.name] for claim, _ in located]


def _cost(claim: Claim, effort: str) -> int:
    return budget_of(claim, effort) * (_CAPPED_COST if claim.about.cases else 1)
