"""This checkout against release 3e69d87, side by side, in processor time.

    python -m benchmarks.against_release [--no-rounds] [--verify] [--report]

The release is unpacked from git. The two versions start each command at once, on a core each, so
that they meet the same load until the quicker one ends. `--verify` adds about four minutes.
`--report` adds about 25, and needs the paper's files in UNIGRAD_DATA.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import typer

ROOT, RELEASE = Path(__file__).parent.parent, "3e69d87"
# A dimension, and how many of the 2¹⁹ rounds are played.
SIZES = {1: 2**19, 2: 2**19, 3: 2**19, 4: 2**19, 22: 2**14, 100: 2**11}
TURNS = 2


def settings(tree: Path, cache: Path) -> dict[str, str]:
    return os.environ | {
        "PYTHONPATH": str(tree),
        "UNIGRAD_CACHE": str(cache),
        "OMP_NUM_THREADS": "1",
    }


def compare_rounds(trees: list[Path], scratch: Path) -> None:
    command, pipe = [sys.executable, "-P", ROOT / "benchmarks" / "rounds.py"], subprocess.PIPE
    with contextlib.ExitStack() as running:
        workers = [
            running.enter_context(
                subprocess.Popen(
                    command, env=settings(tree, scratch / f"rounds-{k}"), stdin=pipe, stdout=pipe
                )
            )
            for k, tree in enumerate(trees)
        ]

        def ask(worker: subprocess.Popen, *case: object) -> dict:
            worker.stdin.write(json.dumps(case).encode() + b"\n")
            worker.stdin.flush()
            return json.loads(worker.stdout.readline())

        print("domain     d method       µs then   µs now  quicker  KiB then  KiB now  differ by")
        for shape in ("ball", "box", "simplex"):
            for dim, rounds in SIZES.items():
                if shape != "ball" and dim < 22:
                    continue
                for method in ("bregman++", "correct++"):
                    turns = [
                        [ask(w, method, shape, dim, rounds) for w in workers] for _ in range(TURNS)
                    ]
                    then, now = np.min(
                        [[each["seconds"] for each in turn] for turn in turns], axis=0
                    )
                    old, new = turns[-1]
                    gap = np.abs(np.subtract(old["decisions"], new["decisions"])).max()
                    print(
                        f"{shape:8}{dim:4} {method:10}{then * 1e6:10.2f}{now * 1e6:9.2f}"
                        f"{then / now:9.1f}{old['bytes'] / 1024:10.1f}{new['bytes'] / 1024:9.1f}"
                        f"{gap:11.0e}",
                        flush=True,
                    )


def seconds(tree: Path, cache: Path, words: list[str]) -> float:
    """The processor time of a command in one process."""
    cache.mkdir()
    command, unseen = [sys.executable, "-m", "reports", *words], subprocess.DEVNULL
    running = subprocess.Popen(command, env=settings(tree, cache), cwd=cache, stdout=unseen)
    _, running.returncode, usage = os.wait4(running.pid, 0)
    if running.returncode:
        raise subprocess.CalledProcessError(running.returncode, command)
    return usage.ru_utime + usage.ru_stime


def main(rounds: bool = True, verify: bool = False, report: bool = False) -> None:
    commands = {"the first run": ["run", "breast-cancer"]}
    if verify:
        commands["verify"] = ["verify", "--jobs", "1"]
    if report:
        commands["report"] = ["report", "--jobs", "1", "--out", "page"]
        commands["report"] += ["--data", os.environ["UNIGRAD_DATA"]]
    with tempfile.TemporaryDirectory() as folder:
        scratch, packed = (
            Path(folder),
            subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT),
        )
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(scratch / "release", filter="data")
        trees = [scratch / "release", ROOT]
        if rounds:
            compare_rounds(trees, scratch)
        for name, words in commands.items():
            caches = [scratch / f"{name}-{k}" for k in range(2)]
            with ThreadPoolExecutor(2) as both:
                then, now = both.map(seconds, trees, caches, [words] * 2)
            print(
                f"{name}, empty cache: {then:.0f} s then, {now:.0f} s now, {then / now:.2f} times",
                flush=True,
            )


if __name__ == "__main__":
    typer.run(main)
