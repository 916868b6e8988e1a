"""From one map of the visual field to another."""

import math

import numpy as np

import schemaflow as sf

from .functions import fill, largest, total


class Tiles(sf.Block):
    """Changes a picture's size by whole tiles: sums each tile, or repeats each cell over one."""

    input = sf.In(shape=("rows", "columns"), dtype=...)
    output = sf.Out(shape=("new_rows", "new_columns"), dtype=...)

    def check(self) -> None:
        old, new = ([self.sizes[age + n] for n in ("rows", "columns")] for age in ("", "new_"))
        if np.mod(old, new).any() and np.mod(new, old).any():
            raise sf.InputError(f"{old} and {new} do not tile; one must divide the other")

    def step(self, dt: float) -> None:
        shrinks = self.output.size < self.input.size
        rows, columns = self.output.shape if shrinks else self.input.shape
        height, width = self.input.shape if shrinks else self.output.shape
        tall, wide = height // rows, width // columns
        if shrinks:
            fill(self.output.reshape(-1), 0.0)
        for row in range(height):
            for tile in range(columns):
                left, right = tile * wide, (tile + 1) * wide
                if shrinks:
                    self.output[row // tall, tile] += total(self.input[row, left:right])
                else:
                    fill(self.output[row, left:right], self.input[row // tall, tile])


class PolarMap(sf.Block):
    """Sums a picture into rings and sectors about a moving centre.

    The sectors run anticlockwise from the right. The rings are equally wide out to `reach`, and
    the last takes all beyond. The centre is measured from the picture's middle, with y upwards.
    """

    input = sf.In(shape=("rows", "columns"), dtype=...)
    centre = sf.In(shape=2, unit="rad")
    output = sf.Out(shape=("rings", "sectors"), dtype=...)
    pitch = sf.Param(math.radians(1), unit="rad", above=0, about="from one pixel to the next")
    reach = sf.Param(math.radians(30), unit="rad", above=0)

    def step(self, dt: float) -> None:
        (rows, columns), (rings, sectors) = self.input.shape, self.output.shape
        fill(self.output.reshape(-1), 0.0)
        for row in range(rows):
            for column in range(columns):
                if self.input[row, column]:
                    x = (column - (columns - 1) / 2) * self.pitch - self.centre[0]
                    y = ((rows - 1) / 2 - row) * self.pitch - self.centre[1]
                    ring = int(min(rings - 1, math.hypot(x, y) / self.reach * rings))
                    sector = math.floor(math.atan2(y, x) / math.tau * sectors + 0.5) % sectors
                    self.output[ring, sector] += self.input[row, column]


class Peak(sf.Block):
    """Where a picture is brightest: (x, y) from the centre of its top left pixel.

    With `size`, the answer is in the pixels of a picture of that width and height. While nothing
    is above `threshold` the last answer holds; the first is the middle.
    """

    input = sf.In(shape=("rows", "columns"), dtype=...)
    size = sf.In(shape=2, unit="px", about="the input's own, if left at 0")
    output = sf.Out(shape=2, unit="px")
    strength = sf.Out(about="the brightest value")
    place = sf.State(0.5, shape=2, about="as shares of the width and height")
    threshold = sf.Param(0.0)

    def step(self, dt: float) -> None:
        rows, columns = self.input.shape
        row, column = divmod(largest(self.input.reshape(-1)), columns)
        self.strength = self.input[row, column]
        if self.strength > self.threshold:
            self.place[0], self.place[1] = (column + 0.5) / columns, (row + 0.5) / rows
        for k, own in enumerate((columns, rows)):
            self.output[k] = self.place[k] * (self.size[k] if self.size[k] else own) - 0.5
