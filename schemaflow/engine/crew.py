"""Compiles on several cores, when much is missing from the cache.

Further processes take the steps of library blocks and leave them in the cache. Whatever they fail
to do is done here afterwards, so no result depends on them.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, PriorityQueue

from ..core.errors import GraphError
from ..core.gc_pause import gc_paused
from ..core.inspection import code_size
from ..core.parts import threads
from .cache import Job, entry_point, folder, postponing

# In bytes of bytecode: about what is compiled in the time that a process needs to start.
_WORTH_A_PROCESS = 3000
_MOST_PROCESSES = 3
# In seconds. No step of the library takes a tenth of this.
_LONGEST_WAIT = 120


class Crew:
    """The processes start when there is enough for them to do, and last until `close`."""

    def __init__(self) -> None:
        self._queue: PriorityQueue[tuple[int, int, Job | None]] = PriorityQueue()
        self._is_alone = threads() == 1
        self._seen: set[Job] = set()
        self._processes: list[subprocess.Popen[bytes]] = []

    def begin(self, ask: Callable[[], None]) -> list[Job]:
        """Queue the missing steps that `ask` asks for. Returns those that must be compiled here."""
        if self._is_alone:
            return []
        with postponing() as jobs:
            ask()
        own = []
        for job in (job for job in jobs if job not in self._seen):
            self._seen.add(job)
            if _can_be_sent(job[0]):
                self._queue.put((-code_size(job[0]), len(self._seen), job))
            else:
                own.append(job)
        wanted = sum(code_size(block) for block, _ in self._seen) // _WORTH_A_PROCESS
        most = min(wanted, self._queue.qsize() - (not own), threads() - 1, _MOST_PROCESSES)
        with suppress(OSError):
            while len(self._processes) < most and _can_help():
                self._start()
        return own

    def complete(self, build: Callable[[], None]) -> None:
        """Call `build`, which asks for compiled steps. If some are missing, it is called twice."""
        if self._is_alone:
            build()
            return
        for job in self.begin(build):
            _compile(job)
        if not self._seen:
            return
        with suppress(Empty):
            while taken := self._queue.get_nowait()[-1]:
                _compile(taken)
                self._queue.task_done()
        deadline = time.monotonic() + _LONGEST_WAIT
        while self._queue.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)
        build()

    def close(self) -> None:
        for n, process in enumerate(self._processes):
            self._queue.put((0, -n, None))
            process.kill()
            process.wait()

    def _start(self) -> None:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | search_path() | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._processes.append(process)
        threading.Thread(target=self._feed, args=(process,), daemon=True).start()

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        """The process writes a line whenever it is ready for a job."""
        assert process.stdin and process.stdout
        with suppress(OSError), process.stdout as lines, process.stdin as jobs:
            is_ready = lines.readline()
            while is_ready and (job := self._queue.get()[-1]):
                try:
                    jobs.write(pickle.dumps(job))
                    jobs.flush()
                    is_ready = lines.readline()
                finally:
                    self._queue.task_done()


def _compile(job: Job) -> None:
    # The second call of `build` tells of a failure, with its place in the graph.
    with suppress(GraphError):
        entry_point(*job)


def _can_be_sent(block: type) -> bool:
    """A user's module is never imported a second time, and a type made by a graph has no name."""
    is_named = getattr(sys.modules.get(block.__module__), block.__qualname__, None) is block
    return is_named and block.__module__.startswith("schemaflow.")


def search_path() -> dict[str, str]:
    """What lets another Python find all that this one does. Imports skip what is not text."""
    folders = (path or "." for path in sys.path if isinstance(path, str))
    return {"PYTHONPATH": os.pathsep.join(folders)}


def _can_help() -> bool:
    """Inside another program, `sys.executable` is that program."""
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and os.access(folder(), os.W_OK)


def _serve() -> None:
    from .compiler.build import link_runtime

    with gc_paused(), suppress(EOFError):
        link_runtime()
        while True:
            print(flush=True)
            entry_point(*pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _serve()
