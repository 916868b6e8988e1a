"""A graph in memory, ready to step."""

from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from itertools import accumulate
from typing import Literal

import numpy as np

from ..core.block import Block, describe_failure, random_stream
from ..core.errors import InputError, Problems, RunError
from ..core.fields import Out, State
from ..core.gc_pause import gc_paused
from ..core.inspection import forget_users_code
from ..graph.copies.stacks import members, rows_of
from ..graph.elements import Node, Port
from ..graph.hooks import blame
from ..graph.memory_ceiling import memory_ceiling
from ..graph.memory_limit import Tally
from ..graph.model import Graph
from ..graph.values.amounts import Amounts
from ..graph.values.drawing import drawn
from .assembly import StateWatch, Step, ask_for_usual_steps, python_steps, table_of_steps
from .banks import Bank, form_banks
from .call_table import Clock, RowFailure
from .crew import Crew
from .driver import TAP_COLUMNS
from .instance import Instance
from .memory import Memory
from .mistakes import is_users, refuse_misspelt
from .rewinding import fits, needs_setup, rewind, rewind_inputs, same_table
from .routes import Routes, Transit
from .taps import Tap
from .wiring import Wiring

Kept = Literal["all", "learned", "nothing"]
Maker = Callable[[Node, Callable[[], Instance]], Instance]


class Machine:
    """Instances, wires and the table. An edit or a reset makes a new machine from the old one."""

    @gc_paused()
    def __init__(
        self,
        graph: Graph,
        seed: int,
        debug: bool,
        clock: Clock | None = None,
        make: Maker = lambda node, fresh: fresh(),
        before: Transit | Wiring | None = None,
    ) -> None:
        """`before` has what is on its way along the wires: from a snapshot, or before an edit."""
        graph = drawn(graph, seed)
        self.graph, self.seed, self.debug = graph, seed, debug
        self.clock = clock or Clock(graph.dt)
        self.taps: list[Tap] = []
        # Whether the last step failed part of the way through.
        self.broke_off = False
        self.instances: dict[str, Instance] = {}
        forget_users_code()
        with closing(Crew()) as crew:
            # From an empty cache, these are compiled while a large network is drawn.
            crew.begin(ask_for_usual_steps)
            memory = Memory()
            self._make_instances(make, memory)
            banks = [] if debug else list(form_banks(graph, self.instances, memory))
            self.wiring = self._wired(banks, memory, before)
            self.devices = [
                each
                for each in self.instances.values()
                if each.node.block.on_stop is not Block.on_stop
            ]
            steps = python_steps(self.instances, debug)
            self._is_all_compiled = not (self.devices or steps)
            crew.complete(partial(self._make_tables, banks, steps, memory))

    def _make_instances(self, make: Maker, memory: Memory) -> None:
        problems = Problems()
        tally = Tally(self.graph.order, problems)
        with memory_ceiling():
            for node in self.graph.order:
                with blame(node, problems):
                    if is_users(node.block):
                        refuse_misspelt(node.block)
                    self.instances[node.path] = instance = make(
                        node, partial(Instance, node, self.seed, self.clock.now, memory)
                    )
                    tally.add(node, instance.block)
        problems.raise_any()

    def _wired(self, banks: list[Bank], memory: Memory, before: Transit | Wiring | None) -> Wiring:
        totals = {key: total for bank in banks for key, total in bank.wired.items()}
        old = before if isinstance(before, Wiring) else None
        transit = before.routes.transit if isinstance(before, Wiring) else before
        lines, amounts = transit or ({}, {})
        transit = Transit(dict(lines), amounts)
        return Wiring(Routes(self.graph, self.instances, self.clock, memory, transit), totals, old)

    def _make_tables(self, banks: list[Bank], steps: dict[str, Step], memory: Memory) -> None:
        self.table = table_of_steps(self.wiring, banks, steps, memory)
        self.state_watch = StateWatch(self.instances.values())
        ask_for_usual_steps()

    def edited(self, graph: Graph, debug: bool, keeps: Kept, seed: int) -> "Machine":
        """A machine for an edited graph. A block that it changes `keeps` this much of its state.

        `seed` is that of the noise.
        """
        if graph.dt != self.graph.dt and self.clock.steps:
            raise InputError("dt cannot change during a run; reset first")

        def make(node: Node, fresh: Callable[[], Instance]) -> Instance:
            old = self.instances.get(node.path)
            if old and old.serves(node):
                old.node = node
                if keeps != "all":
                    old.start()
                return old
            new = fresh()
            if old and old.node.block.__name__ == node.block.__name__:
                new.take_inputs(old)
                if keeps != "nothing":
                    new.take_state(old, only_learned=keeps == "learned")
            if keeps != "all" and seed != self.seed:
                new.block.rng = random_stream(seed, node.path)
            return new

        restorers = [instance.restorer() for instance in self.instances.values()]
        try:
            machine = Machine(graph, self.seed, debug, self.clock, make, self.wiring)
        except BaseException:
            # The old graph runs on, so what it lent to the new one is put back.
            for restore in restorers:
                restore()
            raise
        self.clock.dt = graph.dt
        # A device that is lost must not keep its block from being removed.
        with suppress(RunError):
            _stop([each for each in self.devices if _has_left(each, machine)], self.clock)
        return machine

    def restarted(self, keep_learned: bool, seed: int, graph: Graph | None = None) -> "Machine":
        """A machine at time zero, with the same held inputs. It may take over this one's memory."""
        # What was learned belongs to the connections that the first seed drew.
        setup_seed = self.seed if keep_learned else seed
        graph = drawn(graph or self.graph, setup_seed)
        clock = Clock(graph.dt)
        made: dict[str, Instance] = {}
        with suppress(RunError):
            self.stop()

        def make(node: Node, fresh: Callable[[], Instance]) -> Instance:
            new = made.get(node.path) or fresh()
            if old := self.instances.get(node.path):
                new.take_inputs(old)
                if keep_learned:
                    new.take_state(old, only_learned=True)
            if seed != setup_seed:
                new.block.rng = random_stream(seed, node.path)
            return new

        if (
            self._is_all_compiled
            and self.wiring.routes.start_empty
            and same_table(self.graph, graph)
        ):
            made = self._set_up(graph, setup_seed, clock)
            if all(fits(self.instances[path], new) for path, new in made.items()):
                return self._rewound(graph, made, (setup_seed, seed), keep_learned)
        return Machine(graph, setup_seed, self.debug, clock, make)

    def _set_up(self, graph: Graph, seed: int, clock: Clock) -> dict[str, Instance]:
        made, memory, problems = {}, Memory(), Problems()
        for node in graph.order:
            if needs_setup(self.instances[node.path], node):
                with blame(node, problems):
                    made[node.path] = Instance(node, seed, clock.now, memory)
        problems.raise_any()
        return made

    def _rewound(
        self, graph: Graph, made: dict[str, Instance], seeds: tuple[int, int], keep_learned: bool
    ) -> "Machine":
        for array in (self.clock.steps, self.clock.now, self.clock.started):
            array[...] = 0
        for node in graph.order:
            rewind_inputs(self.instances[node.path], node)
        for path, instance in self.instances.items():
            rewind(instance, made.get(path), seeds, keep_learned)
        self.wiring.routes.clear()
        self.table.note_writing()
        self.graph, self.seed, self.broke_off = graph, seeds[0], False
        return self

    def stop(self) -> None:
        """Tell every block that has an `on_stop`, even if some of them fail."""
        _stop(self.devices, self.clock)

    @property
    def amounts(self) -> Amounts:
        return self.wiring.routes.amounts

    def buffer(self, port: Port) -> np.ndarray:
        """The whole field that a port belongs to. Of a stack of copies, it is a copy."""
        if rows := rows_of(port):
            parts = np.array([member.pick(self.buffer(member)) for member in members(port)])
            return parts.reshape(*rows, *parts.shape[1:])
        return self.instances[port.node.path].buffers[port.name]

    def set_taps(self, taps: list[Tap]) -> None:
        starts = [0, *accumulate(len(tap.parts) for tap in taps)]
        self.taps, entries = taps, np.zeros((starts[-1], TAP_COLUMNS), np.int64)
        for tap, start, end in zip(taps, starts, starts[1:], strict=False):
            tap.enter(entries[start:end], int(self.clock.steps))
        self.table.finish(entries)

    def advance(self, steps: int, until: Port | None = None) -> bool:
        """Take up to `steps` steps, and fewer if a tap fills. True if `until` came about."""
        for tap in self.taps:
            steps = min(steps, tap.room())
        flag = None if until is None else until.pick(self.buffer(until))
        self.broke_off = False
        try:
            self.table.run(steps, flag)
        except RowFailure as failure:
            self.broke_off = True
            raise _explain(
                failure.owner, failure.error, f"at {self.clock.now:g} s"
            ) from failure.error
        if suspect := self.state_watch.search():
            raise _explain([suspect], FloatingPointError(), f"by {self.clock.now:g} s")
        return flag is not None and bool(flag.any())


