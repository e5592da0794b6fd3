"""Independent tasks, run side by side with progress and cancel."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Executor, ThreadPoolExecutor, wait
from typing import Any, TypeVar

Result = TypeVar("Result")
Progress = Callable[[float], object]
_SECONDS_BETWEEN_REPORTS = 0.1


class _Line:
    """A task's line to its caller. One that is sent to another process arrives unconnected, and does no harm."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.fraction, self._stop = 0.0, stop

    def __call__(self, fraction: float) -> None:
        self.fraction = fraction
        if self._stop is not None and self._stop.is_set():
            raise CancelledError

    def __reduce__(self) -> tuple[Any, ...]:
        return _Line, ()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def part_of(progress: Progress | None, start: float, end: float) -> Progress:
    """Report one stage's fraction as the stretch from `start` to `end` of the whole."""
    return lambda fraction: progress and progress(start * (1 - fraction) + end * fraction)


def run_tasks(
    tasks: Sequence[Callable[[Progress], Result]], progress: Progress | None = None, executor: Executor | None = None
) -> list[Result]:
    """Run the tasks, on a thread per core unless an executor is given, and return their results in order.

    `progress` is called on this thread with the fraction done. If it raises, or a task does, the others stop.
    """
    if executor is None:
        with ThreadPoolExecutor(usable_cores(), thread_name_prefix="gluefuse-chain") as threads:
            return run_tasks(tasks, progress, threads)
    stop = threading.Event()
    lines = [_Line(stop) for _ in tasks]
    futures = [executor.submit(task, line) for task, line in zip(tasks, lines, strict=True)]
    try:
        pending = set(futures)
        while pending:
            done, pending = wait(pending, _SECONDS_BETWEEN_REPORTS, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if progress is not None:
                fractions = [line.fraction if f in pending else 1.0 for f, line in zip(futures, lines, strict=True)]
                progress(sum(fractions) / len(tasks))
        return [future.result() for future in futures]
    finally:
        stop.set()
        for future in futures:
            future.cancel()
