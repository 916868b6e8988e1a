"""A loaded graph that can be run, read, set and recorded."""

import importlib
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.instance import same
from ..engine.machine import Machine
from ..engine.snapshot import Snapshot, machine_from, take_snapshot
from ..engine.taps import Sink, Tap
from ..errors import GraphError, InputError
from ..fields import Param
from ..graph import catalogue, lookup
from ..graph.check import SEED, check, condition
from ..graph.model import Graph, Port
from ..graph.values import DURATION, PERIOD, convert, whole_steps
from ..recording.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from ..recording.origin import Origin
from ..recording.trace import Label, Trace
from ..recording.writer import Writer
from ..units import Quantity
from . import access
from .editing import Editing
from .learning import transplant
from .pacing import Pace, whole_steps_only
from .scenery import gather_scene, ports_of
from .support import Support

Between = Callable[[], object] | None

_FOREVER = 2**62
_COUNT = Param(type=int, at_least=0)


def load(
    graph: catalogue.GraphSource,
    *,
    seed: int | None = None,
    params: Mapping[str, Any] | None = None,
    debug: bool = False,
) -> "Simulation":
    """Load a shipped graph by name, a YAML file by path, or a dict.

    `params` sets the graph's params, and any `block.parameter`. With `debug`, every step runs as
    plain Python.
    """
    return Simulation(check(catalogue.open_document(graph), params), seed, debug)


def resume(path: str | os.PathLike[str], *, debug: bool = False) -> "Simulation":
    """Go on from a checkpoint that `Simulation.save` wrote, exactly as the saved run would have."""
    saved = read_checkpoint(path)
    if saved.learned_only:
        raise InputError(f"{path} holds only learned state; load a graph, and use load_learned")
    return Simulation(saved.origin.graph(path), saved.seed, debug, saved.snapshot)


@contextmanager
def _about(subject: str) -> Iterator[None]:
    try:
        yield
    except GraphError:
        raise
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


