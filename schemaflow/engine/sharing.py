"""Learns, chunk by chunk, whether threads help and how much each should be given.

Cores differ: some are built to save power, and others have further work. No bit depends on this.
"""

import numpy as np

from .splitting import Turn

_CHUNKS_BETWEEN_TRIALS = 24
# Moving an edge moves data from one core's cache to another's, so a small difference is borne.
_TOLERATED, _LARGEST_MOVE, _SLOWEST = 0.03, 0.25, 0.3


class Trials:
    """Learns whether a table runs faster with the team or alone, as it does on a busy machine."""

    def __init__(self) -> None:
        self._seconds_a_step, self._chunks = {True: 0.0, False: 0.0}, 0
        self._was_faster, self._gap = True, _CHUNKS_BETWEEN_TRIALS

    def wants_team(self) -> bool:
        """Now and then the slower way is tried. A team that is sent away soon gets a chance."""
        is_faster = self._seconds_a_step[True] <= self._seconds_a_step[False]
        if is_faster != self._was_faster:
            self._was_faster, self._chunks = is_faster, 0
            self._gap = _CHUNKS_BETWEEN_TRIALS if is_faster else 2
        self._chunks += 1
        if self._chunks < self._gap:
            return is_faster
        self._chunks, self._gap = 0, min(2 * self._gap, _CHUNKS_BETWEEN_TRIALS)
        return not is_faster

    def note(self, with_team: bool, seconds_a_step: float) -> None:
        """A quick chunk is believed at once. A slow one may be a stall, and counts for little."""
        known = self._seconds_a_step[with_team] or seconds_a_step
        self._seconds_a_step[with_team] = min(seconds_a_step, 1.2 * known)


class Balance:
    """Moves the edges between the parts of all rows alike, until the threads finish together."""

    def __init__(self, threads: int) -> None:
        self.speeds, self._turns = np.ones(threads), list[Turn]()
        self._ticks = np.zeros(threads, np.int64)

    def watch(self, turns: list[Turn]) -> np.ndarray:
        """Where a row is to add up its parts' times. Only those of rows that can adapt count."""
        self._turns += (fine := [turn for turn in turns if turn.is_fine])
        is_telling = any(len(turn.records) == self.speeds.size for turn in fine)
        return self._ticks if is_telling else np.zeros_like(self._ticks)

    def adapt(self) -> None:
        ticks, self._ticks[:] = self._ticks.tolist(), 0
        if min(ticks) <= 0 or max(ticks) < (1 + _TOLERATED) * min(ticks):
            return
        # Half of the way, since some of the difference was chance.
        moves = [min(taken / min(ticks) - 1, 2 * _LARGEST_MOVE) / 2 for taken in ticks]
        speeds = self.speeds / np.add(1, moves)
        self.speeds = np.maximum(speeds / speeds.max(), _SLOWEST)
        for turn in self._turns:
            turn.share_out(self.speeds)
