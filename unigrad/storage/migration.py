"""Opens pickles, and what releases 0.1.0 and 0.2.0 stored, for `load` alone.

A pickle is read as data. Each class or function that it names gets a stand-in, which only keeps
what it is given, and our own code builds the objects from those.
"""

import bz2
import gzip
import io
import lzma
import math
import pickle
import zlib
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from unigrad import arguments, meta
from unigrad.domains import Ball, Box, Simplex
from unigrad.learner import Learner
from unigrad.meta.mom import MoM
from unigrad.meta.msmwc import MultiScale
from unigrad.meta.prod import GrowingProd, Prod
from unigrad.storage import learners

_EXPERTS = "AnytimeProd", "MsMwC", "MsMwCOverMsMwC", "OptimisticProd"
_RULES = {rule.__name__: rule for rule in (GrowingProd, MoM, MultiScale, Prod)}
_OURS = {*_EXPERTS, "Learner", "UniGradClassifier", "UniGradRegressor"}
# The fields of the tuples in which 0.1.0 kept a state. A dash is a field that is not needed.
_TUPLES = {
    "Ensemble": "- - - - decision gradient weight loss - bank prod cascade mom tilted",
    "Bank": "- - - - offset slope bend clock variation step anchor hint decision gradient "
    "- metrics",
    "Metrics": "matrix inverse least - -",
    "Prod": "- - - - - span log_potential variance rate optimism weight",
    "Cascade": "- - - correction last_loss last_decision mixture last_mixture",
    "MoM": "- top_rate top_log_anchor top_correction top_hint top_loss top_weight - "
    "mid_log_anchor mid_weight - mid_hint mid_loss -",
    "Tilted": "- - rate log_weight",
}
_ADMITTED = {
    "unigrad": {*_OURS, *_TUPLES, *_RULES, "Ball", "Box", "Simplex", "Region", "Workspace"}
    | {"Member", "Setting", "Constants", "Stream", "Frame", "Moments", "Survey", "_Standardiser"},
    "numpy": {"ndarray", "dtype", "scalar", "_reconstruct", "_frombuffer", "MT19937"}
    | {"__randomstate_ctor", "__bit_generator_ctor", "SeedSequence", "__pyx_unpickle_SeedSequence"},
    # How the older protocols spell bytes and objects, and how joblib spells an array.
    "_codecs": {"encode"},
    "copy_reg": {"_reconstructor"},
    "__builtin__": {"object", "tuple", "bytes"},
    "joblib": {"NumpyArrayWrapper"},
}
# The first bytes of what joblib compressed. No pickle starts so.
_PACKED: dict[bytes, Any] = {b"x": zlib, b"\x1f": gzip, b"BZ": bz2, b"\xfd": lzma, b"]\0": lzma}


class ForeignClassError(Exception):
    """A pickle names a class that is not admitted. The message follows the file's name."""


def with_preset(header: dict[str, Any]) -> dict[str, Any]:
    """Format 1 does not name the preset. Only the practical one puts a factor on the steps."""
    return {"preset": "theory" if header["constants"]["step_scale"] == 1 else "practical"} | header


def unpickled(content: bytes) -> Any:
    """The learner or estimator in a pickle, or the list, tuple or dict that holds some."""
    if packer := _PACKED.get(content[:1]) or _PACKED.get(content[:2]):
        content = packer.decompress(content)
    reader = _PickleReader(io.BytesIO(content))
    found = reader.value(reader.load())
    if not reader.named & _OURS:
        raise ValueError("it is a pickle of something else")
    return found


class _StandIn:
    """What a pickle would have called, by `name`, with its `args` and the `state` that it got."""

    name: str
    args: tuple[Any, ...]
    state: Any = None

    def __new__(cls, *args: Any) -> Any:
        made = object.__new__(cls)
        made.args = args
        return made


