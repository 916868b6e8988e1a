"""Notices when a graph's files are saved."""

from collections.abc import Iterable
from pathlib import Path

Stamp = tuple[int, int, int] | None


class Watcher:
    """It polls, which serves every file system and every editor's way of saving."""

    def __init__(self) -> None:
        self._stamps: dict[Path, Stamp] = {}
        self._stirred = False

    def include(self, paths: Iterable[Path]) -> None:
        self._stamps |= {path: _stamp(path) for path in paths if path not in self._stamps}

    def saved(self) -> bool:
        """True once after a change, at the first look that finds the files at rest."""
        stamps = {path: _stamp(path) for path in self._stamps}
        changed, stirred = stamps != self._stamps, self._stirred
        self._stamps, self._stirred = stamps, changed
        return stirred and not changed


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
