import pytest

from checks.sweep import find_claims

CLAIMS = """
import pathlib
from checks import *
from jobs import note
from limits import LIMIT

def bounded(limit):
    return lambda x: Inequality(x @ x, limit)

made = [
    claim(f"norm/{name}", About(cases=(cases, cases)), x=Reals(3, 0, 1))(bounded(limit))
    for name, limit, cases in [("false", LIMIT, 50), ("true", 4, 600)]
]

@claim("data", data=Given("data"))
def length(data):
    note("data")
    return Inequality(len(pathlib.Path(data).read_text()), 5)
"""
VERIFY = """
def go(**options):
    options = dict(files=["mine.py"], data="rows", witnesses="found", jobs=1) | options
    show([result.to_json() for result in verify_all(**options)])
"""


@pytest.fixture
def project(project):
    (project.folder / "mine.py").write_text(CLAIMS)
    (project.folder / "limits.py").write_text("LIMIT = 2")
    (project.folder / "rows").write_text("123")
    return project


def verdicts(results):
    return [result["verdict"] for result in results]


@pytest.mark.slow
def test_results_are_those_of_verify_for_any_workers_and_after_resuming(project):
    first, resumed, parallel, direct, order = project.run(
        VERIFY + "go(); go(resume=True); go(jobs=2, resume=False, witnesses=None)\n"
        "import checks, os\n"
        "claims = checks.load_claims('mine.py')\n"
        "show([checks.verify(c, data=os.path.abspath('rows')).to_json() for c in claims])\n"
        "order = []\n"
        "verify_all(['norm'], files=['mine.py'], resume=True, "
        "on_done=lambda r: order.append(r.name))\n"
        "show(order)"
    )
    assert first == resumed == parallel == direct
    assert verdicts(first) == ["refuted", "holds", "holds"]
    assert order == ["norm/true", "norm/false"]
    assert len({process for _, process in project.calls()}) == 3
    assert len(list((project.folder / "found").iterdir())) == 1


@pytest.mark.slow
def test_a_change_of_data_claim_seed_or_witness_is_noticed(project):
    before, data, seed, witness, helper = project.run(
        VERIFY + "import functools; go = functools.partial(go, resume=True); go()\n"
        "pathlib.Path('rows').write_text('1234567'); go()\n"
        "go(seed=1)\n"
        "(file,) = pathlib.Path('found').glob('norm*')\n"
        "file.write_text(json.dumps(json.loads(file.read_text()) | {'inputs': {'x': [.9] * 3}}))\n"
        "go()\n"
        "pathlib.Path('limits.py').write_text('LIMIT = 3.5'); go()"
    )
    assert (before[2]["verdict"], data[2]["verdict"]) == ("holds", "refuted")
    assert seed[0]["cases"] == 1 < before[0]["cases"]
    assert witness[0]["witness"] == {"x": [0.9] * 3}
    assert verdicts(helper) == ["holds", "holds", "refuted"]


def test_the_papers_claims_are_the_default(project):
    (project.folder / "checks" / "paper.py").write_text("from mine import made as CLAIMS")
    assert project.run("show([r.verdict for r in verify_all(['norm/false'])])") == [["refuted"]]


def test_a_name_in_two_files_is_an_error(tmp_path):
    for name in ("a.py", "b.py"):
        (tmp_path / name).write_text("from checks import *\nc = claim('c')(lambda: None)")
    with pytest.raises(ValueError, match="Two claims are named 'c'"):
        find_claims(files=[tmp_path / "a.py", tmp_path / "b.py"])
