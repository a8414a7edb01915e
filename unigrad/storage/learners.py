"""A learner as a header and named arrays, and back."""

from dataclasses import asdict
from typing import Any

from unigrad import arguments
from unigrad.domains import domain_from_json
from unigrad.learner import Learner, make

_GIVEN = "horizon", "lipschitz", "smoothness", "curvature", "preset"


def described(learner: Learner, prefix: str = "") -> tuple[dict[str, Any], dict[str, Any]]:
    """Its header, and its arrays with `prefix` before each name."""
    if learner.has_own_parts:
        raise ValueError(
            "This learner has a part or a domain of your own, and a saved file holds no code. "
            "Store it with pickle."
        )
    setting = learner.setting
    header = {"kind": "learner", "engine": learner.engine, "rounds": learner.rounds} | vars(setting)
    header |= {"domain": setting.domain.to_json(), "constants": asdict(setting.constants)}
    return header, {prefix + name: array for name, array in learner.player.arrays().items()}


def rebuilt(header: dict[str, Any], arrays: Any, prefix: str = "") -> Learner:
    """The reverse of `described`. Every value is checked, since the rules check no index."""
    given = {name: header[name] for name in _GIVEN} | header["constants"]
    domain, engine = domain_from_json(header["domain"]), header.get("engine", "compiled")
    learner = make(header["method"], domain, engine=engine, **given)
    learner.resume(arguments.count("rounds", header["rounds"], least=0))
    shapes = {name: array.shape for name, array in learner.player.arrays().items()}
    learner.player.restore(
        {n: arguments.finite(n, arrays[prefix + n], s) for n, s in shapes.items()}
    )
    return learner
