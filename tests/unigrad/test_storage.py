"""`save` and `load`. The files in `stored/` are from releases: never regenerate them."""

import json
import os
import pickle
from pathlib import Path

import joblib
import numpy as np
import pandas
import pytest

import unigrad
from tests.unigrad.problems import DOMAINS, learner_for, snapshot, some_losses
from unigrad import load, run, save
from unigrad.estimators import UniGradClassifier, UniGradRegressor

LOSSES = some_losses("logistic", 20)
STORED = Path(__file__).parent / "stored"


@pytest.fixture
def saved(tmp_path):
    learner = learner_for("bregman++", LOSSES, DOMAINS["ball"])
    run(learner, LOSSES[:5])
    save(learner, tmp_path / "learner")
    return tmp_path / "learner"


def rewrite(path, header=None, **arrays):
    """Change some fields of a saved file. An array given as None is dropped."""
    with np.load(path) as stored:
        content = dict(stored) | arrays
    content["header"] = json.dumps(json.loads(str(content["header"])) | (header or {}))
    with path.open("wb") as file:
        np.savez(file, **{name: value for name, value in content.items() if value is not None})


@pytest.mark.parametrize("preset", ["theory", "practical"])
@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_loaded_learner_continues_bit_for_bit(method, preset, tmp_path):
    for domain, stop in zip(DOMAINS.values(), [0, 7, 10], strict=True):
        learner = learner_for(method, LOSSES, domain, preset=preset)
        if stop:
            run(learner, LOSSES[:stop])
        save(learner, tmp_path / "learner")
        loaded = load(tmp_path / "learner")
        assert loaded.setting == learner.setting
        rest = LOSSES[stop:]
        assert np.array_equal(run(loaded, rest).decisions, run(learner, rest).decisions)
        assert snapshot(loaded) == snapshot(learner)
    assert os.listdir(tmp_path) == ["learner"]


def test_a_learner_stored_by_the_first_release_opens_and_continues():
    expected = json.loads((STORED / "bregman-continued.json").read_text())
    learner = load(STORED / "bregman.npz")
    assert (learner.setting.method, learner.rounds) == ("bregman++", 12)
    decisions = run(learner, unigrad.losses.Linear(expected["gradients"])).decisions
    # Another processor may order a sum differently, so here the bits can differ.
    assert decisions == pytest.approx(np.array(expected["decisions"]), abs=1e-12)


def test_a_file_cut_short_is_refused(saved):
    content = saved.read_bytes()
    for length in [*range(0, len(content), 211), len(content) - 1]:
        saved.write_bytes(content[:length])
        with pytest.raises(ValueError, match="not a whole saved learner"):
            load(saved)


def test_a_damaged_byte_is_refused_or_harmless(saved):
    content, expected, refused = saved.read_bytes(), snapshot(load(saved)), 0
    for place in range(0, len(content), 53):
        damaged = bytearray(content)
        damaged[place] ^= 0xFF
        saved.write_bytes(damaged)
        try:
            assert snapshot(load(saved)) == expected
        except ValueError:
            refused += 1
    assert refused > len(content) / 53 / 2


@pytest.mark.parametrize(
    "write",
    [
        lambda file: file.write(b"label,x\n1,2\n"),
        lambda file: np.save(file, np.ones(3)),
        lambda file: np.savez(file, weights=np.ones(3)),
        lambda file: np.savez(file, header="[1, 2]"),
        lambda file: np.savez(file, header=np.array({"format": 1}, dtype=object)),
    ],
)
def test_a_foreign_file_is_refused(write, tmp_path):
    with (tmp_path / "other").open("wb") as file:
        write(file)
    with pytest.raises(ValueError, match="not a whole saved learner"):
        load(tmp_path / "other")


