import json

import numpy as np
import pytest

from checks import About, Given, Inequality, Real, Reals, claim, load_claims, replay, select, verify


@claim("lem:a/b", x=Reals(3, 0.1, 3), seed=Given("seed"))
def false(x, seed):
    return Inequality(np.log(x).sum() + seed, np.sqrt(x @ x) / 3 + 7)


@pytest.fixture
def path(tmp_path):
    verify(false, seed=7, witnesses=tmp_path / "found")
    (only,) = (tmp_path / "found").iterdir()
    return only


def test_a_witness_replays_exactly_with_its_own_settings(path):
    stored, again = json.loads(path.read_text()), replay(path, [false])
    assert (stored["format"], stored["kind"], stored["inputs"]["seed"]) == (1, "claim", 7)
    assert (again.lhs, again.rhs) == (stored["lhs"], stored["rhs"])
    assert again.reproduced and again.violated and again.to_json()["confirmed"] == "ball"


def test_a_stored_witness_is_tried_first(path):
    result = verify(false, seed=8, witnesses=path.parent)
    assert (result.verdict, result.cases) == ("refuted", 1)


def test_a_repaired_claim_outlives_its_witness(path):
    repaired = claim(false.name, About(cases=(9, 9)), **false.inputs)(
        lambda x, seed: Inequality(x.sum(), 9)
    )
    again = replay(path, [repaired])
    assert not again.violated and not again.reproduced
    narrowed = claim(false.name, About(cases=(9, 9)), x=Real(0, 1))(lambda x: Inequality(x, 1))
    assert verify(narrowed, witnesses=path.parent).verdict == "holds"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: "[]", "not a witness"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2"),
        (lambda text: text.replace('"claim"', '"stress"'), "kind"),
        (lambda text: text.replace('"lhs"', '"left"'), "damaged"),
        (lambda text: text.replace('"lhs"', f'"lhs": {10**400}, "left"'), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"inputs": {"x": [10**400] * 3}}), "outside"),
        (lambda text: text.replace("lem:a/b", "os:system"), "Give the file"),
        (lambda text: text.replace('"x": [', '"x": [1,'), "outside the range"),
    ],
)
def test_a_bad_file_gets_a_clear_error(path, edit, words):
    path.write_text(edit(path.read_text()))
    with pytest.raises(ValueError, match=words):
        replay(path, [false])


HEADER = "from checks import *\ndef new(name): return claim(name)(lambda: Inequality(0, 1))\n"


def test_claims_are_loaded_from_a_file_and_selected_by_name(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(HEADER + "one = new('lem')\nmore = [one, new('lem/x/y'), new('lemma')]\n")
    claims = load_claims(file)
    assert [c.name for c in select(claims, [])] == ["lem", "lem/x/y", "lemma"]
    assert [c.name for c in select(claims, ["lem"])] == ["lem", "lem/x/y"]
    assert [c.name for c in select(claims, ["lem/x"])] == ["lem/x/y"]
    with pytest.raises(ValueError, match="Did you mean lemma"):
        select(claims, ["lemmas"])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "Cannot read"),
        ("", "no claims"),
        ("a, b = new('x'), new('x')", "two claims"),
        ("1 / 0", "line 3: ZeroDivisionError"),
        ("def (", "SyntaxError"),
    ],
)
def test_a_bad_file_of_claims_gets_a_clear_error(tmp_path, source, words):
    if source is not None:
        (tmp_path / "mine.py").write_text(HEADER + source)
    with pytest.raises(ValueError, match=words):
        load_claims(tmp_path / "mine.py")
