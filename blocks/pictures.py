"""Changes to the size and contrast of grey pictures."""

import math

import numpy as np

import schemaflow as sf
from schemaflow.fields import FiniteOut

from .functions import fill

_LEVELS = 256


class Resize(sf.Block):
    """A grey picture in `rows` and `columns`. Each pixel is the mean of the area it covers."""

    input = sf.In(shape=("input_rows", "input_columns"), dtype="float32", kind="image")
    output = sf.Out(shape=("rows", "columns"), dtype="float32", kind="image")
    line = sf.State(shape="input_columns", dtype="float32", about="scratch")
    row_starts = sf.Derived()
    row_shares = sf.Derived()
    column_starts = sf.Derived()
    column_shares = sf.Derived()

    def setup(self) -> None:
        self.row_starts, self.row_shares = _overlaps(len(self.input), len(self.output))
        self.column_starts, self.column_shares = _overlaps(self.line.size, self.output.shape[1])

    def step(self, dt: float) -> None:
        for row in range(len(self.output)):
            for i in range(self.line.size):
                self.line[i] = 0
            for k in range(self.row_shares.shape[1]):
                source, share = self.input[self.row_starts[row] + k], self.row_shares[row, k]
                for i in range(self.line.size):
                    self.line[i] += share * source[i]
            for column in range(self.output.shape[1]):
                mean, start = np.float32(0), self.column_starts[column]
                for k in range(self.column_shares.shape[1]):
                    mean += self.column_shares[column, k] * self.line[start + k]
                self.output[row, column] = mean


def _overlaps(old: int, new: int) -> tuple[np.ndarray, np.ndarray]:
    """For each new pixel, the first of a run of old ones, and the share that each of those has."""
    edges = np.arange(new + 1) * old / new
    run = int((np.ceil(edges[1:]) - np.floor(edges[:-1])).max())
    starts = np.minimum(edges[:-1].astype(int), old - run)
    pixels = starts[:, None] + np.arange(run)
    shared = np.minimum(pixels + 1, edges[1:, None]) - np.maximum(pixels, edges[:-1, None])
    return starts, (np.maximum(shared, 0) * new / old).astype(np.float32)


class Equalise(sf.Block):
    """Raises a grey picture's local contrast by CLAHE (Zuiderveld 1994), as OpenCV does it.

    Each tile's histogram of 256 levels is cut off at the `limit`, and what was cut is spread over
    all levels. A pixel becomes its rank in the four nearest tiles' histograms, blended.
    """

    input = sf.In(shape=("rows", "columns"), dtype="float32", kind="image")
    output = FiniteOut(shape=("rows", "columns"), dtype="float32", kind="image")
    tiles = sf.Param(8, at_least=1, at_most=64, about="along each side")
    limit = sf.Param(2.56, above=0, at_most=256, about="of a histogram's bin, over its mean")
    ranks = sf.State(shape=None, about="scratch: each tile's pixels at or below each level")
    tile_rows = sf.Derived(about="the rows of each row of tiles, mirrored beyond the edge")
    tile_columns = sf.Derived()

    def setup(self) -> None:
        uneven = any(size % self.tiles for size in self.input.shape)
        self.tile_rows, self.tile_columns = (
            _split(size, self.tiles, uneven) for size in self.input.shape
        )
        self.ranks = np.zeros((self.tiles, self.tiles, _LEVELS), np.int32)

    def step(self, dt: float) -> None:
        tiles, height, width = len(self.ranks), self.tile_rows.shape[1], self.tile_columns.shape[1]
        for i in range(tiles):
            for j in range(tiles):
                counts = self.ranks[i, j]
                fill(counts, 0)
                for row in self.tile_rows[i]:
                    for column in self.tile_columns[j]:
                        counts[_level(self.input[row, column])] += 1
                _rank(counts, max(int(self.limit * height * width / _LEVELS), 1))
        for row in range(len(self.input)):
            for column in range(self.input.shape[1]):
                level, rank = _level(self.input[row, column]), 0.0
                for i, down in _neighbours(row / height - 0.5, tiles):
                    for j, across in _neighbours(column / width - 0.5, tiles):
                        rank += down * across * self.ranks[i, j, level]
                self.output[row, column] = rank / (height * width)


def _split(size: int, tiles: int, padded: bool) -> np.ndarray:
    extra = tiles - size % tiles if padded else 0
    return np.pad(np.arange(size), (0, extra), "reflect").reshape(tiles, -1)


def _level(grey: float) -> int:
    return int(min(np.float64(grey), 1.0) * (_LEVELS - 1) + 0.5) if grey > 0 else 0


def _neighbours(place: float, tiles: int) -> tuple[tuple[int, float], tuple[int, float]]:
    """The tiles on either side of a place, each with its weight."""
    first = math.floor(place)
    return (max(first, 0), first + 1 - place), (min(first + 1, tiles - 1), place - first)


def _rank(counts: np.ndarray, most: int) -> None:
    """Cut a histogram off, share out what was cut, and make it cumulative."""
    cut = 0
    for level in range(_LEVELS):
        cut += max(int(counts[level]) - most, 0)
        counts[level] = min(counts[level], most)
    for n in range(cut % _LEVELS):
        counts[n * (_LEVELS // (cut % _LEVELS))] += 1
    rank = 0
    for level in range(_LEVELS):
        rank += counts[level] + cut // _LEVELS
        counts[level] = rank