@pytest.mark.parametrize(
    "changed",
    [
        {"decision": None},
        {"decision": np.zeros(4)},
        {"decision": np.full(3, np.nan)},
        {"header": {"method": "unknown"}},
        {"header": {"horizon": 5000}},
        {"header": {"rounds": -1}},
        {"header": {"format": "1"}},
        {"header": {"domain": None}},
    ],
)
def test_an_inconsistent_file_is_refused(saved, changed):
    rewrite(saved, **changed)
    with pytest.raises(ValueError, match="not a whole saved learner"):
        load(saved)


def test_a_newer_format_asks_for_an_upgrade(saved):
    rewrite(saved, {"format": 3, "method": "not yet invented"})
    with pytest.raises(ValueError, match=r"has format 3.*Upgrade"):
        load(saved)


@pytest.mark.parametrize("interruption", [KeyboardInterrupt, OSError])
def test_an_interrupted_save_keeps_the_old_file(saved, interruption, monkeypatch):
    def fail(descriptor):
        raise interruption

    old, learner = saved.read_bytes(), load(saved)
    run(learner, LOSSES[5:])
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(interruption):
        save(learner, saved)
    assert saved.read_bytes() == old
    assert os.listdir(saved.parent) == [saved.name]


def test_only_our_learners_are_saved_and_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"unigrad\.make"):
        save(object(), tmp_path / "learner")
    with pytest.raises(FileNotFoundError, match="learner"):
        load(tmp_path / "learner")


def test_save_treats_its_path_as_open_does(saved):
    learner, link = load(saved), saved.with_name("latest")
    link.symlink_to(saved)
    saved.chmod(0o640)
    run(learner, LOSSES[5:])
    save(learner, link)
    assert link.is_symlink() and load(saved).rounds == 20
    assert saved.stat().st_mode & 0o777 == 0o640
    with pytest.raises(FileNotFoundError) as error:
        save(learner, missing := saved.with_name("missing") / "learner")
    assert error.value.filename == str(missing)


def pickled(protocol):
    return lambda model, path: path.write_bytes(pickle.dumps(model, protocol))


def dumped(compress):
    return lambda model, path: joblib.dump(model, path, compress)


@pytest.mark.parametrize(
    "write",
    [save, *map(pickled, [0, 2, 4, 5]), *map(dumped, [0, 3, "gzip", "bz2", "xz", "lzma"])],
)
def test_a_loaded_estimator_continues_bit_for_bit(write, tmp_path):
    X = pandas.DataFrame(LOSSES.table.rows, columns=list("abc"))
    labels = np.array(["low", "middle", "high"], object)[np.arange(20) % 3]
    for model, y in [
        (UniGradRegressor(passes=1, random_state=np.random.RandomState(1)), X["a"] ** 2),
        (UniGradClassifier(passes=1, class_weight={"low": np.float32(2)}), labels),
        (UniGradClassifier(passes=1, radius=3.0, class_weight={4: 2}), 4 * (X["a"] > 0)),
    ]:
        write(model, tmp_path / "model")
        assert load(tmp_path / "model").radius == model.radius
        write(model.fit(X[:12], y[:12]), tmp_path / "model")
        loaded = load(tmp_path / "model")
        assert np.array_equal(loaded.predict(X), model.predict(X))
        assert loaded.feature_names_in_.tolist() == list("abc")
        one, other = (each.partial_fit(X[12:], y[12:]).coef_ for each in (loaded, model))
        assert np.array_equal(one, other)


@pytest.mark.parametrize("function", [os.mkdir, np.memmap, np.load, save])
def test_a_pickle_that_calls_anything_else_is_refused_and_not_run(function, saved, tmp_path):
    class Call:
        def __reduce__(self):
            return function, (str(tmp_path / "made"),)

    saved.write_bytes(pickle.dumps([load(saved), Call()]))
    with pytest.raises(ValueError, match=rf"needs [\w.]+\.{function.__name__}\."):
        load(saved)
    assert os.listdir(tmp_path) == [saved.name]
