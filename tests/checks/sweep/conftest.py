"""Sweeps run in processes of their own, on a copy of the project that a test may edit."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

import checks

ROOT = Path(checks.__file__).parents[1]
JOBS = """
import os, pathlib, signal, time
import numpy as np
import threadpoolctl

def note(name):
    with open(os.environ["CALLS"], "a") as log:
        log.write(f"{name} {os.getpid()}\\n")

def work(n, gate=None, fatal=None):
    note(n)
    if fatal and not os.path.exists(fatal):
        if fatal != "always":
            pathlib.Path(fatal).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    while gate and not os.path.exists(gate):
        time.sleep(0.02)
    matrix = np.random.default_rng(n).normal(size=(150, 150))
    threads = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    return {"n": n, "value": (matrix @ matrix).sum(), "threads": tuple(threads)}

def read(path):
    note("read")
    return pathlib.Path(path).read_text()

def edit(path):
    note("edit")
    pathlib.Path(path).write_text("edited")
"""
PRELUDE = """
import json, pathlib
from checks.sweep import *
def show(value): print(json.dumps(value))
def work(n, **more): return Case("jobs:work", {"n": n, **more})
"""


class Project:
    """The engine and the sweep runner. The other packages are left empty, to load fast."""

    def __init__(self, folder):
        self.folder, self.started = folder, []
        skip = shutil.ignore_patterns("paper")
        shutil.copytree(ROOT / "checks", folder / "checks", ignore=skip)
        for package in ("unigrad", "adversaries", "reports"):
            (folder / package).mkdir()
            (folder / package / "__init__.py").touch()
        for name in ("files.py", "arrays.py"):
            shutil.copy(ROOT / "unigrad" / name, folder / "unigrad")
        shutil.copytree(ROOT / "unigrad" / "common", folder / "unigrad" / "common")
        shutil.copy(ROOT / "adversaries" / "watchdog.py", folder / "adversaries")
        (folder / "jobs.py").write_text(JOBS)
        (folder / "calls").touch()
        self.environment = os.environ | {
            "PYTHONPATH": str(folder),
            "UNIGRAD_CACHE": str(folder / "cache"),
            "DASK_TEMPORARY_DIRECTORY": str(folder),
            "CALLS": str(folder / "calls"),
        }

    def spawn(self, *arguments, **options):
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=self.environment,
            text=True,
            start_new_session=True,
            **options,
        )
        self.started.append(process)
        return process

    def start(self, script):
        code = PRELUDE + textwrap.dedent(script)
        return self.spawn("-c", code, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def finish(self, process):
        """What the script showed, one value a line."""
        out, errors = process.communicate(timeout=180)
        assert process.returncode == 0, errors
        return [json.loads(line) for line in out.splitlines()]

    def run(self, script):
        return self.finish(self.start(script))

    def error(self, script):
        process = self.start(script)
        errors = process.communicate(timeout=180)[1]
        assert process.returncode != 0
        return errors

    def calls(self):
        """The name and process of each call so far."""
        return [line.split() for line in (self.folder / "calls").read_text().splitlines()]

    def stored(self):
        return sorted((self.folder / "cache").glob("cases/*.json"))

    @staticmethod
    def wait_until(condition):
        for _ in range(6000):
            if condition():
                return
            time.sleep(0.02)
        pytest.fail("the condition never came true")

    def close(self):
        for process in self.started:
            if process.poll() is None:
                for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()
                process.communicate()


@pytest.fixture
def new_project(tmp_path):
    made = []

    def make():
        made.append(Project(tmp_path / str(len(made))))
        return made[-1]

    yield make
    for project in made:
        project.close()


@pytest.fixture
def project(new_project):
    return new_project()