class _PickleReader(pickle.Unpickler):
    def __init__(self, file: io.BytesIO) -> None:
        # It must not read ahead, since joblib puts an array's bytes between two instructions.
        super().__init__(SimpleNamespace(read=file.read, readline=file.readline))
        self.file = file
        self.named: set[str] = set()
        self.values: dict[int, Any] = {}

    def find_class(self, module: str, name: str) -> Any:
        if name not in _ADMITTED.get(module.partition(".")[0], ()):
            raise ForeignClassError(
                f"is a pickle that needs {module}.{name}. load opens only unigrad's learners and "
                "estimators, so store them on their own."
            )
        self.named.add(name)
        if name == "_reconstructor":
            return lambda kind, base, fields: kind(*fields or ())

        def keep(made: _StandIn, state: Any) -> None:
            made.state = self._array_in_file(state) if name == "NumpyArrayWrapper" else state

        return type(name, (_StandIn,), {"name": name, "__setstate__": keep})

    def value(self, given: Any) -> Any:
        """`given` with each stand-in replaced. What it holds twice is built once."""
        if id(given) not in self.values:
            self.values[id(given)] = given, self._built(given)
        return self.values[id(given)][1]

    def _built(self, given: Any) -> Any:
        if isinstance(given, list | tuple):
            return type(given)(map(self.value, given))
        if isinstance(given, dict):
            return {self.value(key): self.value(value) for key, value in given.items()}
        if not isinstance(given, _StandIn):
            return given
        name, args, state = given.name, self.value(given.args), self.value(given.state)
        if name in _ADMITTED["unigrad"]:
            return _ours(name, args, state)
        return state if name == "NumpyArrayWrapper" else _of_numpy(name, args, state)

    def _array_in_file(self, wrapper: dict[str, Any]) -> Any:
        shape, dtype = wrapper["shape"], self.value(wrapper["dtype"])
        if dtype.hasobject:
            return _PickleReader(self.file).load()
        if wrapper.get("numpy_array_alignment_bytes"):
            self.file.read(self.file.read(1)[0])
        data = self.file.read(math.prod(shape) * dtype.itemsize)
        return _array(data, dtype, shape, wrapper["order"])


def _array(data: Any, dtype: Any, shape: Any, order: Any, axes: Any = None) -> Any:
    """`frombuffer` makes no array of objects, whose bytes would be addresses."""
    flat = np.fromiter(data, object) if type(data) is list else np.frombuffer(data, dtype).copy()
    return flat.reshape(shape).transpose(axes) if axes else flat.reshape(shape, order=order)


def _of_numpy(name: str, args: Any, state: Any) -> Any:
    match name:
        case "encode" | "bytes":
            return args[0].encode("latin-1") if args else b""
        case "dtype":
            unit = f"[{state[8][1][1]}{state[8][1][0].decode()}]" if state[8:] else ""
            return np.dtype(state[1] + args[0] + unit)
        case "scalar":
            return _array(args[1], args[0], (), "C")[()]
        case "_reconstruct":
            _, shape, dtype, fortran, data = state
            return _array(data, dtype, shape, "F" if fortran else "C")
        case "_frombuffer":
            return _array(*args)
        case "__randomstate_ctor":
            from unigrad.storage.estimators import random_state

            key, place = state["state"]["key"], state["state"]["pos"]
            return random_state("MT19937", key, place, state["has_gauss"], state["gauss"])


def _ours(name: str, args: Any, state: Any) -> Any:
    """A domain, a learner or an estimator. Any other class of ours becomes its fields."""
    if (name in _RULES and not args) or (name in _EXPERTS and "rule" in state):
        made: Any = object.__new__(_RULES.get(name) or getattr(meta, name))
        vars(made).update(state)
        return made
    if name in _TUPLES:
        return dict(_named(name, args))
    if name in ("Ball", "Box", "Simplex"):
        state |= {key.lstrip("_"): value for key, value in state.items()}
        state |= dict(zip(("radius", "lower", "upper"), state.get("region", ())[1:], strict=False))
        if name == "Box":
            return Box(state["lower"], state["upper"])
        if name == "Ball":
            return Ball(state["dim"], state.get("radius") or state["diameter"] / 2)
        return Simplex(state["dim"])
    if name == "Learner":
        if "_state" not in state:
            raise ForeignClassError("holds a learner with parts of your own. Open it with pickle.")
        setting = with_preset(state["setting"])
        header = setting | {"domain": setting["domain"].to_json(), "rounds": state["rounds"]}
        header["engine"] = state.get("engine", "compiled")
        return learners.rebuilt(header, state["_state"])
    if name in _EXPERTS:
        return _experts(name, state)
    return _estimator(name, state) if name in _OURS else state or args


