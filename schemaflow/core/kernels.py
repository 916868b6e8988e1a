"""Inner loops that the compiler replaces with vector code of its own."""

from typing import SupportsIndex

import numpy as np


def weighted_sum(
    target: np.ndarray, source: np.ndarray, starts: np.ndarray, weights: np.ndarray, adds: bool
) -> None:
    """target[i] = sum over k of weights[k] * source[starts[k] + i], or += if `adds`.

    All arrays are flat and contiguous, and all but `starts` have one dtype.
    """
    if not adds:
        target[:] = 0
    for start, weight in zip(starts, weights, strict=True):
        target += weight * source[start : start + target.size]


def gather_sums(target: np.ndarray, source: np.ndarray, bundles: np.ndarray, weight: float) -> None:
    """target[8 b + n] = weight * sum over k of source[bundles[b, k, n]], for uint16 `bundles`."""
    target[: 8 * len(bundles)] = weight * source[bundles].sum(axis=1).ravel()


def next_spike(spikes: np.ndarray, start: int) -> int:
    """The first cell from `start` on that fired, or the number of cells if none did."""
    fired = np.flatnonzero(spikes[start:])
    return start + int(fired[0]) if fired.size else spikes.size


def list_spikes(spikes: np.ndarray, cells: np.ndarray) -> int:
    """Write the cells that fired at the start of `cells`, and return how many they are."""
    fired = np.flatnonzero(spikes)
    cells[: fired.size] = fired
    return fired.size


def prefetch(values: np.ndarray, first: SupportsIndex, end: SupportsIndex) -> None:
    """Ask the processor to fetch values[first:end], and go on. They need not even exist."""


def random_key(rng: np.random.Generator) -> int:
    """62 random bits. numba takes a second to compile its own way to them."""
    return int(rng.integers(0, 2**62))


def random_wait(rng: np.random.Generator) -> float:
    """An exponential draw of mean 1. numba would compile two methods, and choose between them."""
    return rng.standard_exponential()
