"""Verifying many claims as a sweep, one case for each claim."""

import functools
import importlib
import json
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from checks.engine.catalogue import load_claims, select
from checks.engine.claims import Claim
from checks.engine.inputs.scalars import Given
from checks.engine.inputs.tables import removing_copies
from checks.engine.result import Result, Verdict, brief
from checks.engine.verdicts import budget_of, checked_settings, decide
from checks.engine.witness import PathLike, save_witness, stored_inputs
from checks.sweep.cases import Case, Lost
from checks.sweep.hangs import watched
from checks.sweep.keys import Snapshot
from checks.sweep.learners import learner_case
from checks.sweep.runner import may_recall, run_cases
from checks.sweep.sources import with_neighbours
from checks.sweep.store import recall
from checks.sweep.worker import SWEEP

# A claim with a cap is taken to run a learner for each case, and any other to be a formula.
_CAPPED_COST = 100
# The seconds that one case may take. A user's formula is run thousands of times. A case of the
# paper, or of a claim with a cap or a search of its own, may play a learner on a busy machine.
_FORMULA_SECONDS, _PLAY_SECONDS = 20.0, 600.0


def _load(source: str | None) -> list[Claim]:
    """The claims of a file, or of the paper."""
    return load_claims(source) if source else list(importlib.import_module("checks.paper").CLAIMS)


@functools.lru_cache(maxsize=32)
def _loaded_for(source: str | None, sweep: str) -> list[Claim]:
    """A worker runs a file once in each sweep, since what the file reads may have changed."""
    return _load(source)


def about_learner(method: str, names: Iterable[str]) -> Any:
    """`checks.paper.claims` for a learner that another process can find by its name."""
    if not isinstance(method, str):
        raise ValueError(f"method must be a method's name or file.py:factory, not {method!r}.")
    names = [names] if isinstance(names, str) else names
    return importlib.import_module("checks.paper").claims(*names, method=method)


def locate(
    names: Iterable[str], files: Iterable[PathLike], method: str | None = None
) -> list[tuple[Claim, str | None]]:
    """Each claim with the real path of its file, or with None if it is the paper's."""
    if method is not None:
        if files:
            raise ValueError("Only the paper's claims take another learner. Leave out the files.")
        chosen = about_learner(method, names)
        if not chosen:
            reasons = " ".join(f"{name}: {why}" for name, why in chosen.left_out.items())
            raise ValueError(f"None of these claims applies to a learner of yours. {reasons}")
        return [(claim, None) for claim in chosen]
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
    """The claims that `verify_all` would verify for these `names` and `files`, in its order."""
    return [claim for claim, _ in locate(names, files)]


def verify_one(
    source: str | None,
    name: str,
    settings: dict[str, Any],
    stored: list[dict[str, Any]],
    timeout: float | None,
    method: str | None = None,
) -> dict[str, Any]:
    """The case that a worker runs. It finds the claim by name, since claims may be closures."""
    known = about_learner(method, [name]) if method else _loaded_for(source, SWEEP.get())
    claim = next((claim for claim in known if claim.name == name), None)
    if claim is None:
        raise ValueError(f"{source or 'The paper'} no longer has a claim named {name!r}.")
    is_formula = source and not (claim.about.cases or claim.attack)
    seconds = timeout or (_FORMULA_SECONDS if is_formula else _PLAY_SECONDS)
    with removing_copies():
        return watched(name, seconds, lambda: decide(claim, settings, stored)).to_json()


def claim_case(
    name: str,
    settings: dict[str, Any],
    source: str | None = None,
    *needs: Path,
    timeout: float | None = None,
) -> Case:
    """The case that verifies one claim, and not those under it. It `needs` these files."""
    arguments: dict[str, Any] = {"source": source, "name": name, "settings": settings}
    arguments |= {"stored": [], "timeout": timeout}
    return Case(f"{__name__}:verify_one", arguments, needs, complete=source is None)


