"""Cases in which several learners play one sequence of losses."""

import base64
import math
import numbers
import os
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import cloudpickle
import numpy as np

from adversaries import Finding, Instance
from adversaries.factories import factory_of
from adversaries.play import decisions_on, fresh
from adversaries.randomness import with_seed
from checks.sweep import Case
from reports.studies.playing import with_constants
from unigrad import Ball, Domain, arguments, best_fixed
from unigrad.domains.domain import require_domain
from unigrad.losses import Losses

Json = dict[str, Any]


def contests(
    learners: Mapping[str, Any] | Iterable[str],
    family: Callable[[Any, int], Losses | Instance],
    sizes: Iterable[float],
    seeds: int | Iterable[int],
    *,
    domain: Domain | None = None,
    lipschitz: float | None = None,
    study: Json | None = None,
    files: tuple[str, ...] = (),
) -> list[Case]:
    """The cases of `compare`.

    Those of a `study` of ours read only `files`, so they may be recalled, and their results have
    its fields. If it has `checkpoints`, they have each learner's regret so far in those rounds.
    """
    if not isinstance(learners, Mapping):
        listed = [learners] if isinstance(learners, str) or callable(learners) else list(learners)
        learners = {os.path.basename(getattr(one, "__name__", str(one))): one for one in listed}
        if len(learners) < len(listed):
            raise ValueError("Two learners have one name. Give a mapping from labels to learners.")
    for learner in learners.values():
        factory_of(learner, "theory")
    if not callable(family):
        raise ValueError(f"family is a function of a size and a seed, not {family!r:.60}.")
    if domain is not None:
        require_domain(domain)
    if lipschitz is not None:
        arguments.positive("lipschitz", lipschitz)
    sizes = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    arguments.finite("sizes", sizes, (None,))
    if isinstance(seeds, numbers.Real):
        seeds = range(arguments.count("seeds", seeds))  # type: ignore[arg-type]
    seeds = [arguments.count("A seed", seed, least=0) for seed in seeds]  # type: ignore[union-attr]
    if not (learners and sizes and seeds):
        raise ValueError("Give at least one learner, one size and one seed.")
    # Functions from a script or a notebook travel to the workers whole. They are never stored.
    labelled = {str(label): learner for label, learner in learners.items()}
    packed = base64.b64encode(cloudpickle.dumps((labelled, family, domain, lipschitz))).decode()
    return [
        Case(
            f"{__name__}:contest",
            {"size": size, "seed": seed, "study": study or {}, "packed": packed},
            files,
            complete=study is not None,
        )
        for size in sorted(set(sizes))
        for seed in dict.fromkeys(seeds)
    ]


def contest(size: float, seed: int, study: Json, packed: str) -> Json:
    learners, family, domain, lipschitz = cloudpickle.loads(base64.b64decode(packed))
    instance = _instance(family(size, seed), domain, lipschitz)
    losses, regrets, curves, findings = instance.losses, {}, {}, []
    best, ends = best_fixed(losses, instance.domain), np.array(study.get("checkpoints", []), int)
    least = losses.values(best.point)
    # A learner's coins must not be those of the sequence, which also has this seed.
    coins = zlib.crc32(f"{size} {seed}".encode()) // 2
    for label, learner in learners.items():
        try:
            new = with_seed(factory_of(learner, "theory")(instance, len(losses)), coins)
            played = decisions_on(fresh(new), losses, instance.domain)
            if isinstance(played, Finding) and not study:
                raise ValueError(played)
        except ValueError as error:
            raise ValueError(f"{label} failed at size {size} and seed {seed}. {error}") from error
        if isinstance(played, Finding):
            findings.append({"method": label} | asdict(played))
            continue
        paid = losses.values(played)
        regrets[label] = float(paid.sum() - best.value)
        curves[label] = np.cumsum(paid - least)[ends - 1]
    row = study | {"size": size, "seed": seed, "regrets": regrets, "findings": findings}
    return row | ({"curves": curves, "best": best.value, "gap": best.gap} if ends.size else {})


def _instance(made: object, domain: Domain | None, lipschitz: float | None) -> Instance:
    if isinstance(made, Losses):
        made = _on(made, domain or Ball(made.dim))
    elif not isinstance(made, Instance):
        raise ValueError(f"family must return losses or an Instance, not {made!r:.60}.")
    elif domain not in (None, made.domain):
        raise ValueError(f"The family's instances are on {made.domain}. Leave out domain.")
    if lipschitz is not None and lipschitz < made.lipschitz * (1 - 1e-9):
        raise ValueError(f"lipschitz is {lipschitz:g}, but the losses have G = {made.lipschitz:g}.")
    return replace(made, lipschitz=lipschitz or made.lipschitz)


def _on(losses: Losses, domain: Domain) -> Instance:
    """Zero losses are given G = 1, and those with a kink L = 1, as in the paper's experiments."""
    losses.check_domain(domain)
    G, L = losses.lipschitz(domain), losses.smoothness(domain)
    return with_constants(losses, domain, G or 1.0, L if math.isfinite(L) else 1.0)
