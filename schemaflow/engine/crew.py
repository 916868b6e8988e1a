"""Compiles on several cores, when much is missing from the cache.

Further processes take the steps of library blocks and leave them in the cache. Whatever they fail
to do is done here afterwards, so no result depends on them.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from ..core.errors import GraphError
from ..core.gc_pause import gc_paused
from ..core.inspection import code_size
from ..core.parts import threads
from .cache import Job, entry_point, postponing

# In bytes of bytecode: about what is compiled in the time that a process needs to start.
_WORTH_A_PROCESS = 3000
_MOST_PROCESSES = 3
# In seconds. No step of the library takes a tenth of this.
_LONGEST_WAIT = 120


def with_steps_compiled(build: Callable[[], None]) -> None:
    """Call `build`, which asks for compiled steps. If some were missing, it is called again."""
    if threads() == 1:
        build()
        return
    with postponing() as jobs:
        build()
    if jobs:
        _compile(jobs)
        build()


def _compile(jobs: Collection[Job]) -> None:
    largest_first = sorted(jobs, key=lambda job: -code_size(job[0]))
    own = deque(job for job in largest_first if not _can_be_sent(job[0]))
    shared = deque(job for job in largest_first if _can_be_sent(job[0]))
    wanted = sum(code_size(block) for block, _ in jobs) // _WORTH_A_PROCESS - 1
    crew = []
    try:
        for _ in range(min(wanted, len(shared), threads() - 1, _MOST_PROCESSES) * _has_python()):
            with suppress(OSError):
                crew.append(_Process(shared))
        while job := _next(own) or _next(shared):
            # The second call of `build` tells of a failure, with its place in the graph.
            with suppress(GraphError):
                entry_point(*job)
        for process in crew:
            process.finish()
    finally:
        shared.clear()
        for process in crew:
            process.end()


def _can_be_sent(block: type) -> bool:
    """A user's module is never imported a second time, and a type made by a graph has no name."""
    is_named = getattr(sys.modules.get(block.__module__), block.__qualname__, None) is block
    return is_named and block.__module__.startswith("schemaflow.")


def _has_python() -> bool:
    """Inside another program, `sys.executable` is that program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def _next(jobs: deque[Job]) -> Job | None:
    try:
        return jobs.popleft()
    except IndexError:
        return None


class _Process:
    """It asks for each job with a line, and a thread answers."""

    def __init__(self, jobs: deque[Job]) -> None:
        paths = {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | paths | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._has_begun = False
        self._feeder = threading.Thread(target=self._feed, args=(jobs,), daemon=True)
        self._feeder.start()

    def _feed(self, jobs: deque[Job]) -> None:
        asked, answers = self._process.stdout, self._process.stdin
        assert asked and answers
        with suppress(OSError), asked, answers:
            while asked.readline():
                self._has_begun = True
                if not (job := _next(jobs)):
                    return
                answers.write(pickle.dumps(job))
                answers.flush()

    def finish(self) -> None:
        if self._has_begun:
            self._feeder.join(_LONGEST_WAIT)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()


def _serve() -> None:
    from .compiler.build import link_runtime

    with gc_paused(), suppress(EOFError):
        link_runtime()
        while True:
            print(flush=True)
            entry_point(*pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _serve()
