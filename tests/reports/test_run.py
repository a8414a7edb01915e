import pytest

import adversaries  # noqa: F401  Loaded under a fake best_fixed, it would keep the fake.
from reports.cli import run
from unigrad import SolverError, read_data
from unigrad.experiments import on_data

SAME_TABLE = [
    "clean.svm",
    "comments-and-qid.svm",
    "spreadsheet.csv",
    "unsorted-indices.svm",
    "windows.svm",
    "word-labels.tsv",
    "zero-based.svm",
]


def test_the_regrets_of_the_independent_implementation(unigrad, paper_data):
    methods = [
        word
        for name in ("oogd", "bregman++", "anytime", "correct++")
        for word in ("--method", name)
    ]
    printed = unigrad.json("run", "svmguide1", "--loss", "hinge", *methods)
    assert [round(result["regret"], 1) for result in printed["results"]] == [
        44.5,
        48.0,
        26.3,
        1369.1,
    ]
    assert (printed["rows"], printed["features"], printed["rounds"]) == (3089, 4, 10_000)


def test_json_has_losses_regrets_and_queries(unigrad):
    printed = unigrad.json(
        "run", "iris", "--rounds", 64, "--method", "bregman++", "--method", "bregman"
    )
    one, many = printed["results"]
    assert one["regret"] == pytest.approx(one["loss"] - printed["comparator"]["value"])
    assert 0 <= printed["comparator"]["gap"] < 1e-4
    assert (one["gradient_queries"], many["gradient_queries"]) == (64, 64 * (2 * 7 + 2))


def test_the_seed_and_the_preset_decide_the_result(unigrad):
    def regret(*options):
        return unigrad.json("run", "iris", "--rounds", 50, *options)["results"][0]["regret"]

    assert regret() == regret("--seed", 0)
    assert len({regret(), regret("--seed", 1), regret("--preset", "practical")}) == 3


@pytest.mark.parametrize("name", SAME_TABLE)
def test_every_way_of_saving_gives_the_same_results(unigrad, examples, name):
    clean, other = (
        unigrad.json("run", examples / file, "--order", "file") for file in ("clean.csv", name)
    )
    assert other["rounds"] == 12
    assert other["results"] == clean["results"]


def test_file_order_plays_every_row_unless_rounds_are_given(unigrad, tmp_path):
    (tmp_path / "long.csv").write_text("a,label\n" + "0.5,1\n-0.25,0\n" * 5001)
    words = ("run", "long.csv", "--order", "file", "--method", "ogd")
    assert unigrad.json(*words)["rounds"] == 10_002
    assert unigrad.json(*words, "--rounds", 7)["rounds"] == 7


def test_reading_options_reach_the_reader(unigrad, tmp_path):
    rows = ["7!1!0,5!9", "8!0!1,5!3", "3!1!2,5!4", "5!0!0,25!1"]
    (tmp_path / "odd.txt").write_bytes("\n".join(["n!třída!a!b", *rows]).encode("cp1250"))
    layout = [
        "--separator",
        "!",
        "--decimal",
        ",",
        "--encoding",
        "cp1250",
        "--label",
        "třída",
        "--header",
    ]
    assert unigrad.json("run", "odd.txt", "--rounds", 5, *layout, "--index")["features"] == 2
    assert unigrad.json("run", "odd.txt", "--rounds", 5, *layout, "--no-index")["features"] == 3


def test_notes_are_printed_and_the_hinge_is_labelled(unigrad, examples):
    done = unigrad("run", examples / "spreadsheet.csv", "--loss", "hinge", "--rounds", 20)
    assert "Windows-1252" in done.stderr
    assert "not smooth" in done.stdout
    assert "not smooth" not in unigrad("run", "iris", "--rounds", 20).stdout


@pytest.mark.parametrize("data", ["diabetes", "iris"])
def test_the_squared_loss_reads_measurements_and_classes(unigrad, data):
    assert unigrad.json("run", data, "--loss", "squared", "--rounds", 20)["rounds"] == 20


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["bad-empty-cell.csv"], "line 6: column 'weight'"),
        (["bad-missing-space.svm"], "line 3: '1:0.062:26.8'"),
        (["bad-huge-index.svm"], "line 4: the index 4000000000"),
        (["[red]absent.csv"], "[red]absent.csv: there is no such file"),
        (["clean.csv", "--loss", "huber"], "There is no loss 'huber'"),
        (["clean.csv", "--method", "bregmann"], "Did you mean bregman?"),
        (["clean.csv", "--method", "oogd-sc"], "which logistic is not"),
        (["clean.csv", "--rounds", "0"], "--rounds"),
        (["clean.csv", "--out", "clean.svm"], "it is a file"),
    ],
)
def test_bad_input_is_named(unigrad, examples, monkeypatch, words, message):
    monkeypatch.chdir(examples)
    assert message in unigrad.refusal("run", *words)


def test_too_many_features_for_the_newton_learners(unigrad, tmp_path):
    (tmp_path / "wide.svm").write_text("1 1:1 900000:1\n0 2:1\n")
    assert "of memory" in unigrad.refusal("run", "wide.svm", "--order", "file")


def test_a_solver_failure_is_an_error_and_no_number(unigrad, monkeypatch):
    def fail(*_):
        raise SolverError("No solver certified a point.")

    monkeypatch.setattr("unigrad.best_fixed", fail)
    assert "No solver certified" in unigrad.refusal("run", "iris", "--rounds", 5)


@pytest.mark.slow
def test_a_learner_that_ends_its_process_costs_no_other_its_result(unigrad, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os\n"
        "class Exits:\n"
        "    def predict(self): return [0.0] * 4\n"
        "    def update(self, gradient): os._exit(0)\n"
    )
    methods = ("--method", "mine.py:Exits", "--method", "ogd")
    told = unigrad.json("run", "iris", "--rounds", 20, *methods, status=1)
    assert [result["method"] for result in told["results"]] == ["ogd"]
    assert "ended its process" in told["findings"][0]["message"]


def test_a_learner_that_breaks_is_not_announced_as_a_long_run(tmp_path):
    (tmp_path / "mine.py").write_text("class Breaks:\n    predict = update = lambda *_: 1 / 0\n")
    problem = on_data(*read_data("iris").stream(50), "logistic")
    assert run._seconds(f"{tmp_path}/mine.py:Breaks", problem, "theory", 0) == 0
