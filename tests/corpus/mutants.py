"""Plants a bug in a copy of the reference, and asks the paper's claims alone to catch it."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.corpus.planted import Bug

ROOT = Path(__file__).parents[2]
# Runs inside the copy. The order only decides how soon a catch is found.
FIRST_REFUTED = """
from checks import verify
from checks.paper import CLAIMS
slow = {"bound": 1, "rate": 2}
def cost(claim):
    return not claim.name.startswith("one-round"), slow.get(claim.about.kind, 0)
for claim in sorted(CLAIMS, key=cost):
    if claim.about.expected != "refuted" and not claim.name.startswith("practical"):
        if verify(claim).verdict == "refuted":
            print(claim.name)
            break
"""


def plant(bug: Bug, folder: Path) -> None:
    """Copy the packages that the claims need to `folder`, with the bug in place."""
    for package in ("unigrad", "adversaries", "checks"):
        shutil.copytree(
            ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    path = folder / "unigrad" / bug.file
    source = path.read_text(encoding="utf-8")
    if source.count(bug.right) != 1:
        raise ValueError(
            f"'{bug.name}' matches {bug.file} {source.count(bug.right)} times, not once."
        )
    path.write_text(source.replace(bug.right, bug.wrong), encoding="utf-8")


def catcher(bug: Bug) -> str:
    """The first claim that refutes the product with this bug in it, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        plant(bug, Path(folder))
        settings = os.environ | {
            "UNIGRAD_ENGINE": "numpy",
            "OMP_NUM_THREADS": "1",
            "PYTHONPATH": folder,
        }
        command = [sys.executable, "-c", FIRST_REFUTED]
        done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"'{bug.name}' does not run:\n{done.stderr}")
    return done.stdout.strip()
