"""The time of the commands that a newcomer waits for, each with an empty cache.

python -m benchmarks.commands
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TESTS = str(Path(__file__).parents[1] / "tests")
COMMANDS = {
    "unigrad run breast-cancer": ["reports", "run", "breast-cancer"],
    "unigrad verify --statements": ["reports", "verify", "--statements"],
    "unigrad verify": ["reports", "verify"],
    "pytest -n auto": ["pytest", "-n", "auto", TESTS],
}


def seconds(words: list[str]) -> tuple[float, float]:
    """Wall time and processor time."""
    with tempfile.TemporaryDirectory() as cache:
        start, used = time.perf_counter(), sum(os.times()[2:4])
        command, settings = [sys.executable, "-m", *words], os.environ | {"UNIGRAD_CACHE": cache}
        subprocess.run(command, env=settings, cwd=cache, check=True, stdout=sys.stderr)
        return time.perf_counter() - start, sum(os.times()[2:4]) - used


if __name__ == "__main__":
    for name, words in COMMANDS.items():
        print("| `{}` | {:.0f} s | {:.0f} s |".format(name, *seconds(words)), flush=True)
