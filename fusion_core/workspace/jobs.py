"""Background jobs, and one queue for the whole server."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from typing import Literal

from fusion_core.errors import InputError

Progress = Callable[[float], None]
State = Literal["queued", "running", "done", "cancelled", "failed"]

_LEAST_SECONDS_TO_ESTIMATE = 0.5


def friendly_error(error: Exception) -> str:
    """What to tell the user about an error. One that is not theirs goes to the server's log."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use fewer questions, classes or draws, and try again."
    logging.getLogger("gluefuse").error("Unexpected error", exc_info=error)
    return (
        "Something went wrong inside gluefuse. Your files and settings are kept. "
        "Try again or undo your last change; the details are in the terminal that runs gluefuse."
    )


class _CancelledError(Exception):
    """Raised through the work's progress callback to stop it."""


class Job:
    """A piece of long work. ``work`` gets a callback to report the fraction done, which raises on cancel."""

    def __init__(
        self, label: str, work: Callable[[Progress], object], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.label = label
        self.state: State = "queued"
        self.fraction = 0.0
        self.result: object = None
        self.error: str | None = None
        self._work = work
        self._clock = clock
        self._first_report: tuple[float, float] | None = None
        self._cancel = threading.Event()
        self._ended = threading.Event()
        self._lock = threading.Lock()

    @property
    def active(self) -> bool:
        """Whether the job is waiting or running."""
        return not self._ended.is_set()

    @property
    def cancelling(self) -> bool:
        """Whether the job has been told to stop and has not yet."""
        return self.active and self._cancel.is_set()

    def seconds_left(self) -> float | None:
        """The time left at the pace since the first progress, which leaves out compilation. None until known."""
        if self._first_report is None:
            return None
        began, fraction_then = self._first_report
        elapsed, gained = self._clock() - began, self.fraction - fraction_then
        if elapsed < _LEAST_SECONDS_TO_ESTIMATE or gained <= 0:
            return None
        return elapsed / gained * (1 - self.fraction)

    def cancel(self) -> None:
        """Stop the job at its next report, or at once if it has not begun."""
        with self._lock:
            self._cancel.set()
            if self.state == "queued":
                self._end("cancelled")

    def discard(self) -> None:
        """Cancel the job, and let go of its inputs and result: a closed tab's widgets may hold on to the job itself."""
        self.cancel()
        self._work, self.result = lambda _: None, None

    def wait(self, seconds: float | None = None) -> bool:
        """Block until the job ends, and say whether it did."""
        return self._ended.wait(seconds)

    def run(self) -> None:
        """Do the work on this thread."""
        with self._lock:
            if self.state != "queued":
                return
            self.state = "running"
        try:
            self.result = self._work(self._report)
        except _CancelledError:
            self._end("cancelled")
        except Exception as error:
            self.error = friendly_error(error)
            self._end("failed")
        else:
            self._end("done")

    def _report(self, fraction: float) -> None:
        if self._cancel.is_set():
            raise _CancelledError
        self.fraction = min(1.0, max(self.fraction, fraction))
        if self._first_report is None and fraction > 0:
            self._first_report = (self._clock(), self.fraction)

    def _end(self, state: State) -> None:
        self.state = state
        self._ended.set()


class JobQueue:
    """Runs jobs one at a time: a fit already uses every core, and the pages must stay responsive.

    Owners take turns, so that one visitor's ten scenarios do not hold up another's first fit.
    """

    def __init__(self) -> None:
        self._waiting: dict[Hashable, deque[Job]] = {}
        # A daemon thread, so that stopping the server does not wait for the queue to empty.
        self._worker = threading.Thread(target=self._serve, name="gluefuse-jobs", daemon=True)
        self._changed = threading.Condition()

    def submit(self, job: Job, owner: Hashable = None) -> Job:
        """Add a job after its owner's others."""
        with self._changed:
            if self._worker.ident is None:
                self._worker.start()
            self._waiting.setdefault(owner, deque()).append(job)
            self._changed.notify()
        return job

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting)
                owner, jobs = next(iter(self._waiting.items()))
            jobs.popleft().run()
            with self._changed:
                del self._waiting[owner]
                if jobs:
                    self._waiting[owner] = jobs


QUEUE = JobQueue()
