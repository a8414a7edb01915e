import os
import signal
import subprocess
import sys

import pytest

from checks.paper import CLAIMS
from reports.studies import STUDIES
from unigrad import METHODS


def test_help_loads_no_numerical_library():
    words = [sys.executable, "-X", "importtime", "-m", "reports", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "matplotlib", "pandas", "unigrad", "checks"}
    assert all(
        name in done.stdout for name in ("verify", "run", "stress", "report", "replay", "list")
    )


def test_list_names_everything(unigrad):
    listed = {
        key: [row["name"] for row in rows]
        for key, rows in unigrad.json("list").items()
        if key != "format"
    }
    assert listed["methods"] == list(METHODS)
    assert listed["studies"] == list(STUDIES)
    assert listed["claims"] == [claim.name for claim in CLAIMS]
    assert {"hinge", "logistic", "hinge-l2"} <= set(listed["losses"])
    assert {"breast-cancer", "svmguide1"} <= set(listed["data"])


@pytest.mark.parametrize("columns", [80, 120])
def test_tables_fit_the_terminal_and_cut_nothing(unigrad, columns):
    printed = unigrad("list", columns=columns).stdout
    assert max(map(len, printed.splitlines())) <= columns
    assert all(name in printed for name in (*METHODS, "lem:anytime-optimistic-mlprod"))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the test sends SIGINT")
def test_ctrl_c_says_that_the_command_resumes(home, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\n"
        "from checks import Real, claim\n"
        "@claim('slow', x=Real(0, 1))\n"
        "def slow(x):\n"
        "    print('started', flush=True)\n"
        "    time.sleep(60)\n"
    )
    words = [sys.executable, "-m", "reports", "verify", "--file", "slow.py", "--jobs", "1"]
    with subprocess.Popen(
        words,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job ignores SIGINT, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "started\n" in process.stderr
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130
    assert "the same command" in said
    assert "Traceback" not in said
