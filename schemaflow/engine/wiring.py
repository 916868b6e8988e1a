"""Turns wires into shared buffers where it can, and into rows where it must.

Buffered wires are worked out at the start of a step, while every output still holds the last
step's value. Immediate wires are added just before their reader steps.
"""

from typing import NamedTuple

import numpy as np

from ..graph.model import Graph, Port, Wire
from .instance import Instance
from .memory import Memory
from .mixing import ALWAYS, Mixer, Term
from .rows import Delay, Row
from .slots import address


class DelayLine(NamedTuple):
    history: np.ndarray
    position: np.ndarray


class Wiring:
    """`opening` holds the rows that start each step, and `before` those ahead of each block.

    `totals` says where the wires into some inputs must be summed.
    """

    def __init__(
        self,
        graph: Graph,
        instances: dict[str, Instance],
        started: np.ndarray,
        memory: Memory,
        old_lines: dict[str, DelayLine],
        totals: dict[tuple[str, str], np.ndarray],
    ) -> None:
        self.instances, self.started, self.memory = instances, started, memory
        self.old_lines = old_lines
        self.lines: dict[str, DelayLine] = {}
        self.delayed: dict[str, np.ndarray] = {}
        self.opening: list[Row] = []
        self.before: dict[str, list[Row]] = {}
        buffered = Mixer(started, memory)
        for node in graph.order:
            instance, immediate = instances[node.path], Mixer(ALWAYS, memory)
            for name, held in instance.held.items():
                wires = graph.wires_into.get((node.path, name), [])
                total = totals.get((node.path, name))
                shared = self.share(wires[0], held) if len(wires) == 1 and total is None else None
                if not wires or shared is not None:
                    instance.bind(name, held if shared is None else shared)
                    continue
                total = memory.copy(held) if total is None else total
                instance.bind(name, total)
                written = np.zeros(total.shape, bool)
                buffered.add([self.term(w, total, written) for w in wires if w.delay])
                immediate.add([self.term(w, total, written) for w in wires if not w.delay])
            self.before[node.path] = immediate.rows()
        self.opening += buffered.rows()

    def term(self, wire: Wire, total: np.ndarray, written: np.ndarray) -> Term:
        gain = 1.0 if wire.gain is None else wire.gain
        return Term(self.source(wire), gain, wire.target.pick(total), wire.target.pick(written))

    def buffer(self, port: Port) -> np.ndarray:
        return self.instances[port.node.path].buffers[port.name]

    def share(self, wire: Wire, held: np.ndarray) -> np.ndarray | None:
        """The source's own memory, if the reader can simply look at that."""
        if wire.gain is not None or wire.target.indices or (wire.delay and not _needs_line(wire)):
            return None
        source = self.source(wire)
        alike = source.size == held.size and source.dtype == held.dtype
        return source.reshape(held.shape) if alike and source.flags.c_contiguous else None

    def source(self, wire: Wire) -> np.ndarray:
        whole = self.buffer(wire.source)
        if _needs_line(wire):
            whole = self.delay(whole, f"{wire.source.whole} by {wire.delay}", wire.delay)
        return wire.source.pick(whole)

    def delay(self, source: np.ndarray, key: str, steps: int) -> np.ndarray:
        if key not in self.lines:
            history = self.memory.zeros((steps, *source.shape), source.dtype)
            line = self.old_lines.get(key)
            if line is None or _form(line.history) != _form(history):
                line = DelayLine(history, np.array(0))
            self.lines[key] = line
            self.delayed[key] = self.memory.copy(line.history[line.position, ...])
            self.opening.append(delay_row(source, line, self.delayed[key], self.started))
        return self.delayed[key]


def _form(array: np.ndarray) -> tuple[object, ...]:
    return array.shape, array.dtype


def _needs_line(wire: Wire) -> bool:
    """A delay of one step needs no memory of its own, but spikes and events are best copied."""
    return wire.delay > 1 or (wire.delay == 1 and wire.source.field.kind in ("spikes", "events"))


def delay_row(source: np.ndarray, line: DelayLine, target: np.ndarray, live: np.ndarray) -> Row:
    return Delay(
        source=address(source),
        history=address(line.history),
        target=address(target),
        size=source.nbytes,
        length=len(line.history),
        position=line.position,
        live=live,
    )


def usual_rows() -> list[Row]:
    """One row of each kind that wires of float64 use, so that no rewiring has to compile."""
    mixer, values = Mixer(ALWAYS, Memory()), np.zeros(100)
    for size in (1, 100):
        mixer.add([Term(values[:size], 1.0, values[:size], np.zeros(size, bool))])
    return [*mixer.rows(), delay_row(values, DelayLine(values, np.array(0)), values, ALWAYS)]
