"""Writes the step of synapses that have rules. Synapse k leads from source j to target i."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from schemaflow.core.equations.lines import Line
from schemaflow.core.equations.python import Writer
from schemaflow.core.equations.slopes import Slopes, at_zero, on_the_grid
from schemaflow.core.equations.terms import DT, TIME, ZERO, Term, call, name, plus, times

from .rules import Rules
from .spike_queue import COUNT, IS_LAST, SOURCE, SYNAPSE

ELAPSED = name("_elapsed")


def side_of(port: str) -> str:
    """The index of a port's elements, or nothing for one number."""
    is_source = port == "input" or port.endswith("_pre")
    return "j" if is_source else "i" if port == "post" or port.endswith("_post") else ""


def caught_up(line: Line) -> Term:
    """A variable with a linear derivative, after the time `ELAPSED`."""
    exponent = times(Slopes(line.target, {}).of(line.value), ELAPSED)
    if exponent == ZERO:
        return plus(line.target, times(line.value, ELAPSED))
    driven = times(times(at_zero(line.value, line.target), ELAPSED), call("exprel", exponent))
    return plus(times(line.target, call("exp", exponent)), driven)


def lazy_lines(rules: Rules, shared: Collection[str]) -> list[Line]:
    """The derivatives that wait for a synapse's next event."""
    return [line for line in rules.derivatives if rules.is_event_driven and line.name not in shared]


def rule_source(rules: Rules, varied: Collection[str], shared: Mapping[str, str]) -> str:
    """`varied` params differ from synapse to synapse. `shared` variables have a cell's index."""
    writer = _RuleWriter(rules, varied, shared)
    with writer.within("def step(self, dt)"):
        writer.step()
    return writer.text()


