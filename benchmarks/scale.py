"""A default fit of ten times the rows and of ten times the questions, and 50 completed files of a million rows.

Each case runs in a process of its own, so that its peak memory is its own. This takes some minutes.
"""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import fusion_core as fc
from benchmarks.simulated import simulated_files
from fusion_core.model.warmup import start_warmup
from fusion_core.output.respondents import write_respondent_files


def _peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def _measure(rows: int, questions: int, files: int = 0) -> float:
    start_warmup().join()
    frames, start = simulated_files(rows, questions), time.perf_counter()
    fit = fc.fuse(fc.Study(*frames))
    seconds = time.perf_counter() - start
    print(f"{rows:,} rows, {questions} questions: {seconds:.1f} s, peak {_peak_gb():.2f} GB", flush=True)
    if files:
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            write_respondent_files(fit, Path(folder), kind="csv", imputations=files)
            print(
                f"  {files} completed CSV files: {time.perf_counter() - start:.0f} s, peak {_peak_gb():.2f} GB",
                flush=True,
            )
    return seconds


def _alone(*case: int) -> float:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, case)


if __name__ == "__main__":
    narrow = _alone(10_000, 30)
    print(f"ten times the questions: {_alone(10_000, 300) / narrow:.1f} times the time")
    # The surveys alone come to a million rows, which is what a completed file holds.
    short = _alone(111_112, 30)
    print(f"ten times the rows: {_alone(1_111_120, 30, 50) / short:.1f} times the time")
