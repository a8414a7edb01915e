import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from checks.sweep import Case, SweepError, cluster, run_cases

pytestmark = pytest.mark.slow

pytest.importorskip("distributed")

MANUAL = (Path(__file__).parents[3] / "docs/reference/commands.md").read_text("utf-8")


def recipe(command):
    """The manual's line for one machine, as arguments of Python."""
    (line,) = re.findall(rf"^    (dask {command} .*)$", MANUAL, re.M)
    assert "--host 127.0.0.1" in line and "--dashboard-address 127.0.0.1:0" in line
    return f"-m {line}"


@pytest.fixture
def address(project):
    words = recipe("scheduler").replace("8786", "0").split()
    project.spawn(*words, "--scheduler-file", "scheduler", stderr=subprocess.DEVNULL)
    file = project.folder / "scheduler"
    project.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return json.loads(file.read_text())["address"]


def start_worker(project, address, nanny="--no-nanny"):
    line = recipe("worker").replace("tcp://127.0.0.1:8786", address)
    words = line.replace("--nworkers 2", "--nworkers 1").split()
    return project.spawn(*words, nanny, stderr=subprocess.DEVNULL)


def test_the_manuals_cluster_listens_on_loopback_and_outlives_a_crash(project, address):
    project.environment["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
    start_worker(project, address, "--nanny")
    ((lost, found),) = project.run(f"""
        cases = [work(0, fatal="always"), work(1)]
        show(run_cases(cases, cluster={address!r}, on_lost=lambda case, lost: lost.deed))
    """)
    assert lost == "ended each worker that ran it" and found["n"] == 1
    started = [psutil.Process(process.pid) for process in project.started[:2]]

    def hosts():
        running = [*started, *started[1].children()]
        sockets = [one for process in running for one in process.net_connections()]
        return [one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN]

    project.wait_until(lambda: len(hosts()) >= 4)  # The worker may still be starting again.
    assert set(hosts()) == {"127.0.0.1"}


def test_a_cluster_gives_the_same_results_even_when_it_loses_a_worker(project, address):
    workers = [start_worker(project, address) for _ in range(2)]
    (project.folder / "mine.py").write_text(
        "from checks import *\nc = claim('c', x=Real(0, 2))(lambda x: Inequality(x * x, 3))\n"
    )
    sweep = project.start(f"""
        import distributed
        with distributed.Client({address!r}) as client:
            client.wait_for_workers(2)
        cases = [work(n, gate="gate") for n in range(6)]
        show(run_cases(cases, cluster={address!r}))
        show(run_cases(cases, jobs=1))
        show(run_cases(cases, jobs=1, resume=False))
        remote = verify_all(files=["mine.py"], cluster={address!r})
        assert remote == verify_all(files=["mine.py"], resume=False)
    """)
    project.wait_until(lambda: len(project.calls()) == 2)
    assert {int(pid) for _, pid in project.calls()} == {worker.pid for worker in workers}
    workers[0].kill()
    (project.folder / "gate").touch()
    remote, stored, local = project.finish(sweep)
    assert remote == stored == local
    assert len(project.calls()) == 6 + 1 + 6


def test_a_deserted_cluster_and_a_worker_with_other_code_are_errors(project, new_project, address):
    sweep = f"run_cases([work(0)], cluster={address!r})"
    impatient = "import checks.sweep.cluster as c; c.WORKER_SECONDS = 0.5; "
    assert "has had no workers" in project.error(impatient + sweep)

    other = new_project()
    (other.folder / "unigrad" / "__init__.py").write_text("# another version")
    start_worker(other, address)
    assert "differs from this machine in the source of unigrad" in project.error(sweep)
    assert other.calls() == [] and project.stored() == []


def test_a_lost_scheduler_is_an_error_that_keeps_what_finished(project, address):
    start_worker(project, address)
    sweep = project.start(f"run_cases([work(0), work(1, gate='gate')], cluster={address!r})")
    project.wait_until(lambda: len(project.stored()) == 1)
    project.started[0].kill()
    assert "run again to resume" in sweep.communicate(timeout=180)[1]
    assert len(project.stored()) == 1


def test_a_missing_scheduler_or_a_missing_dask_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    cases = [Case("json:dumps", {"obj": 1})]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SweepError, match="Cannot reach"):
            run_cases(cases, cluster=nowhere)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(SweepError, match=r"pip install '\.\[cluster\]'"):
            run_cases(cases, cluster=nowhere)