class _RuleWriter(Writer):
    def __init__(self, rules: Rules, varied: Collection[str], shared: Mapping[str, str]) -> None:
        super().__init__()
        self.rules, self.varied, self.shared = rules, varied, shared
        self.lazy = lazy_lines(rules, shared)
        self.by_time = Slopes(TIME, {})
        # Within a rule for one spike, the port that brought it counts as 1.
        self.spiking = ""

    def step(self) -> None:
        rules = self.rules
        self.write("begin(self)", "settle(self, 0, self.output.size)")
        if "input" in rules.when:
            self.arrivals()
        if "post" in rules.when:
            self.answers()
        for port in (port for port in rules.when if port not in ("input", "post")):
            test = [f"if {self.leaf(name(port))}"]
            outer, inner = ([], test) if side_of(port) else (test, [])
            with self.within(*outer), self.every_synapse(), self.within(*inner):
                self.event(port)
        if not rules.is_event_driven:
            with self.every_synapse():
                self.advance()
            self.write(*["self.arrivals = self.touched.size"] * bool(rules.graded))
        for line in (line for line in rules.derivatives if line.name in self.shared):
            loop = f"for {self.shared[line.name]} in range(self.{line.name}.size)"
            with line.blamed(), self.within(loop), self.holding([line], by_cell=True):
                self.write("v__elapsed = dt")
                self.assign(line.name, self.value(caught_up(line)))

    def arrivals(self) -> None:
        """The spikes that an edit left pending, and then those in the queue.

        They share one loop, since a second copy of the rules would take as long again to compile.
        """
        self.write("end, owed = take_off(self), self.settled - self.due_from")
        with self.within("for n in range(self.oldest - owed, end)"):
            with self.within("if n < self.oldest"):
                self.write("row = self.settled + n - self.oldest")
                self.write(
                    f"place, times = self.pending[row, {SYNAPSE}], self.pending[row, {COUNT}]"
                )
                with self.within("if not (0 <= place < self.w.size and 0 <= times < 256)"):
                    self.write("continue")
                self.write("first, last, count = int(place), int(place) + 1, int(times)")
                self.write("j = int64(self.sources[first])")
                self.write(f"finished = count if self.pending[row, {IS_LAST}] else 0")
            with self.within("else"):
                self.write("first, last, count = land(self, n)")
                self.write(f"j, finished = int64(self.flying[n, {SOURCE}]), count")
            with self.within("for k in range(first, last)"):
                with self.within("if self.by_lag.size and n >= self.oldest"):
                    self.write("k = int64(self.starts[j]) + int64(self.by_lag[k])")
                self.write("i = self.targets[k]")
                self.event("input", "count")
            self.trace("input", "finished")

    def answers(self) -> None:
        """The targets' spikes."""
        self.write("i = next_spike(self.post, 0)")
        with self.within("while i < self.post.size"):
            with self.within("for n in range(self.target_starts[i], self.target_starts[i + 1])"):
                self.write("k = int64(self.by_target[n])", "j = int64(self.sources[k])")
                self.event("post", "self.post[i]")
            self.trace("post", "self.post[i]")
            self.write("i = next_spike(self.post, i + 1)")

    def trace(self, port: str, count: str) -> None:
        """After all its synapses have seen them, change the variables that a cell keeps."""
        if lines := [line for line in self.rules.when[port] if line.name in self.shared]:
            self.spiking = port
            with self.holding(lines, by_cell=True), self.within(f"for _ in range({count})"):
                self.run(lines)
            self.spiking = ""

    @contextmanager
    def every_synapse(self) -> Iterator[None]:
        with self.within("for k in range(self.targets.size)"):
            self.write("i, j = self.targets[k], self.sources[k]")
            yield

    @contextmanager
    def holding(self, lines: Iterable[Line], by_cell: bool = False) -> Iterator[None]:
        """Keep the variables that some lines use in local variables."""
        lines = list(lines)
        changed = {line.name for line in lines}
        used = changed | {label for line in lines for label in line.value.names()}
        places = {n: f"self.{n}[{self.shared.get(n, 'k')}]" for n in self.rules.states if n in used}
        self.write(*(f"v_{label} = {place}" for label, place in places.items()))
        yield
        stored = [
            label for label in places if label in changed and (label in self.shared) == by_cell
        ]
        self.write(*(f"{places[label]} = v_{label}" for label in stored))

    def event(self, port: str, count: str = "") -> None:
        lazy = self.lazy
        statements, self.spiking = self.rules.when[port], port if count else ""
        with self.holding((*lazy, *statements)):
            if lazy:
                self.write("v__elapsed = (self.now - 1 - self.updated[k]) * dt")
                self.write("self.updated[k] = self.now - 1")
            for line in lazy:
                with line.blamed():
                    self.assign(line.name, self.value(caught_up(line)))
            with self.within(*[f"for _ in range({count})"] if count else []):
                self.run(statements)
        self.spiking = ""

    def advance(self) -> None:
        """One step of the exponential method, which is exact for a linear decay."""
        rules = self.rules
        output = [rules.graded] if rules.graded else []
        with self.holding((*rules.derivatives, *output, *rules.updates)):
            changes = {}
            for line in rules.derivatives:
                with line.blamed():
                    exponent = times(Slopes(line.target, {}).of(line.value), DT)
                    change = times(DT, on_the_grid(line.value, self.by_time))
                    change = change if exponent == ZERO else times(change, call("exprel", exponent))
                    changes[line.name] = self.local(self.value(change))
                # Each line has a noise of its own, unless it names one.
                self.drawn.pop(("xi", 0), None)
            for label, change_of_it in changes.items():
                self.assign(label, f"v_{label} + {change_of_it}")
            self.run((*output, *rules.updates))

    def run(self, lines: Iterable[Line]) -> None:
        for line in lines:
            with line.blamed():
                value = on_the_grid(line.value, self.by_time)
            if line.name != "output":
                self.assign(line.name, self.value(value))
            elif line.kind == "formula":
                self.write(f"self.output[i] += {self.value(value)}")
            else:
                self.write(f"self.output[i] {line.operator}= {self.value(value.parts[1])}")
                self.write("note_run(self, k, k + 1)")

    def assign(self, label: str, value: str) -> None:
        if label == "w":
            # At 1 the rule holds to the bit.
            self.write(f"changed = {value}")
            value = "changed if self.learn == 1 else v_w + self.learn * (changed - v_w)"
        self.write(f"v_{label} = {value}")

    def leaf(self, term: Term) -> str:
        label = term.label
        if term.op != "name":
            return "self.time" if term.op == "time" else f"float({label})"
        if label == self.spiking:
            return "1.0"
        if label in self.rules.ports:
            return f"float(self.{label}[{side_of(label)}])" if side_of(label) else f"self.{label}"
        if label in self.rules.params:
            return f"self._each_{label}[k]" if label in self.varied else f"self.{label}"
        return f"v_{label}"