def _has_left(instance: Instance, machine: Machine) -> bool:
    """Whether an edit has removed or replaced a block, or may have silenced it."""
    return instance not in machine.devices or instance.node.gate is not None


def _stop(devices: list[Instance], clock: Clock) -> None:
    failures = []
    for instance in devices:
        try:
            instance.block.on_stop()
        except Exception as error:
            failures.append(_explain([instance], error, f"to stop at {clock.now:g} s"))
    if failures:
        raise failures[0]


def _explain(suspects: list[Instance], error: BaseException, moment: str) -> BaseException:
    error = error.error if isinstance(error, RowFailure) else error
    if not isinstance(error, Exception):
        return error
    for instance in suspects if isinstance(error, FloatingPointError) else ():
        for name, buffer in instance.of_kind(Out, State):
            if name not in instance.unbounded and not np.isfinite(buffer).all():
                node, what = instance.node, "NaN" if np.isnan(buffer).any() else "infinite"
                cure = "look at this block's inputs and gains, or shorten dt"
                return RunError(f"{node.place}: {node.path}.{name} became {what} {moment}; {cure}")
    if not suspects:
        return RunError(f"a delayed wire failed {moment}: {error}")
    node = suspects[0].node
    return RunError(
        f"{node.place}: {node.path} failed {moment}: {describe_failure(error, node.block)}"
    )
