"""Writes the step of synapses that have rules. Synapse k leads from source j to target i."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from schemaflow.core.equations.lines import Line
from schemaflow.core.equations.python import Writer
from schemaflow.core.equations.reciprocals import with_reciprocals
from schemaflow.core.equations.slopes import Slopes, at_zero, on_the_grid
from schemaflow.core.equations.terms import DT, TIME, ZERO, Term, call, name, plus, times

from .rules import Rules

ELAPSED = name("_elapsed")
# So many synapses stay in the nearest cache from one loop to the next.
_AT_ONCE = 512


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
        """Events take one thread. What every synapse does in every step is shared among them."""
        if self.rules.is_event_driven:
            self.events()
            self.decay()
            return
        with self.within("if has_turn(self._part, 0)"):
            self.events()
        self.advance()
        if self.rules.graded:
            with self.within("if has_turn(self._part, 2)"):
                self.write("add_up(self.output, self._sums)")

    def events(self) -> None:
        rules = self.rules
        self.write("begin(self)", "settle(self, 0, self.output.size)")
        if "input" in rules.when:
            self.arrivals()
        if "post" in rules.when:
            self.answers()
        for port in (port for port in rules.when if port not in ("input", "post")):
            test = [f"if {self.leaf(name(port))}"]
            outer, inner = ([], test) if side_of(port) else (test, [])
            with self.within(*outer), self.synapses("self.targets.size"), self.within(*inner):
                self.event(port)
        others = [line for port in rules.when if port != "input" for line in rules.when[port]]
        is_anywhere = rules.graded or any(line.name == "output" for line in others)
        # Only a run of synapses that lie side by side tells the next step what to clear.
        with self.within(*[] if is_anywhere else ["if self.by_lag.size and self.landed_count"]):
            self.write("self.arrivals = self.touched.size")

    def decay(self) -> None:
        for line in (line for line in self.rules.derivatives if line.name in self.shared):
            loop = f"for {self.shared[line.name]} in range(self.{line.name}.size)"
            with line.blamed(), self.within(loop), self.holding([line], by_cell=True):
                self.write("v__elapsed = dt")
                self.assign(line.name, self.value(caught_up(line)))

    def arrivals(self) -> None:
        """The spikes that an edit left pending, and then those that have landed.

        They share one loop, since a second copy of the rules would take as long again to compile.
        """
        self.write("take_off(self)", "land_all(self)")
        with self.within("for n in range(self.due_from - self.settled, self.landed_count)"):
            self.write("first, last, count, finished = arrival(self, n)")
            with self.within("if first < last"):
                self.write("j = int64(self.sources[first])")
                with self.within("for k in range(first, last)"):
                    with self.within("if self.by_lag.size and n >= 0"):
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
    def synapses(self, ends: str) -> Iterator[None]:
        with self.within(f"for k in range({ends})"):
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
        """Each band of synapses has sums of its own, so that any thread can take it."""
        rules = self.rules
        after = (*([rules.graded] if rules.graded else []), *rules.updates)
        # Sums keep a loop from vector instructions. But a named noise holds within one loop only.
        apart = filter(any, [(rules.derivatives, ()), ((), after)])
        with self.within("for band in range(self._part[0], self._part[1])"):
            self.write("fill(self._sums[band], 0.0)")
            self.write("first, last = self._bands[band], self._bands[band + 1]")
            with self.within(f"for start in range(first, last, {_AT_ONCE})"):
                some = f"start & 0xFFFFFFFF, min(start + {_AT_ONCE}, last) & 0xFFFFFFFF"
                for slopes, others in [(rules.derivatives, after)] if rules.draws else apart:
                    with self.synapses(some), self.holding((*slopes, *others)):
                        self.integrate(slopes)
                        self.run(others)

    def integrate(self, lines: Iterable[Line]) -> None:
        """One step of the exponential method, which is exact for a linear decay."""
        changes = {}
        for line in lines:
            with line.blamed():
                exponent = times(Slopes(line.target, {}).of(line.value), DT)
                change = times(DT, on_the_grid(line.value, self.by_time))
                change = with_reciprocals(change, self.rules.params, is_rounded=True)
                change = change if exponent == ZERO else times(change, call("exprel", exponent))
                changes[line.name] = self.local(self.value(change))
            # Each line has a noise of its own, unless it names one.
            self.drawn.pop(("xi", 0), None)
        for label, change_of_it in changes.items():
            self.assign(label, f"v_{label} + {change_of_it}")

    def run(self, lines: Iterable[Line]) -> None:
        for line in lines:
            with line.blamed():
                value = on_the_grid(line.value, self.by_time)
            if line.name != "output":
                self.assign(line.name, self.value(value))
            elif line.kind == "formula":
                self.write(f"self._sums[band, i] += {self.value(value)}")
            else:
                self.write(f"self.output[i] {line.operator}= {self.value(value.parts[1])}")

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
