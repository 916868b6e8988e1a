"""What a run leaves behind: traces in memory, and recordings on disk."""

from .reader import open_run

__all__ = ["open_run"]
