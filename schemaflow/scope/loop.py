"""Qt's event loop, made safe beside Ctrl-C and the simulation's thread."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QTimer


def run_until_quit(loop: QEventLoop) -> None:
    interrupts: list[int] = []

    def on_interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        loop.quit()

    is_main = threading.current_thread() is threading.main_thread()
    usual = signal.signal(signal.SIGINT, on_interrupt) if is_main else None
    try:
        with _collecting_garbage_here():
            loop.exec()
    finally:
        if usual is not None:
            signal.signal(signal.SIGINT, usual)
    if interrupts:
        raise KeyboardInterrupt


@contextmanager
def _collecting_garbage_here() -> Iterator[None]:
    """Qt crashes if its objects are freed in another thread, as Python's collector might do."""

    def collect() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), (700, 10, 100), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else int(due[1]))

    was_enabled, timer = gc.isenabled(), QTimer(interval=100)
    timer.timeout.connect(collect)
    timer.start()
    gc.disable()
    try:
        yield
    finally:
        timer.stop()
        if was_enabled:
            gc.enable()
