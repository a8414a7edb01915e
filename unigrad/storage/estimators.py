"""An estimator as a header and named arrays, and back."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from unigrad import arguments
from unigrad.estimators import UniGradClassifier, UniGradRegressor
from unigrad.estimators.frame import Frame, Moments
from unigrad.estimators.stream import Stream
from unigrad.storage import learners

KINDS = {"classifier": UniGradClassifier, "regressor": UniGradRegressor}
_FITTED = "coef_", "intercept_", "classes_", "feature_names_in_"


def described(model: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its header and its arrays. One that is not fitted has only parameters."""
    kind = next((name for name, cls in KINDS.items() if type(model) is cls), None)
    if kind is None:
        raise ValueError(
            "Only a learner from unigrad.make, a UniGradClassifier or a UniGradRegressor can be "
            f"saved, and this is a {type(model).__name__}."
        )
    parameters = model.get_params()
    if isinstance(rng := parameters["random_state"], np.random.RandomState):
        parameters["random_state"] = rng.get_state()
        if not isinstance(parameters["random_state"], tuple):
            raise ValueError("This random_state cannot be saved. Set it to a whole number.")
    if isinstance(weights := parameters.get("class_weight"), Mapping):
        parameters["class_weight"] = list(weights.items())  # JSON would turn its keys into text
    text = json.dumps(parameters, default=lambda value: np.asarray(value).tolist())
    header: dict[str, Any] = {"kind": kind, "parameters": json.loads(text)}
    if not hasattr(model, "coef_"):
        return header, {}
    arrays = {name: np.asarray(value) for name, value in vars(model).items() if name in _FITTED}
    header["objects"] = {
        n: arrays.pop(n).tolist() for n in list(arrays) if arrays[n].dtype == object
    }
    stream = model._stream
    header |= {"radius": stream.radius, "rounds": stream.rounds, "learners": []}
    arrays |= {"offset": stream.offset, "average": stream.average}
    for prefix, moments in (("moments.", stream.moments), ("frame.", stream.frame.moments)):
        arrays |= {prefix + name: value for name, value in moments._asdict().items()}
    for k, learner in enumerate(stream.learners):
        its_header, its_arrays = learners.described(learner, f"{k}.")
        header["learners"].append(its_header)
        arrays |= its_arrays
    return header, arrays


def rebuilt(header: dict[str, Any], arrays: Any) -> Any:
    """The reverse of `described`."""
    parameters = dict(header["parameters"])
    if isinstance(state := parameters["random_state"], list):
        parameters["random_state"] = random_state(*state)
    if isinstance(weights := parameters.get("class_weight"), list):
        parameters["class_weight"] = dict(weights)
    model = KINDS[header["kind"]](**parameters)
    if "learners" not in header:
        return model
    fitted = {name: arrays[name] for name in _FITTED if name in arrays}
    fitted |= {n: np.array(header["objects"][n], object) for n in _FITTED if n in header["objects"]}
    stream = attach_stream(model, fitted, header["radius"])
    d = stream.features + 1

    def moments(prefix: str) -> Moments:
        shapes = {"rows": (), "mass": (), "mean": (d,), "covariance": (d, d)}
        rows, mass, *rest = (arguments.finite(n, arrays[prefix + n], s) for n, s in shapes.items())
        return Moments(int(rows), float(mass), *rest)

    stream.moments, stream.frame = (
        moments("moments."),
        Frame(moments("frame."), bool(stream.classes)),
    )
    stream.rounds = arguments.count("rounds", header["rounds"], least=0)
    for name in ("offset", "average"):
        setattr(stream, name, arguments.finite(name, arrays[name], stream.offset.shape))
    for k in range(len(stream.learners)):
        stream.learners[k] = learners.rebuilt(header["learners"][k], arrays, f"{k}.")
    return model


def random_state(
    name: str, key: Any, place: int, cached: int, gauss: float
) -> np.random.RandomState:
    """The one whose `get_state` gave these. NumPy would not check the `place`."""
    rng = np.random.RandomState()
    rng.set_state((name, key, arguments.count("place", place, least=0, most=624), cached, gauss))
    return rng


def attach_stream(model: Any, fitted: dict[str, Any], radius: float) -> Stream:
    """Give `model` its `fitted` attributes, and a stream of their size that has seen nothing."""
    vars(model).update({name: fitted[name] for name in _FITTED if name in fitted})
    classes = len(model.classes_) if isinstance(model, UniGradClassifier) else 0
    shape = (classes if classes > 2 else 1,) if classes else ()
    model.coef_ = arguments.finite("coef_", model.coef_, (*shape, None))
    model.intercept_ = arguments.finite("intercept_", model.intercept_, shape)[()]
    model.n_features_in_ = model.coef_.shape[-1]
    model._stream = Stream(model.n_features_in_, classes, arguments.positive("radius", radius))
    model.learners_ = model._stream.learners
    return model._stream
