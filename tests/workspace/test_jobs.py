import threading

import pytest

from fusion_core.errors import InputError
from fusion_core.workspace.jobs import Job, JobQueue


def test_time_left_leaves_out_the_wait_before_the_first_progress():
    now, seen = [0.0], []

    def work(progress):
        for now[0], fraction in ((0, 0.0), (60, 0.1), (64, 0.5)):
            progress(fraction)
            seen.append(job.seconds_left())
        return "result"

    job = Job("Test", work, clock=lambda: now[0])
    job.run()
    assert seen == [None, None, pytest.approx(5)]
    assert (job.state, job.result) == ("done", "result")


def test_jobs_wait_their_turn_and_can_be_cancelled_waiting_or_running():
    began, ran = threading.Event(), []

    def endless(progress):
        began.set()
        while not first.wait(0.01):
            progress(0.5)

    queue, first = JobQueue(), Job("First", endless)
    second, third = Job("Second", lambda _: ran.append(2)), Job("Third", lambda _: ran.append(3))
    for job in (first, second, third):
        queue.submit(job)
    assert began.wait(10)
    assert (first.state, third.state) == ("running", "queued")
    second.cancel()
    assert not second.active
    first.cancel()
    assert third.wait(10)
    assert (first.state, second.state, third.state, ran) == ("cancelled", "cancelled", "done", [3])


@pytest.mark.parametrize(
    ("error", "shown"),
    [(InputError("Add glue."), "Add glue."), (KeyError("inner"), "Something went wrong"), (MemoryError(), "memory")],
)
def test_a_failure_becomes_a_message(error, shown):
    def work(_):
        raise error

    job = Job("Test", work)
    job.run()
    assert job.state == "failed"
    assert shown in job.error
    assert "inner" not in job.error
