"""A loaded graph that can be run, read, set, edited and recorded."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.conversion import DURATION, convert
from ..core.errors import InputError, SchemaflowError, about
from ..core.fields import Param
from ..engine.machine import Machine
from ..engine.snapshot import Snapshot, machine_from, take_snapshot
from ..graph.check import SEED, condition
from ..graph.editing import edits
from ..graph.editing.history import Edit, Versions
from ..graph.editing.items import find_item
from ..graph.editing.saving import write_graph
from ..graph.editing.settings import copied
from ..graph.elements import Port
from ..graph.model import Graph
from ..recording.channel import Sink
from ..recording.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from ..recording.origin import Origin
from ..recording.recorder import Recorder
from ..recording.trace import Trace
from ..recording.writer import Writer
from . import access
from .ending import FOREVER, Ending, Pause, steps_in
from .journal import Change, Journal
from .learning import learned_part, transplant
from .load_warnings import warn_on_loading
from .pacing import Deadlines, FixedPace, Pace, RealTime, whole_steps_only
from .past import Past
from .scenery import gather_scene, ports_of
from .support import Support

log = logging.getLogger("schemaflow")

Between = Callable[[], object] | None

_COUNT = Param(type=int, at_least=0)


class Simulation:
    """A graph that is ready to run, with its state. `load` makes one.

    `sim["layer.output"]` gives a copy of any port, state, parameter or result, and
    `sim["layer.tau"] = "20 ms"` sets one from the next step on.
    """

    def __init__(
        self, graph: Graph, seed: int | None, debug: bool, start: Snapshot | None = None
    ) -> None:
        with about("seed"):
            self._seed: int = graph.seed if seed is None else convert(seed, SEED)
        self._machine = (
            machine_from(start, graph, debug) if start else Machine(graph, self._seed, debug)
        )
        self._recorder = Recorder(self._machine)
        self._journal = Journal(graph, self._recorder, is_stored=start is not None)
        self._pace = Pace(self._machine)
        self._runs_under_way, self.deadlines = 0, Deadlines()
        self._planned = Ending()
        # The seconds that calls of `run` have asked for, beyond the whole steps that they took.
        self._owed = 0.0
        if start is None:
            warn_on_loading(self._machine)

    @property
    def graph(self) -> Graph:
        """The checked graph as it is now. Change it through `apply`."""
        return self._machine.graph

    @property
    def versions(self) -> Versions:
        """The graph's edits, and the graphs that `undo` and `redo` lead to."""
        return self._journal.versions

    @versions.setter
    def versions(self, versions: Versions) -> None:
        self._journal.versions = versions

    @property
    def seed(self) -> int:
        """The seed of all noise."""
        return self._seed

    @property
    def dt(self) -> float:
        """The length of a step, in seconds."""
        return self.graph.dt

    @property
    def steps(self) -> int:
        """How many steps have been taken since time zero."""
        return int(self._machine.clock.steps)

    @property
    def time(self) -> float:
        """The simulated time, in seconds."""
        return self.steps * self.dt

    @property
    def results(self) -> dict[str, Any]:
        """The present values of the ports under the graph's `results:`, by name."""
        return {name: self[port] for name, port in self.graph.results.items()}

    @property
    def support(self) -> Support:
        """The weights of support between the schemas, as a matrix."""
        return Support(self.graph)

    @property
    def scene(self) -> dict[str, Any] | None:
        """What the graph's worlds and bodies look like, as plain data."""
        return gather_scene(self._machine)

    @property
    def has_devices(self) -> bool:
        """Whether any block has something to stop, such as a motor."""
        return bool(self._machine.devices)

    @property
    def is_running(self) -> bool:
        """True during a run, as inside its `between` function."""
        return self._runs_under_way > 0

    @property
    def is_intact(self) -> bool:
        """False if the last step failed, or was cut short by a second Ctrl-C."""
        return not self._machine.broke_off

    @property
    def debug(self) -> bool:
        """Whether every step runs as plain Python."""
        return self._machine.debug

    @debug.setter
    def debug(self, debug: bool) -> None:
        if debug != self.debug:
            self._adopt(self.graph, debug, self.versions)

    def __repr__(self) -> str:
        return f"<Simulation of {self.graph.name} at {self.time:g} s>"

    def _repr_svg_(self) -> Any:
        from ..views.notebook import diagram_svg

        return diagram_svg(self.graph)

    def scope(self, *ports: str, **options: Any) -> Any:
        """Open the live scope on this simulation. docs/guide/scope.md describes the options."""
        from ..scope import open_scope

        return open_scope(self, *ports, **options)

    # Reading and setting

    def port(self, name: str) -> Port:
        """What a name refers to, with its `field` and `shape`. It serves until the next edit."""
        return access.port_named(self.graph, name)

    def __getitem__(self, name: str | Port) -> Any:
        if isinstance(name, str) and access.is_graph_param(self.graph, name):
            return access.param_value(self.graph, name)
        if item := find_item(self.graph, name):
            return copied(item.value)
        return access.read(self._machine, name if isinstance(name, Port) else self.port(name))

    def __setitem__(self, name: str, value: Any) -> None:
        if find_item(self.graph, name):
            self.apply(edits.set_items, {name: value})
            return
        if settings := access.settings_of_copies(self._machine, name, value):
            self.apply(edits.set_values, settings)
            return
        if not access.is_graph_param(self.graph, name):
            port = self.port(name)
            with about(f"cannot set {name}"):
                if not isinstance(port.field, Param):
                    access.write(self._machine, port, value)
                    self._journal.note_setting(self._machine, name, port, value)
                    return
                name = f"{port.node.path}.{port.name}"
                if port.indices:
                    value = access.with_part_set(self._machine, port, value)
                if access.set_in_place(self._machine, port, value):
                    self._journal.note_tuning(self._machine, name, value)
                    return
        self.apply(edits.set_values, {name: value})

    def on_change(self, listener: Callable[[Change], object]) -> Callable[[], None]:
        """Call `listener` after each "set", "edit", "reset" and "rewind".

        Returns a function to stop that.
        """
        return self._journal.listen(listener)

    # Running

    @property
    def ending(self) -> Ending:
        """Where a bare `run` ends: at a last step that was set here, or else as the graph says."""
        is_ahead = (self._planned.last_step or 0) > self.steps
        return self._planned if is_ahead else Ending.of(self.graph)

    @ending.setter
    def ending(self, ending: Ending) -> None:
        self._planned = ending

    def has_reached(self, ending: Ending) -> bool:
        """Whether a run towards this ending would be over now."""
        is_met = ending.until and self.steps and self[condition(self.graph, ending.until)]
        return bool(is_met) or ending.steps_left(self.steps) == 0

    def step(self, count: int = 1, *, between: Between = None, realtime: bool = False) -> None:
        """Take exactly `count` steps. `between` is called every few milliseconds.

        Devices are stopped only if this fails, so that a loop of steps drives them smoothly.
        """
        if type(count) is not int or count < 0:
            with about("steps"):
                count = convert(count, _COUNT)
        self.advance(Ending(), count, between=between, realtime=realtime)

    def run(
        self,
        seconds: float | str | None = None,
        *,
        until: str | None = None,
        between: Between = None,
        realtime: bool = False,
    ) -> None:
        """Run for `seconds`, or until the port `until` is not zero, and then stop any devices.

        With neither, run to the graph's own `until` or `duration`. With `realtime`, keep pace with
        the clock on the wall, and count in `deadlines` the steps that were late.
        """
        ending = self.ending if seconds is None else Ending()
        ending = ending if until is None else ending.when(until, self.graph)
        if seconds is not None:
            with about("time to run"):
                wanted = convert(seconds, DURATION) + self._owed
            steps = steps_in(max(wanted, 0), self.dt)
            ending = ending._replace(last_step=min(self.steps + steps, FOREVER))
            self._owed = wanted - steps * self.dt if steps < 2**40 else 0.0
        ending.refuse_endless("--for 2s or run(2.0)")
        self.advance(ending, between=between, realtime=realtime)

    def advance(
        self,
        ending: Ending,
        steps: int = FOREVER,
        *,
        between: Between = None,
        realtime: bool = False,
        pause_every: int = FOREVER,
        repeatable: bool = False,
    ) -> bool:
        """Go towards an ending, by at most so many steps. True if it came.

        Devices are stopped if the run ends or fails. `between` is called at least at each multiple
        of `pause_every` steps. If `repeatable`, the moment of an error does not depend on speed.
        """
        last = min(self.steps + steps, FOREVER if ending.last_step is None else ending.last_step)
        halt = self._machine.clock.halt
        wall = RealTime(self.dt, halt, between) if realtime else None
        pace = wall or (FixedPace() if repeatable else None)
        for writer in self._recorder.writers:
            is_own = Ending() != ending == Ending.of(self.graph) and not self.has_reached(ending)
            writer.note_run(is_own, last)
        self._runs_under_way += 1
        try:
            with whole_steps_only(halt):
                has_ended = self._take_steps(last, ending.until, between, pace, pause_every)
        except Pause:
            has_ended = self.has_reached(ending)
        except BaseException:
            # A lost device cannot be stopped either, and the first error is the one to tell.
            with suppress(SchemaflowError):
                self.stop()
            raise
        finally:
            self._runs_under_way -= 1
            self.deadlines = wall.deadlines if wall else self.deadlines
        if has_ended := has_ended or ending.steps_left(self.steps) == 0:
            self.stop()
        return has_ended

    def _take_steps(
        self,
        last: int,
        until: str | None,
        between: Between,
        fixed: RealTime | Pace | None,
        every: int,
    ) -> bool:
        halt, graph, port = self._machine.clock.halt, None, None
        while (start := self.steps) < last and not halt:
            if until is not None and graph is not self.graph:
                graph, port = self.graph, condition(self.graph, until)
            room = min(last - start, every - start % every)
            pace = fixed or self._pace
            with self._journal.stepping(self._machine):
                is_met = self._machine.advance(pace.begin(room), port)
            self._recorder.flush(only_if_due=True)
            pace.end(self.steps - start)
            if between:
                between()
            if is_met:
                return True
        return False

    def stop(self) -> None:
        """Make the devices safe. Steps may follow."""
        self._machine.stop()

    def reset(
        self, *, keep_learned: bool = False, seed: int | None = None, graph: Graph | None = None
    ) -> None:
        """Go back to time zero and empty the traces. Parameters and held inputs stay as set.

        Noise repeats, unless a new `seed` is given. With `graph`, go on with that one.
        """
        if self._recorder.writers:
            raise InputError("cannot reset while a recording is being written; finish it first")
        with about("seed"):
            seed = self._seed if seed is None else convert(seed, SEED)
        self._recorder.prepare_for(graph or self.graph)
        has_learned = self.steps > 0 or self._journal.kept != "nothing"
        self._machine = self._machine.restarted(keep_learned, seed, graph)
        self._seed, self._planned, self._owed = seed, Ending(), 0.0
        self._journal.kept = "learned" if keep_learned and has_learned else "nothing"
        self._recorder.follow(self._machine)
        self._journal.note_reset(self._machine)

    def keep_history(self, megabytes: float | None = None) -> Past:
        """From now on, keep what `rewind` needs, in at most so much memory (256 MB at first).

        Old snapshots are thinned to fit, and a reset begins the history anew. With a device there
        can be none, and `rewind` says so.
        """
        return self._journal.keep_past(self._machine, megabytes)

    def rewind(self, seconds: float | str | None = None, *, to: float | str | None = None) -> None:
        """Go back by so many `seconds`, or `to` a time, with the graph and state of that moment.

        Traces lose their later rows. Until the next step or change, `to` can also go forward again.
        """
        if (seconds is None) == (to is None):
            raise InputError("say how far: rewind(2.0) goes back by 2 s, and rewind(to=2.0) to 2 s")
        past = self._journal.past
        if self.is_running:
            raise InputError("cannot rewind during a run; let it end first")
        goal = steps_in(seconds if to is None else to, self.dt)  # type: ignore[arg-type]
        goal = self.steps - goal if to is None else goal
        past.refuse_unreachable(goal, self.dt)
        start = self._recorder.prepare_to_rewind(min(goal, self.steps))
        # Half a rewind would leave the traces and the state at different times.
        with whole_steps_only(np.array(0.0)), about("cannot rewind"):
            self._machine = self._journal.revisit(self._machine, start, goal)
            self._pace, self._owed = Pace(self._machine), 0.0
            self._journal.tell("rewind")

    # Editing. Blocks that remain keep their state, and an edit that is refused changes nothing.

    def apply(self, edit: Callable[..., Graph], /, *arguments: Any, **options: Any) -> None:
        """Go on with the graph `edit(self.graph, *arguments, **options)`; see `sf.edits`."""
        done = Edit(edit, tuple(copied(arguments, spools=True)), copied(options, spools=True))
        if (graph := done.of(self.graph)) is not self.graph:
            self._adopt(graph, self.debug, self._journal.after(done, self.graph))

    def _adopt(self, graph: Graph, debug: bool, versions: Versions) -> None:
        self._recorder.prepare_for(graph)
        kept, began = "all" if self.steps else self._journal.kept, time.perf_counter()
        self._machine = self._machine.edited(graph, debug, kept, self._seed)
        self._pace = Pace(self._machine)
        self.versions = versions
        self._recorder.follow(self._machine)
        self._journal.note_edit(self._machine, kept, self._seed, time.perf_counter() - began)

    def undo(self) -> str:
        """Take back the last edit or setting of a parameter, and say which.

        State and time stay. Up to 100 can be taken back, as far as the last `reload`.
        """
        return self._move(back=True)

    def redo(self) -> str:
        """Make the edit again that `undo` took back, and say which."""
        return self._move(back=False)

    def _move(self, back: bool) -> str:
        goal, versions = self.versions.moved(self.graph, back)
        self._adopt(goal.graph(self.graph.drawn_with), self.debug, versions)
        return str(goal.edit)

    def add_block(self, name: str, /, *, wires: edits.Lines = (), **settings: Any) -> None:
        """Add a block, with the keys that it would have in YAML: `type="Leaky", tau=0.05`.

        `wires` are lines as under `wires:`. They go in with the block, and can give it its size.
        """
        lines = [wires] if isinstance(wires, str | Mapping) else list(wires)
        self.apply(edits.add_block, name, wires=lines, **settings)

    def remove_block(self, name: str) -> None:
        """Remove a block or subgraph, and the wires, support, results and views that name it."""
        self.apply(edits.remove_block, name)

    def add_wire(
        self, wire: str, *, gain: Any = None, delay: float | str | None = None, initial: Any = None
    ) -> None:
        """Add a wire as it is written in YAML, such as `"echo ~> layer.input"`."""
        self.apply(edits.add_wire, wire, gain=gain, delay=delay, initial=initial)

    def remove_wire(self, wire: str) -> None:
        """Remove a wire, such as `"echo ~> layer"`. An input left unwired holds its default."""
        self.apply(edits.remove_wire, wire)

    def set_gain(self, wire: str, gain: Any) -> None:
        """Change a wire's gain, and keep its delay. None takes the gain away."""
        self.apply(edits.set_gain, wire, gain)

    def set_support(
        self, giver: str, receiver: str, weight: float | str, *, buffered: bool = False
    ) -> None:
        """Set one entry of the support matrix.

        An entry keeps its arrow, and a new one is `->` unless it closes a loop. With `buffered`,
        it is `~>`.
        """
        if self.support[receiver, giver] != weight or buffered:
            self.apply(edits.set_support, giver, receiver, weight, buffered)

    def lesion(self, name: str) -> None:
        """Silence a block or subgraph: it stops stepping, and its outputs and activity are zero."""
        self.apply(edits.lesion, name)

    def restore(self, name: str) -> None:
        """Undo a lesion. The block goes on from the state that it had."""
        self.apply(edits.restore, name)

    def reload(self, *, keep_edits: bool = True, restart: bool = False) -> list[str]:
        """Read the graph's file again, and make the edits again. Returns why any no longer fit.

        A parameter set while running keeps that value, unless the file has changed it since.
        `keep_edits=False` drops the edits. With `restart` the new graph begins at time zero, and so
        may have another `dt`.
        """
        graph, history, dropped = self.versions.history.reread(keep_edits, self._machine.seed)
        if restart:
            # Nothing is changed before the new graph is known to start.
            versions, self.versions = self.versions, Versions(history)
            try:
                self.reset(graph=graph)
            except BaseException:
                self.versions = versions
                raise
        else:
            self._adopt(graph, self.debug, Versions(history))
        for reason in dropped:
            log.warning("%s", reason)
        return dropped

    def write_yaml(self, path: str | os.PathLike[str]) -> None:
        """Write the graph as it is now, with its edits, settings and held inputs but no state."""
        write_graph(self.graph, Path(path), access.held_inputs(self._machine), self._machine.seed)
        if Path(path).resolve() == self.graph.document.path:
            self.versions.history.note_written(self.graph)

    # Keeping

    def record(
        self, port: str, *, every: float | str | None = None, to: Sink | None = None
    ) -> Trace:
        """Keep a port or state in memory from now on: a row after each step, or `every` so long.

        Returns a `Trace`. With `to`, that function is handed the times and rows, and none are kept.
        """
        return self._recorder.trace(port, every, to)

    @contextmanager
    def recording(
        self, path: str | os.PathLike[str], ports: Iterable[str] | None = None
    ) -> Iterator[None]:
        """Stream ports to an HDF5 file while inside this `with`. `open_run` reads it.

        Without `ports`, those under the graph's `record:`. A world's scene is always kept.
        """
        ports = access.default_ports(self.graph) if ports is None else ports
        shown, scene = [ports] if isinstance(ports, str) else list(ports), self.scene
        rates = {name: self.graph.record.get(name) for name in [*shown, *ports_of(scene)]}
        state = None if self._journal.is_as_loaded and not self.steps else self.snapshot()
        writer = Writer(Path(path), self.graph, self._seed, scene, state)
        start, outcome = self.steps, "failed"
        try:
            with self._recorder.streaming(writer, rates, shown):
                yield
            outcome = "finished"
            if writer.end or not self.has_reached(Ending.of(self.graph)):
                writer.end = self.steps
        except KeyboardInterrupt:
            outcome = "interrupted"
            raise
        finally:
            if self.steps > start or outcome == "finished":
                writer.close(self.steps, self.results, outcome)
            writer.release()

    def snapshot(self) -> Snapshot:
        """A copy of all state, from which `Simulation(graph, seed, debug, snapshot)` goes on."""
        return take_snapshot(self._machine)

    def save(self, path: str | os.PathLike[str], *, learned_only: bool = False) -> None:
        """Write a checkpoint for `resume`, or only the learned state, for `load_learned`.

        A file of that name stays whole until the new one is.
        """
        if any(Path(path).resolve() == writer.path.resolve() for writer in self._recorder.writers):
            raise InputError(f"cannot save {path}: a recording is being written there")
        # A recording then reaches at least as far as the checkpoint.
        self._recorder.flush()
        snapshot = self.snapshot()
        with about(f"cannot save {path}"):
            snapshot = learned_part(snapshot) if learned_only else snapshot
        end = self._planned.last_step or 0
        checkpoint = Checkpoint(Origin.of(self.graph), self._seed, snapshot, end, learned_only)
        write_checkpoint(Path(path), checkpoint, name=self.graph.name, dt=self.dt)

    def load_learned(
        self, path: str | os.PathLike[str], *, rename: Mapping[str, str] | None = None
    ) -> list[str]:
        """Take the learned state from any checkpoint, by name, and return the names taken.

        `rename` maps blocks or subgraphs of the saved graph to those of this one.
        """
        saved = read_checkpoint(path).snapshot
        with about(f"cannot load {path}"):
            names = transplant(saved, self._machine, rename or {})
        self._journal.note_learning(self._machine)
        return names
