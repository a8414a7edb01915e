import os
import signal

import psutil
import pytest

from checks.sweep import Case, run_cases
from checks.sweep.store import remember


@pytest.mark.slow
def test_results_are_in_order_and_the_same_for_any_number_of_workers(project):
    one, two, stored, seen = project.run("""
        cases, seen = [work(n) for n in (3, 1, 2, 1, 0)], []
        show(run_cases(cases, jobs=1))
        show(run_cases(cases, jobs=2, resume=False))
        again = run_cases(cases, on_done=lambda case, result: seen.append(result["n"]))
        assert again == run_cases(cases, jobs=1, resume=False)
        show(again)
        show(sorted(seen))
    """)
    assert one == two == stored
    assert [(result["n"], result["threads"]) for result in one] == [
        (n, [1]) for n in (3, 1, 2, 1, 0)
    ]
    assert seen == [0, 1, 1, 2, 3]
    assert len(project.calls()) == 3 * 4


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
@pytest.mark.parametrize(
    "interrupt",
    [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGKILL)],
    ids=["Ctrl-C", "kill -9"],
)
def test_an_interrupted_sweep_leaves_no_workers_and_resumes(project, interrupt):
    script = """
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cases = [work(n, gate="gate" if n > 1 else None) for n in range(5)]
        show(run_cases(cases, jobs=2))
        show(run_cases(cases, jobs=1, resume=False))
    """
    sweep = project.start(script)
    project.wait_until(lambda: len(project.stored()) == 2 and len(project.calls()) == 4)
    workers = psutil.Process(sweep.pid).children(recursive=True)
    assert len(workers) >= 2
    interrupt(sweep.pid)
    sweep.communicate(timeout=120)
    assert sweep.returncode != 0
    project.wait_until(lambda: all(map(is_gone, workers)))

    (project.folder / "gate").touch()
    resumed, fresh = project.run(script)
    assert resumed == fresh
    assert sorted(name for name, _ in project.calls()[4:-5]) == ["2", "3", "4"]


@pytest.mark.slow
def test_a_lost_worker_is_replaced(project):
    survived, plain = project.run("""
        show(run_cases([work(0), work(1, fatal="died"), work(2)], jobs=2))
        show(run_cases([work(0), work(1), work(2)], jobs=1, resume=False))
    """)
    assert survived == plain and (project.folder / "died").exists()


@pytest.mark.slow
def test_a_case_that_always_kills_its_worker_is_named(project):
    errors = project.error('run_cases([work(7), work(8, fatal="always")], jobs=2)')
    assert "jobs:work(n=8, fatal='always') ended its process" in errors and "n=7" not in errors
    assert len(project.stored()) == 1


def test_an_error_names_its_case_and_keeps_what_finished(project):
    errors = project.error('run_cases([work(0), Case("jobs:read", {"path": "no"})], jobs=1)')
    assert "FileNotFoundError" in errors and "In the case jobs:read(path='no')" in errors
    assert len(project.stored()) == 1


READ = 'show(run_cases([Case("jobs:read", {"path": "input"}, ("input",))]))'


@pytest.mark.slow
def test_a_stored_case_is_reused_only_while_nothing_has_changed(project):
    def runs_after_appending_to(name):
        (project.folder / name).parent.mkdir(exist_ok=True)
        with (project.folder / name).open("a") as file:
            file.write("\nimport helper\n" if name == "jobs.py" else "\n#\n")
        before = len(project.calls())
        assert project.run(READ) == [[(project.folder / "input").read_text()]]
        return len(project.calls()) > before

    assert runs_after_appending_to("input")
    assert not runs_after_appending_to("reports/latest/results.json")
    for name in ("index.html", "results.json", "a.csv", "latex/a.tex", "witnesses/a.json"):
        (project.folder / "reports" / name).parent.mkdir(exist_ok=True)
        (project.folder / "reports" / name).touch()
    assert not runs_after_appending_to("helper.py")
    for name in ("input", "jobs.py", "helper.py", "unigrad/files.py", "reports/page.html"):
        assert runs_after_appending_to(name), name


@pytest.mark.slow
def test_a_library_upgrade_or_a_damaged_file_means_running_again(project):
    (project.folder / "input").write_text("text")
    project.run(READ)
    (stored,) = project.stored()
    intact = stored.read_text()
    for damaged in (intact[:30], intact.replace("text", "next"), intact.replace(": 1,", ": 2,")):
        stored.write_text(damaged)
        assert project.run(READ) == [["text"]]
    assert len(project.calls()) == 4
    for calls, library in enumerate(("scs", "z3_solver"), start=5):
        (folder := project.folder / f"{library}-99.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
        project.run(READ)
        assert len(project.calls()) == calls


@pytest.mark.slow
@pytest.mark.parametrize("module", ["changing", "reports.changing"])
def test_code_edited_after_it_was_imported_is_not_run_stale(project, module):
    path = module.replace(".", "/") + ".py"
    (project.folder / path).write_text("def f(): return 1")
    assert project.run(f"""
        import {module}
        for answer in ("22", "333"):
            pathlib.Path({path!r}).write_text("def f(): return " + answer)
            show(run_cases([Case("{module}:f")], jobs=1))
    """) == [[22], [333]]


def test_one_job_of_the_projects_own_code_runs_in_process_with_the_same_result(project):
    (project.folder / "reports" / "jobs.py").write_text((project.folder / "jobs.py").read_text())
    sweep = project.start("""
        show(run_cases([Case("reports.jobs:work", {"n": 1})], jobs=1))
        show(run_cases([work(1), work(2)], jobs=2)[:1])
    """)
    here, there = project.finish(sweep)
    assert here == there
    assert [int(pid) == sweep.pid for _, pid in project.calls()] == [True, False, False]


def test_a_case_whose_input_changed_while_it_ran_is_not_stored(project):
    (project.folder / "input").write_text("text")
    project.run('run_cases([Case("jobs:edit", {"path": "input"}, ("input",))])')
    assert len(project.calls()) == 1 and project.stored() == []


@pytest.mark.skipif(os.name != "posix", reason="the test reads modes")
def test_stored_results_are_closed_to_other_users(tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    (tmp_path / "cases").mkdir(0o755)
    remember("key", "1")
    assert [path.stat().st_mode & 0o077 for path in tmp_path.rglob("*")] == [0, 0]


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_costs_only_the_resuming(project):
    project.environment["UNIGRAD_CACHE"] = str(project.folder / "jobs.py" / "cache")
    sweeps = project.start("""
        for jobs in (2, 1):
            show([found["n"] for found in run_cases([work(1), work(2)], jobs=jobs)])
    """)
    printed, said = sweeps.communicate(timeout=180)
    assert printed.splitlines() == ["[1, 2]"] * 2 and len(project.calls()) == 4
    assert said.count("without a cache") == len(said.splitlines()) == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Case("no colon"), "module:name"),
        (lambda: Case("__main__:f"), "Move it"),
        (lambda: Case("json:dumps", {"obj": print}), "JSON"),
        (lambda: Case("json:dumps", {}, "a/path"), "comma"),
        (lambda: run_cases([], jobs=0), "jobs"),
        (lambda: run_cases([Case("no_such_module:f")]), "no module"),
        (lambda: run_cases([Case("json:missing")]), "Cannot import"),
        (lambda: run_cases([Case("json:loads", {"s": "NaN"})]), "result of json:loads"),
        (lambda: run_cases([Case("json:dumps", {}, ("no/such/file",))]), "Cannot read"),
    ],
)
def test_bad_arguments_name_their_cause(call, words, tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    with pytest.raises(ValueError, match=words):
        call()
