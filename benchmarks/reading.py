"""Time and memory of reading a simulated CSV file: against pandas, and with ten times the rows."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import fusion_core as fc

ROWS, COLUMNS = 5_000, 1_500
SCALES = [["Yes", "No", ""], ["1", "2", "3", "4", "5"], ["0", "1"], ["Low", "Mid", "High", ""]]


def write_survey(path: Path, rows: int) -> None:
    """Short answers, so that ten times the rows stay within the limit on a file's size."""
    rng = np.random.default_rng(0)
    scales = [SCALES[column % len(SCALES)] for column in range(COLUMNS - 2)]
    labels = np.array([(scale * 60)[:60] for scale in scales], dtype=object)
    with path.open("w") as file:
        print("id", "weight", *(f"Q{column // 8}_{column % 8}" for column in range(len(scales))), sep=",", file=file)
        for row in range(rows):
            cells = labels[np.arange(len(scales)), rng.integers(60, size=len(scales))]
            file.write(f"{row},{rng.lognormal():.4f},{','.join(cells)}\n")


def read_with_pandas(path: Path) -> object:
    return pd.read_csv(path, dtype=str)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(read: Callable[[Path], object], path: Path) -> dict[str, float]:
    before, wall, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    read(path)
    return {
        "seconds": time.perf_counter() - wall,
        "CPU seconds": time.process_time() - cpu,
        "MB": peak_megabytes() - before,
    }


def in_fresh_process(read: Callable[[Path], object], path: Path) -> pd.Series:
    """A process's peak memory never falls, so each reading gets its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pd.Series(pool.submit(measure, read, path).result())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_survey(small, ROWS)
        write_survey(large, 10 * ROWS)
        bare = in_fresh_process(read_with_pandas, small)
        ours, tenfold = (in_fresh_process(fc.read_survey, path) for path in (small, large))
    figures = {
        f"pandas.read_csv as text, {ROWS:,} x {COLUMNS:,}": bare,
        "read_survey": ours,
        "read_survey, ten times the rows": tenfold,
        "read_survey / pandas (time: at most 3)": ours / bare,
        "ten times the rows / once (at most 12)": tenfold / ours,
    }
    print(pd.DataFrame(figures).T.round(2).to_string())
    against_pandas, growth = ours / bare, tenfold / ours
    if against_pandas["CPU seconds"] > 3 or growth[["CPU seconds", "MB"]].max() > 12:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
