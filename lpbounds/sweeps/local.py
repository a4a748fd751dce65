"""Worker processes on this machine.

They are plain subprocesses. `multiprocessing` would run the user's script again in each one, and
the standard pools can neither stop one task nor outlive one dead worker.
"""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path

from lpbounds.sweeps.jobs import Answer, Answers, Job, answer

GRACE_SECONDS = 30.0
"""A worker is killed at twice the time limit plus this, which leaves time to start and check."""

_START = "import sys; sys.path[:] = sys.argv[2:]; import {0}; {0}.serve(int(sys.argv[1]))"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LONGEST_WAIT = 60.0


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _end_with_parent() -> None:
    """Nothing is sent on standard input, so it ends only when the parent does, by kill -9 too."""
    os.read(0, 1)
    os._exit(0)


def serve(descriptor: int) -> None:
    """A worker's life."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError), Connection(descriptor) as connection:
        while True:
            connection.send(answer(connection.recv()))


class Worker:
    """A process that answers one job at a time. It never touches the sweep's folder."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        search_path = [*map(str, sys.path), str(Path(__file__).resolve().parents[2])]
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START.format(__name__), str(theirs.fileno()), *search_path],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**_ONE_THREAD, **os.environ},
                start_new_session=True,  # Ctrl-C goes to the parent alone, which then stops this
            )
        self._started = self._deadline = math.inf

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    @property
    def patience(self) -> float:
        """Seconds until the running job is overdue."""
        return max(0.0, self._deadline - time.monotonic())

    def start(self, job: Job) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + 2 * (job.time_limit or math.inf) + GRACE_SECONDS
        with suppress(OSError):  # it has died, as `finish` will find
            self.connection.send(job)

    def finish(self) -> Answer:
        """Wait for the answer, or for the worker's death, or until it is overdue."""
        while self.patience > 0 and not self.connection.poll(min(self.patience, _LONGEST_WAIT)):
            pass
        seconds = time.monotonic() - self._started
        if not self.connection.poll():
            self.stop()
            return Answer(seconds, timed_out=True, reason="the solver overran and was stopped")
        try:
            received: Answer = self.connection.recv()
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            self.stop()
            return Answer(seconds, reason=_death(self.process.returncode))
        return received

    def stop(self) -> None:
        with self.process:
            self.process.kill()
        self.connection.close()


def _death(status: int) -> str:
    if status >= 0:
        return f"the worker ended with status {status}"
    hint = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return f"the worker was killed by signal {-status}{hint}"


def local_answers(
    jobs: Iterator[Job], workers: int, meanwhile: Callable[[], object] = lambda: None
) -> Answers:
    """An `Executor` with up to `workers` processes, each started when there is a job for it.

    `meanwhile` runs while the first ones start up.
    """
    running: dict[Worker, Job] = {}

    def assign(worker: Worker | None) -> None:
        job = next(jobs, None)
        if worker is not None and (job is None or not worker.alive):
            worker.stop()
            del running[worker]
            worker = None
        if job is not None:
            worker = worker or Worker()
            running[worker] = job
            worker.start(job)

    try:
        for _ in range(workers):
            assign(None)
        meanwhile()
        while running:
            patience = min(_LONGEST_WAIT, *(worker.patience for worker in running))
            ready = wait([worker.connection for worker in running], patience)
            for worker in [w for w in running if w.connection in ready or w.patience == 0]:
                finished = running[worker], worker.finish()
                assign(worker)  # first, so that it works while the answer is saved
                yield finished
    finally:
        for worker in running:
            worker.stop()