class Simulation(Editing):
    """Made by `load`. Index it with the name of a port, state or parameter to read or set that."""

    def __init__(
        self, graph: Graph, seed: int | None, debug: bool, start: Snapshot | None = None
    ) -> None:
        with _about("seed"):
            self._seed: int = graph.seed if seed is None else convert(seed, SEED)
        self._machine = (
            machine_from(start, graph, debug) if start else Machine(graph, self._seed, debug)
        )
        self._pace = Pace()
        self._traces: list[Trace] = []
        self._writers = 0
        # As they were loaded, to tell an edit of the file from a value set while running.
        self._loaded = (graph.document, dict(graph.overrides))

    @property
    def _graph(self) -> Graph:
        return self._machine.graph

    @property
    def dt(self) -> float:
        return self._graph.dt

    @property
    def steps(self) -> int:
        return int(self._machine.clock.steps)

    @property
    def time(self) -> float:
        return self.steps * self.dt

    @property
    def results(self) -> dict[str, Any]:
        return {
            name: access.read(self._machine, port) for name, port in self._graph.results.items()
        }

    @property
    def support(self) -> Support:
        return Support(self._graph)

    def __repr__(self) -> str:
        return f"<Simulation of {self._graph.name} at {self.time:g} s>"

    def step(self, count: int = 1, *, between: Between = None) -> None:
        """Take exactly `count` steps. `between` is called every few milliseconds."""
        if type(count) is not int or count < 0:
            with _about("steps"):
                count = convert(count, _COUNT)
        self._advance(count, None, between)

    def run(
        self,
        seconds: float | str | None = None,
        *,
        until: str | None = None,
        between: Between = None,
    ) -> None:
        """Run for `seconds`, or until the port `until` is not zero, whichever comes first.

        With neither, run to the graph's own `until` or `duration`.
        """
        with _about("until"):
            stop = None if until is None else condition(self._graph, until)
        if seconds is None and stop is None:
            stop = self._graph.until
        steps = self._steps_for(seconds)
        if steps is None and stop is None:
            raise InputError(
                "the graph has no `duration` or `until`; say how long to run, "
                "as in --for 2s or run(2.0)"
            )
        self._advance(_FOREVER if steps is None else steps, stop, between)

    def _steps_for(self, seconds: float | str | None) -> int | None:
        """The steps in `seconds`, or else those left of the graph's duration, if it has one."""
        with _about("time to run"):
            length = self._graph.duration if seconds is None else convert(seconds, DURATION)
        if length is None:
            return None
        steps = math.floor(min(length / self.dt + 0.5, _FOREVER))
        return max(steps - self.steps, 0) if seconds is None else steps

    def _advance(self, steps: int, until: Port | None, between: Between) -> None:
        clock, graph = self._machine.clock, self._graph
        end = min(self.steps + steps, _FOREVER)
        with whole_steps_only(clock.halt):
            while (start := self.steps) < end and not clock.halt:
                if until is not None and graph is not self._graph:
                    graph, until = self._graph, condition(self._graph, str(until))
                reached = self._machine.advance(self._pace.begin(end - start), until)
                self._pace.end(self.steps - start)
                if between:
                    between()
                if reached:
                    break

    def __getitem__(self, name: str) -> Any:
        if self._graph_param(name) is not None:
            value = self._graph.names.params[name].value
            return value.value if isinstance(value, Quantity) else value
        return access.read(self._machine, self._port(name))

    def __setitem__(self, name: str, value: Any) -> None:
        # The graph keeps what was set, and the caller may go on to change an array.
        value = value.copy() if isinstance(value, np.ndarray) else value
        if self._graph_param(name) is None:
            port = self._port(name)
            with _about(f"cannot set {name}"):
                if not isinstance(port.field, Param):
                    access.write(self._machine, port, value)
                    return
                name = f"{port.node.path}.{port.name}"
                if port.indices:
                    value = access.with_part_set(self._machine, port, value)
                if access.set_in_place(self._machine, port, value):
                    self._graph.overrides[name] = value
                    return
        self._adopt(check(self._graph.document, self._graph.overrides | {name: value}))

    def _graph_param(self, name: str) -> Any:
        names = self._graph.names
        taken = (names.inputs, names.outputs, names.nodes, self._graph.results)
        return None if any(name in group for group in taken) else names.params.get(name)

    def _port(self, name: str) -> Port:
        names = self._graph.names
        if name in self._graph.results and name not in names.outputs and name not in names.inputs:
            return self._graph.results[name]
        return lookup.readable(names, name)

    def _adopt(self, graph: Graph) -> None:
        """Go on with an edited graph. If that fails, the old one is untouched."""
        self._machine, self._pace = self._machine.edited(graph), Pace()

    def reload(self) -> None:
        """Read the graph's file again. Blocks that remain keep their state.

        A parameter set while running keeps that value, unless the file has changed it since.
        """
        document, overrides = self._loaded
        if document.path is None:
            raise InputError("this graph came from a dict, so there is no file to read again")
        edited = catalogue.read(document.path)
        before, after = (
            _settings(check(document, overrides)),
            _settings(graph := check(edited, overrides)),
        )
        live = {
            name: value
            for name, value in self._graph.overrides.items()
            if name in after and same(before.get(name), after[name])
        }
        self._adopt(graph if same(live, overrides) else check(edited, overrides | live))
        self._loaded = (edited, overrides)

    def reset(self, *, keep_learned: bool = False, seed: int | None = None) -> None:
        """Go back to time zero and empty the traces. Parameters and held inputs stay as set.

        Noise repeats, unless a new `seed` is given.
        """
        if self._writers:
            raise InputError("cannot reset while a recording is being written; finish it first")
        with _about("seed"):
            seed = self._seed if seed is None else convert(seed, SEED)
        self._machine, self._seed = self._machine.restarted(keep_learned, seed), seed
        for trace in self._traces:
            trace._clear()

    def save(self, path: str | os.PathLike[str], *, learned_only: bool = False) -> None:
        """Write a checkpoint for `resume`, or only the learned state, for `load_learned`.

        A file of that name stays whole until the new one is.
        """
        snapshot = take_snapshot(self._machine)
        if learned_only:
            if not snapshot.learned:
                raise InputError(f"cannot save {path}: no block of this graph has learned state")
            snapshot = Snapshot(snapshot.steps, snapshot.setup_seed, learned=snapshot.learned)
        checkpoint = Checkpoint(Origin.of(self._graph), self._seed, snapshot, learned_only)
        write_checkpoint(Path(path), checkpoint, name=self._graph.name, dt=self.dt)

    def load_learned(
        self, path: str | os.PathLike[str], *, rename: Mapping[str, str] | None = None
    ) -> list[str]:
        """Take the learned state from any checkpoint, by name, and return the names taken.

        `rename` maps blocks or subgraphs of the saved graph to those of this one.
        """
        saved = read_checkpoint(path).snapshot
        with _about(f"cannot load {path}"):
            return transplant(saved, self._machine, rename or {})

    def scope(self, *ports: str, **options: Any) -> Any:
        """Open the live scope on this simulation. docs/scope.md describes the options."""
        # By name, because the scope is a client of this class, and Qt must load only if wanted.
        return importlib.import_module("schemaflow.scope").open_scope(self, *ports, **options)

    def record(self, port: str, *, every: float | str | None = None) -> Trace:
        """Keep a port or state in memory from now on: a row after each step, or `every` so long."""
        label, empty, tap = self._tap(port, every, lambda times, rows: trace._append(times, rows))
        trace: Trace = Trace(label, empty, tap.drain)
        self._machine.set_taps([*self._machine.taps, tap])
        self._traces.append(trace)
        return trace

    @contextmanager
    def recording(
        self, path: str | os.PathLike[str], ports: Iterable[str] | None = None
    ) -> Iterator[None]:
        """Stream ports to an HDF5 file while inside this `with`. `open_run` reads it.

        Without `ports`, those under the graph's `record:`. A world's scene is always kept.
        """
        scene, rates = gather_scene(self._machine), self._graph.record
        names = (
            [ports]
            if isinstance(ports, str)
            else default_ports(self._graph)
            if ports is None
            else list(ports)
        )
        writer, taps = Writer(Path(path), self._graph, self._seed, scene), []
        for name in dict.fromkeys([*names, *ports_of(scene)]):
            label, empty, tap = self._tap(name, rates.get(name), partial(writer.append, name))
            writer.declare(label, empty, name in names)
            taps.append(tap)
        self._machine.set_taps([*self._machine.taps, *taps])
        start, outcome = self.steps, "failed"
        self._writers += 1
        try:
            yield
            outcome = "finished"
        except KeyboardInterrupt:
            outcome = "interrupted"
            raise
        finally:
            self._writers -= 1
            self._machine.set_taps([tap for tap in self._machine.taps if tap not in taps])
            if self.steps > start or outcome == "finished":
                writer.close(self.steps, self.results, outcome)

    def _tap(
        self, name: str, every: float | str | None, sink: Sink
    ) -> tuple[Label, np.ndarray, Tap]:
        with _about(f"cannot record {name}"):
            port = lookup.recordable(self._graph.names, name)
            period = 1 if every is None else whole_steps(convert(every, PERIOD), self.dt)
        buffer = self._machine.buffer(port)
        is_events = port.field.kind == "events"
        empty = np.zeros(
            (0, *(buffer.shape[1:] if is_events else port.pick(buffer).shape)), buffer.dtype
        )
        # A slower block holds its events between its steps, and they must not count twice.
        period = max(period, port.node.period) if is_events else period
        tap = Tap(name, port, buffer, period, lambda steps, rows: sink(steps * self.dt, rows))
        return access.label(name, port), empty, tap


def default_ports(graph: Graph) -> list[str]:
    """What a run shows unless told: `record:`, or else the outputs, results, or first blocks."""
    outputs = [name for name in graph.names.outputs if "." not in name]
    results = [str(port) for port in graph.results.values() if not isinstance(port.field, Param)]
    blocks = [
        f"{node.path}.output"
        for node in graph.order
        if "output" in node.block.fields and ":" not in node.path
    ]
    return list(graph.record) or outputs or results or blocks[:8]


def _settings(graph: Graph) -> dict[str, Any]:
    blocks = {
        f"{node.path}.{name}": value for node in graph.order for name, value in node.params.items()
    }
    return blocks | {name: param.value for name, param in graph.names.params.items()}
