"""A file that changes on disk only in whole commits.

HDF5 writes in place, and leaves a file that will not open if the disk fills or the process dies
between its writes. So it is given this to write to.
"""

import io
import os
from contextlib import suppress
from pathlib import Path

_SUPERBLOCK, _INDEX = b"\x89HDF", b"TREE"


class StagedFile(io.RawIOBase):
    """Holds writes in memory until `commit`. Nothing else can fail, so HDF5 never sees an error."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("w+b", buffering=0)
        self.position = self.size = self.committed = 0
        # What lies past the committed end, and the writes that change what lies before it.
        self.tail = bytearray()
        self.patches: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def tell(self) -> int:
        return self.position

    def truncate(self, size: int | None = None) -> int:
        """Only ever grows the file. HDF5 does not mind spare bytes at the end."""
        if size is not None and size > self.size:
            self.tail += bytes(size - self.size)
            self.size = size
        return self.size

    def write(self, data: memoryview) -> int:  # type: ignore[override]
        content, start = bytes(data), self.position
        self.truncate(end := start + len(content))
        inside = min(max(self.committed - start, 0), len(content))
        if inside:
            self.patches.append((start, content[:inside]))
        if inside < len(content):
            self.tail[start + inside - self.committed : end - self.committed] = content[inside:]
        self.position = end
        return len(content)

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        start, count = self.position, len(buffer)
        self.file.seek(start)
        content = bytearray(self.file.read(max(min(count, self.committed - start), 0)))
        content = content.ljust(count, b"\0")
        for at, data in [*self.patches, (self.committed, self.tail)]:
            if (low := max(at, start)) < (high := min(at + len(data), start + count)):
                content[low - start : high - start] = data[low - at : high - at]
        memoryview(buffer)[:] = content
        self.position += count
        return count

    def commit(self) -> None:
        """Add the new bytes, and only then point to them. A full disk leaves the last commit."""
        try:
            self._put(self.committed, self.tail)
        except OSError:
            with suppress(OSError):
                self.file.truncate(self.committed)
            raise
        # The file's length goes first, then where the rows are, and last how many there are.
        order = {_SUPERBLOCK: 0, _INDEX: 1}
        for at, data in sorted(self.patches, key=lambda patch: order.get(patch[1][:4], 2)):
            self._put(at, data)
        self.committed, self.tail, self.patches = self.size, bytearray(), []

    def _put(self, at: int, data: bytes | bytearray) -> None:
        self.file.seek(at)
        done = 0
        while done < len(data):
            done += self.file.write(memoryview(data)[done:])

    def close(self) -> None:
        self.file.close()
        super().close()
