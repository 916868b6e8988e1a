"""How much one notebook takes on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """`seconds` are of the clock on the wall, and `waiting` is the length of the queue."""

    steps: int = 100_000_000
    run_seconds: float = 3600
    recording_bytes: int = 2 * 10**9
    running: int = 2
    waiting: int = 20
    check_seconds: float = 30
    picture_seconds: float = 300
    note_characters: int = 10_000
    compared: int = 6


def size(count: float) -> str:
    """A number of bytes, as people say it."""
    for scale, name in ((1e9, "GB"), (1e6, "MB")):
        if count >= scale:
            return f"{round(count / scale, 1):,g} {name}"
    return f"{count / 1e3:.0f} kB"
