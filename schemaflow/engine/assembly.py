"""Puts a machine's blocks and wires into tables of calls."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial

import numpy as np

from ..core.errors import Problems
from ..core.fields import Out, State
from .banks import Bank
from .cache import Job, entry_point
from .call_table import Clock, RowFailure, Table
from .instance import Instance
from .memory import Memory
from .mistakes import guard_spikes, is_users
from .routes import Routes
from .rows import Watch
from .slots import address, is_shared_out, is_watched, lay_out
from .wiring import Wiring, usual_rows

Step = Callable[[float], None]


def python_steps(instances: Mapping[str, Instance], debug: bool) -> dict[str, Step]:
    """The steps that are not compiled. A block is asked once, though tables may be made twice."""
    steps, problems = {}, Problems()
    for path, instance in instances.items():
        block = instance.block
        with problems.at(instance.node.place):
            if step := block.python_step() or (block.step if debug or not block.compiled else None):
                steps[path] = step
    problems.raise_any()
    return steps


def table_of_steps(
    wiring: Wiring, banks: list[Bank], steps: Mapping[str, Step], memory: Memory
) -> Table:
    routes, problems = wiring.routes, Problems()
    table = Table(routes.clock, memory)
    for row, period in wiring.opening:
        table.add(row, [], period)
    bank_of = {member: bank for bank in banks for member in bank.members}
    for path, instance in routes.instances.items():
        for row in wiring.before[path]:
            table.add(row, [instance])
        with problems.at(instance.node.place):
            if (bank := bank_of.get(instance)) is None:
                _add_block(table, routes, instance, steps.get(path))
            elif instance is bank.members[-1]:
                table.add(bank.block, bank.members, instance.node.period)
        for row, period in routes.after.get(path, ()):
            table.add(row, [instance], period)
    problems.raise_any()
    table.finish()
    return table


def _add_block(table: Table, routes: Routes, instance: Instance, step: Step | None) -> None:
    node, block = instance.node, instance.block
    gate = routes.instances[node.gate].buffers["asserted"] if node.gate else None
    outputs = dict(instance.of_kind(Out))
    schedule = ([instance], node.period, gate)
    if step is None:
        unwired = [n for n in instance.held if (node.path, n) not in routes.graph.wires_into]
        table.add(block, *schedule, tuple(outputs.values()), unwired)
        if not is_shared_out(block):
            return
    else:
        if is_users(node.block):
            guard_spikes(block)
        lists = [b for name, b in outputs.items() if block.fields[name].kind == "events"]
        work = partial(_clear_and_step, lists, step) if lists else step
        table.add(partial(work, node.dt), *schedule, tuple(outputs.values()))
    if watched := [b for name, b in outputs.items() if is_watched(block.fields[name], b)]:
        table.add(_watch(watched), *schedule)


class StateWatch:
    """State is searched between chunks, for NaN that never shows at an output."""

    def __init__(self, instances: Iterable[Instance]) -> None:
        found = [
            (instance, buffer)
            for instance in instances
            for name, buffer in instance.of_kind(State)
            if buffer.dtype.kind == "f"
            and name not in instance.unbounded
            # Millions of synapses are slow to search, and show at an output with the next spike.
            and not instance.node.block.fields[name].is_handed_over
        ]
        self._owners = [instance for instance, _ in found]
        self.bytes = sum(buffer.nbytes for _, buffer in found)
        self._row, self._table = _watch([buffer for _, buffer in found]), Table(Clock(0.0))
        self._table.add(self._row)
        self._table.finish()

    def search(self) -> Instance | None:
        """The first block whose state is not finite."""
        try:
            self._table.run(1)
        except RowFailure:
            return self._owners[int(self._row.found)]
        return None


def ask_for_usual_steps() -> None:
    """The engine's own, so that no rewiring has to compile."""
    for job in _usual_steps():
        entry_point(*job)


def _watch(buffers: list[np.ndarray]) -> Watch:
    table = np.array([(address(b), b.size, b.itemsize) for b in buffers], np.int64).reshape(-1, 3)
    return Watch(buffers=table, single=np.zeros(1, np.float32), double=np.zeros(1), found=0)


def _clear_and_step(lists: list[np.ndarray], step: Step, dt: float) -> None:
    for events in lists:
        events[0, 0] = 0
    step(dt)


@cache
def _usual_steps() -> list[Job]:
    rows = [*usual_rows(), _watch([]), Table(Clock(0.0)).new_driver()]
    return [(type(row), lay_out(row)[0]) for row in rows]
