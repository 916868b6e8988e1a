"""Random numbers that follow from a key and a count, so that any thread can draw any of them.

A long chain of sums in one loop would wait on itself, so each stage has a loop of its own.
"""

import math

import numpy as np

from .kernels import random_key

# From so many elements on, these are quicker than a generator's draws one at a time.
MANY_DRAWS = 1000

_BITS_OF_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))


def nth_uniform(key: int, n: int) -> float:
    """The nth number of SplitMix64's sequence (Steele, Lea and Flood 2014), above 0 and up to 1."""
    # As functions, since numpy's operators warn of the overflow that is meant here.
    z = np.add(np.uint64(key), np.multiply(np.uint64(n), np.uint64(0x9E3779B97F4A7C15)))
    z = np.multiply(z ^ z >> np.uint64(30), np.uint64(0xBF58476D1CE4E5B9))
    z = np.multiply(z ^ z >> np.uint64(27), np.uint64(0x94D049BB133111EB))
    return (np.int64((z ^ z >> np.uint64(31)) >> np.uint64(11)) + 1) * 2.0**-53


def quick_log(x: float) -> float:
    """For positive x, to nine digits. Unlike math.log, it lets a loop use vector instructions."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)
    s = (near_one - 1) / (near_one + 1)
    z = s * s
    series = 1 + z * (1 / 3) + z * z * (1 / 5 + z * (1 / 7) + z * z * (1 / 9 + z * (1 / 11)))
    return float(power * math.log(2) + 2 * s * series)


def draw_keys(keys: np.ndarray, rng: np.random.Generator) -> None:
    for n in range(keys.size):
        keys[n] = random_key(rng)


def fill_uniform(values: np.ndarray, key: int, first: int, end: int) -> None:
    """From 0 up to but without 1."""
    # The masks show that an index is never negative, which spares a test on each use.
    for i in range(first & 0xFFFFFFFF, end & 0xFFFFFFFF):
        values[i] = 1 - nth_uniform(key, 2 * i)


def fill_exponential(values: np.ndarray, key: int, first: int, end: int) -> None:
    """Of mean 1. They use the even counts, and leave the odd ones for a second draw."""
    fill_uniform(values, key, first, end)
    for i in range(first & 0xFFFFFFFF, end & 0xFFFFFFFF):
        values[i] = -quick_log(1 - values[i])


def fill_normal(values: np.ndarray, key: int, first: int, end: int, spread: float) -> None:
    """Of mean 0, by the method of Box and Muller (1958)."""
    fill_exponential(values, key, first, end)
    for i in range(first & 0xFFFFFFFF, end & 0xFFFFFFFF):
        angle = math.pi * (nth_uniform(key, 2 * i + 1) - 0.5)
        values[i] = spread * math.sqrt(2 * values[i]) * _sine(angle)


def _sine(x: float) -> float:
    """Within a quarter turn of zero, to nine digits."""
    z = x * x
    high = 1 / 362880 - z * (1 / 39916800) + z * z * (1 / 6227020800)
    return x * (1 - z * (1 / 6) + z * z * (1 / 120 - z * (1 / 5040) + z * z * high))
