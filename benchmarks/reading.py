"""Time and memory of `read_data` as the rows grow tenfold, and on the paper's files.

Run as `python -m benchmarks.reading`, with UNIGRAD_DATA set to include the paper's files.
"""

import os
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from unigrad.data import paper_files, read_data

FEATURES = 10
ROW_FORMATS = {
    "CSV": ",".join(["%.5f"] * FEATURES) + ",%d",
    "LIBSVM": "%d " + " ".join(f"{index + 1}:%.5f" for index in range(FEATURES)),
}


def write_table(path: Path, kind: str, rows: int) -> None:
    generator = np.random.default_rng(0)
    columns = [generator.normal(size=(rows, FEATURES)), generator.choice([-1, 1], size=(rows, 1))]
    np.savetxt(path, np.hstack(columns if kind == "CSV" else columns[::-1]), ROW_FORMATS[kind])


def measure(name: str, path: Path) -> None:
    """Print the best processor time of three readings, and the peak memory of a fourth."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        rows, features = read_data(path).features.shape
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    read_data(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(f"| {name} | {rows:,} | {features} | {min(seconds):.2f} | {peak / 2**20:.1f} |")


def main() -> None:
    print("| File | Rows | Features | Seconds | Peak MiB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "table"
        for kind in ROW_FORMATS:
            for rows in (30_000, 300_000):
                write_table(path, kind, rows)
                measure(kind, path)
    if folder := os.environ.get("UNIGRAD_DATA"):
        for path in paper_files(folder).values():
            measure(f"`{path.name}`", path)


if __name__ == "__main__":
    main()