def _experts(name: str, state: dict[str, Any]) -> Any:
    """A learner of expert advice, from the arrays of the compiled one."""
    # MsMwC of 0.1.0 kept its arrays as attributes.
    old = state.get("_state") or {key.lstrip("_"): value for key, value in state.items()}
    N = arguments.count("experts", state["experts"])
    made: Any
    if name == "MsMwC":
        made = meta.MsMwC(old["rate"])
        _fill(made.rule, old, log_anchor="log_anchor", m="hint", p="weight")
    elif name == "MsMwCOverMsMwC":
        made, rates = meta.MsMwCOverMsMwC(N, 1), arguments.finite("rate", old["top_rate"], (None,))
        made.rule = MoM(N, rates)
        _fill(made.rule.top, old, log_anchor="top_log_anchor", m="top_hint", p="top_weight")
        _fill(made.rule.middle, old, log_anchor="mid_log_anchor", m="mid_hint", p="mid_weight")
    else:
        made = getattr(meta, name)(N)
        _fill(made.rule, old, log_W="log_potential", variance="variance", eps="rate")
        _fill(made.rule, old, m="optimism", p="weight")
    made._predicted = state["_predicted"]
    return made


def _fill(rule: Any, old: dict[str, Any], **names: str) -> None:
    for new, name in names.items():
        setattr(rule, new, np.broadcast_to(old[name], getattr(rule, new).shape).astype(np.float64))


def _named(kind: str, fields: Any) -> Iterator[tuple[str, Any]]:
    for name, value in zip(_TUPLES[kind].split(), fields, strict=True):
        if isinstance(value, dict):
            yield from ((f"{name}.{inner}", array) for inner, array in value.items())
        elif name != "-":
            yield name, value


def _estimator(name: str, state: dict[str, Any]) -> Any:
    """It keeps its coefficients and its learners. Of the rows it keeps only their moments."""
    from unigrad.estimators.frame import Affine, Frame, Moments
    from unigrad.storage.estimators import KINDS, attach_stream

    model = KINDS[name.removeprefix("UniGrad").lower()]()
    model.set_params(**{key: state[key] for key in model.get_params() if key in state})
    if "coef_" not in state:
        return model
    first: Learner = state["learners_"][0]
    stream, old = attach_stream(model, state, first.domain.diameter / 2), state.get("_stream", {})
    stream.learners[:], stream.rounds = state["learners_"], old.get("rounds", first.rounds)
    if "moments" in old:  # a pickle of this version
        stream.moments, stream.offset, stream.average = (
            Moments(*old["moments"]),
            old["offset"],
            old["average"],
        )
        stream.frame = Frame(Moments(*old["frame"]["moments"]), bool(stream.classes))
        return model
    if old:  # 0.2.0 left out of its moments the rows that it doubted, and the latest ones
        window, survey = old["window"], old["survey"]
        rest = np.vstack([survey["outliers"], window[len(window) - old["unsurveyed"] :]])
        stream.moments = Moments(*survey["moments"]).including(rest[:, :-1], rest[:, -1])
    else:  # 0.1.0 kept no correlations, and gave a constant column an infinite spread
        columns, target = state["_columns"], state.get("_target", {"mean": 0, "spread": 0})
        mean, spread = (np.append(columns[key], target[key]) for key in ("mean", "spread"))
        variances = np.diag(np.nan_to_num(spread, posinf=0) ** 2)
        stream.moments = Moments(columns["count"], float(columns["count"]), mean, variances)
    stream.frame = Frame(stream.moments, bool(stream.classes))
    stream.forget_last_row()
    slopes = np.atleast_2d(model.coef_)
    linear = Affine(slopes, model.intercept_ + slopes @ stream.frame.mean, stream.frame.mean)
    stream.start_from(*[stream.frame.points(linear)] * 2)
    return model
