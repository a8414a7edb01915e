import pytest

from tests.corpus.mutants import catcher, plant
from tests.corpus.planted import BUGS


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug.name)
def test_each_bug_still_fits_the_source(bug, tmp_path):
    plant(bug, tmp_path)
    planted = (tmp_path / "unigrad" / bug.file).read_text(encoding="utf-8")
    assert bug.wrong in planted
    compile(planted, bug.file, "exec")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["newton: Euclidean projection", "base: clock one round late"])
def test_the_claims_catch_a_planted_bug(name):
    bug = next(bug for bug in BUGS if bug.name == name)
    assert catcher(bug).startswith("one-round/mirror-descent")