def verify_all(
    names: Iterable[str] = (),
    *,
    files: Iterable[PathLike] = (),
    method: str | None = None,
    only: Callable[[Claim], bool] = bool,
    seed: int = 0,
    effort: str = "quick",
    data: PathLike | None = None,
    reading: dict[str, Any] | None = None,
    timeout: float | None = None,
    witnesses: PathLike | None = None,
    save: Callable[[PathLike, Result], object] = save_witness,
    jobs: int | None = None,
    cluster: str | None = None,
    resume: bool | None = None,
    on_done: Callable[[Result], None] | None = None,
    on_recalled: Callable[[int], None] | None = None,
) -> list[Result]:
    """Verify the paper's claims, or those in `files`, or the ones among them under `names`.

    `seed`, `effort`, `data` and `witnesses` are as for `verify`, and `jobs`, `cluster`, `resume`
    and `on_recalled` as for `run_cases`. The claims in `files` may read anything, so they are run
    afresh unless `resume` is True. `on_done` is called with each result as it arrives, and `save`
    with `witnesses` and each refutation. The results are in the order of the claims' definitions.

    `method` is a name or `file.py:factory`, and takes the place of the paper's learner.
    `reading` holds options of `read_data` for `data`. A claim that ends its process, or spends more
    than `timeout` seconds on one case, is inconclusive. One for which `only` is false is left out.
    """
    if timeout is not None and not 0 < timeout < math.inf:
        raise ValueError(f"The timeout is a number of seconds above 0, not {timeout!r}.")
    on_disk = data is not None and os.path.exists(data)
    settings = checked_settings(seed, effort, os.path.abspath(data) if data and on_disk else data)
    if reading:
        settings["data"] = {"file": settings["data"], "reading": reading}
    data_files = [] if data is None else [Path(data)] if on_disk else _named_data(data)
    located = [pair for pair in locate(names, files, method) if only(pair[0])]
    snapshot = Snapshot()
    cases = []
    for claim, source in sorted(located, key=lambda pair: -_cost(pair[0], effort)):
        leaves = claim.space.leaves()
        reads_data = any(isinstance(leaf, Given) and leaf.setting == "data" for leaf in leaves)
        needs = with_neighbours([Path(source)], Path(source).parent) if source else []
        needs += data_files if reads_data else []
        told = settings if reads_data else settings | {"data": None}
        case = claim_case(claim.name, told, source, *needs, timeout=timeout)
        if method is not None:
            told = {**case.arguments, "method": method}
            case = learner_case(case.function, told, method, *map(str, needs))
        stored = stored_inputs(witnesses, claim.name)
        # A witness that this very case found and saved must not make a resumed sweep differ.
        earlier = recall(snapshot.key(case)) if may_recall(case, resume) and stored else None
        if earlier is None or json.loads(earlier)["witness"] not in stored:
            case = replace(case, arguments={**case.arguments, "stored": stored})
        cases.append(case)

    results: dict[str, Result] = {}

    def finish(case: Case, returned: dict[str, Any]) -> None:
        result = results[returned["name"]] = Result.from_json(returned)
        if witnesses is not None and result.witness is not None:
            save(witnesses, result)
        if on_done is not None:
            on_done(result)

    def inconclusive(case: Case, lost: Lost) -> dict[str, Any]:
        claim = next(claim for claim, _ in located if claim.name == case.arguments["name"])
        at = "" if lost.inputs is None else f" at {brief(repr(lost.inputs))}"
        message = f"The claim {lost.deed}{at}. {lost.remedy}".strip()
        told: dict[str, Any] = {"message": message, "method": claim.about.method}
        verdict, expected = Verdict.INCONCLUSIVE, claim.about.expected
        return Result(claim.name, verdict, expected, 0, closest=lost.inputs, **told).to_json()

    run_cases(
        cases,
        jobs=jobs,
        cluster=cluster,
        resume=resume,
        on_done=finish,
        on_recalled=on_recalled,
        on_lost=inconclusive,
    )
    return [results[claim.name] for claim, _ in located]


def _named_data(name: PathLike) -> list[Path]:
    """The file that a name such as svmguide1 stands for now, if it stands for one."""
    from unigrad.data.reading import data_file

    return [path] if (path := data_file(name)) else []


def _cost(claim: Claim, effort: str) -> int:
    return budget_of(claim, effort) * (_CAPPED_COST if claim.about.cases else 1)
