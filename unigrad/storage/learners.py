"""A learner as a header and named arrays, and back."""

from dataclasses import asdict
from typing import Any

from unigrad import arguments
from unigrad.domains import domain_from_json
from unigrad.learner import Learner, make
from unigrad.methods.parts import parts

_GIVEN = "horizon", "lipschitz", "smoothness", "curvature", "preset"


def described(learner: Learner, prefix: str = "") -> tuple[dict[str, Any], dict[str, Any]]:
    """Its header, and its arrays with `prefix` before each name."""
    setting = learner.setting
    header = {"kind": "learner", "rounds": learner.rounds} | vars(setting)
    header |= {"domain": setting.domain.to_json(), "constants": asdict(setting.constants)}
    return header, {prefix + name: part.read() for name, part in parts(learner._state).items()}


def rebuilt(header: dict[str, Any], arrays: Any, prefix: str = "") -> Learner:
    """The reverse of `described`. Every value is checked, since the rules check no index."""
    given = {name: header[name] for name in _GIVEN} | header["constants"]
    setting = make(header["method"], domain_from_json(header["domain"]), **given).setting
    learner = Learner(setting, arguments.count("rounds", header["rounds"], least=0))
    for name, part in parts(learner._state).items():
        part.write(arguments.finite(name, arrays[prefix + name], part.arrange(part.array).shape))
    return learner
