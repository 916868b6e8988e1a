"""Runs trials on this machine.

Workers are fresh interpreters and not `multiprocessing`'s: a fork hangs after OpenCV or Qt has
started threads, and a spawn runs the caller's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..core.errors import RunError
from ..engine.crew import search_path
from .runner import Job, Outcome, Runner, Trial, batches, crashed
from .worker import send

MOST_WORKERS = 512
_LARGEST_BATCH = 100
_TRIES = 3
# Each worker has one core, so the libraries in it should start no threads of their own.
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "SCHEMAFLOW_THREADS")
_LOST = (EOFError, OSError, ValueError, pickle.UnpicklingError)
# Ctrl-C must reach a worker only through this process, or the trial would count as a crash.
if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART: dict[str, Any] = {"start_new_session": True}


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class InProcess:
    def __init__(self, job: Job) -> None:
        self.runner = Runner(job)

    def run(self, trials: list[Trial]) -> Iterator[Outcome]:
        return map(self.runner.run, trials)

    def close(self) -> None:
        self.runner.sim = None


class Processes:
    """A thread looks after each worker. Outcomes come in the order in which they finish."""

    def __init__(self, job: Job, count: int) -> None:
        self.workers = [_Worker(job) for _ in range(count)]

    def run(self, trials: list[Trial]) -> Iterator[Outcome]:
        waiting = deque(batches(trials, len(self.workers), _LARGEST_BATCH))
        done: queue.SimpleQueue[Outcome | Exception] = queue.SimpleQueue()

        def serve(worker: _Worker) -> None:
            try:
                while waiting:
                    for outcome in worker.run(waiting.popleft()):
                        done.put(outcome)
            except IndexError:
                pass  # Another thread took the last batch.
            except Exception as error:
                done.put(error)

        threads = [threading.Thread(target=serve, args=(w,), daemon=True) for w in self.workers]
        for thread in threads:
            thread.start()
        for _ in trials:
            if isinstance(outcome := _next_from(done), Exception):
                raise outcome
            yield outcome
        for thread in threads:
            thread.join()

    def close(self) -> None:
        for worker in self.workers:
            worker.close()


def _next_from(done: "queue.SimpleQueue[Outcome | Exception]") -> Outcome | Exception:
    """On Windows, Ctrl-C cannot break into a wait, so this waits a little at a time."""
    while True:
        with suppress(queue.Empty):
            return done.get(timeout=0.1)


class _Worker:
    """A process that is started when there is work, and again whenever it dies."""

    def __init__(self, job: Job) -> None:
        self.job, self.closed, self.lock = job, False, threading.Lock()
        self.process: Any = None

    def run(self, batch: list[Trial]) -> Iterator[Outcome]:
        left, deaths = deque(batch), 0
        while left:
            if self.process is None:
                self._start()
            try:
                send(self.process.stdin, list(left))
                while left:
                    outcome = pickle.load(self.process.stdout)
                    left.popleft()
                    deaths = 0
                    yield outcome
            except _LOST:
                self._bury()
                if (deaths := deaths + 1) == _TRIES:
                    deaths = 0
                    yield crashed(left.popleft())

    def _start(self) -> None:
        for _ in range(_TRIES):
            with self.lock:
                if self.closed:
                    raise RunError("the sweep has ended")
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=dict.fromkeys(_ONE_THREAD, "1") | os.environ | search_path(),
                    **_APART,
                )
            try:
                send(self.process.stdin, self.job)
                pickle.load(self.process.stdout)
                return
            except _LOST:
                self._bury()
        raise RunError("cannot start a worker process; use --workers 1 to run without any")

    def _bury(self) -> None:
        with self.lock:
            if (process := self.process) is not None:
                process.kill()
                process.wait()
                for pipe in (process.stdin, process.stdout):
                    with suppress(OSError):
                        pipe.close()
            self.process = None

    def close(self) -> None:
        self.closed = True
        self._bury()
