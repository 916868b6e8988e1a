"""Puts the work of one step in order: `when`, the equations, the threshold and reset, `update`."""

from collections.abc import Iterable
from dataclasses import replace

from .indices import Axes
from .lines import Line
from .reciprocals import with_reciprocals
from .slopes import Slopes, on_the_grid
from .source import Assignment, Source, write_step
from .system import LINGERS, THRESHOLD, System
from .terms import DT, ONE, TIME, ZERO, Term, call, code, element, over, times

# For each method: how far into the step it looks at the slopes, and how it weighs them.
METHODS = {
    "euler": ((0.0,), "{}"),
    "rk2": ((0.0, 0.5), "{1}"),
    "rk4": ((0.0, 0.5, 0.5, 1.0), "({} + 2 * {} + 2 * {} + {}) / 6"),
    "exponential": ((0.0,), "{}"),
}


def step_source(system: System, method: str, border: str) -> Source:
    plan = _Plan(system)
    if system.fires:
        wait = plan.element("wait")
        plan.assign("_free", code("(1.0 if {} == 0 else 0.0)", wait), system.axes["wait"])
    for condition, statements in system.rules:
        plan.refresh([condition, *(n for line in statements for n in _names_in(line))])
        plan.run(statements)
    if system.derivatives:
        plan.integrate(method)
    if system.fires:
        plan.fire()
    plan.refresh(system.outputs)
    plan.refresh(name for line in system.updates for name in _names_in(line))
    plan.run(system.updates)
    plan.refresh([system.alias] if system.alias else [])
    # Drawing is done one number at a time, so it gets loops of its own and the rest can vectorise.
    work = sorted(plan.work, key=lambda each: not each.is_draw)
    return write_step(work, plan.axes, border)


def _names_in(line: Line) -> list[str]:
    return [label for term in line.terms for label in term.names()]


class _Plan:
    """A formula is worked out when it is needed, unless its last value still holds."""

    def __init__(self, system: System) -> None:
        self.system, self.axes = system, dict(system.axes)
        self.work: list[Assignment] = []
        self.formulas: dict[str, Line] = {}
        self.fresh: set[str] = set()
        self.uses: dict[str, list[str]] = {}
        self.now = code("self.time")
        self.by_time = Slopes(TIME, self.formulas)
        for line in system.formulas:
            self.formulas[line.name] = replace(line, value=self.drawn_once(line.value, line))
            self.by_time.add(self.formulas[line.name])

    def element(self, label: str) -> Term:
        return element(label, len(self.axes[label]))

    def drawn_once(self, term: Term, line: Line) -> Term:
        """Make formulas of random draws, so that each holds throughout a step."""
        if term.op != "draw":
            return (
                term
                if term.op == "reduce"
                else term.with_parts(lambda part: self.drawn_once(part, line))
            )
        kind, serial = term.label
        # Lines share a noise that has a name, such as xi_1.
        owner = "_".join(line.axes).strip("*") if kind.startswith("xi_") else line.name
        target = element(f"_{kind}_{serial}_{owner}", len(line.axes))
        self.formulas[target.label] = replace(line, name=target.label, target=target, value=term)
        return target

    def needs(self, label: str) -> list[str]:
        if label not in self.uses:
            value = self.formulas[label].value
            self.uses[label] = value.names() + ["t"] * value.has("time")
        return self.uses[label]

    def refresh(self, labels: Iterable[str]) -> None:
        for label in labels:
            if label in self.formulas and label not in self.fresh:
                self.refresh(self.needs(label))
                self.emit(self.formulas[label])
                self.fresh.add(label)

    def changed(self, label: str) -> None:
        stale = [label]
        while stale:
            cause = stale.pop()
            users = [other for other in self.fresh if cause in self.needs(other)]
            self.fresh.difference_update(users)
            stale += users

    def at(self, fraction: float) -> None:
        if (now := code(f"(self.time + {fraction} * dt)")) != self.now and fraction:
            self.now = now
            self.changed("t")

    def emit(self, line: Line) -> None:
        with line.blamed():
            value = on_the_grid(line.value, self.by_time)
            self.refresh(label for label in value.names() if label.endswith("_slope"))
            target = line.target.with_parts(lambda part: self.lowered(part, line.axes))
            value = self.lowered(with_reciprocals(value, self.system.params), line.axes)
        elsewhere = [
            t for t in value.walk() if t.op == "name" and t.label == line.name and t != target
        ]
        if elsewhere and line.axes:
            # All elements change at once: `x[i] = x[i - 1]` moves each value by one place.
            value = self.assign(f"_new{len(self.work)}", value, line.axes, line.guard)
        self.axes.setdefault(line.name, line.axes)
        self.work.append(Assignment(target, value, line.axes, line.guard))

    def lowered(self, term: Term, axes: Axes, inside: bool = False) -> Term:
        """With the present time, and with reductions moved out of the loops that they ignore."""
        if term == TIME:
            return self.now
        term = term.with_parts(lambda part: self.lowered(part, axes, inside or bool(term.loops)))
        if term.op != "reduce" or term.has("draw"):
            return term
        bound = {own for part in term.walk() for own, _ in part.loops}
        free = sorted({part.label for part in term.walk() if part.op == "index"} - bound)
        if any(own.startswith("j") for own in free) or (len(free) == len(axes) and not inside):
            return term
        renamed = _renamed(term, {own: f"i{n}" for n, own in enumerate(free)})
        total = self.assign(
            f"_total{len(self.work)}", renamed, tuple(axes[int(n[1:])] for n in free)
        )
        return _renamed(total, {f"i{n}": own for n, own in enumerate(free)})

    def assign(self, label: str, value: Term, axes: Axes, guard: Term = ONE) -> Term:
        self.axes[label] = axes
        self.work.append(Assignment(element(label, len(axes)), value, axes, guard))
        return element(label, len(axes))

    def run(self, statements: Iterable[Line]) -> None:
        for line in statements:
            if line.name in self.system.held and line.key != "reset":
                with line.blamed():
                    free = self.free_for(line)
                line = replace(line, guard=times(line.guard, free))
            self.emit(line)
            self.changed(line.name)

    def free_for(self, line: Line) -> Term:
        """Whether the element that a line changes is out of its refractory period."""
        return replace(line.target, label="_free") if self.axes["_free"] else self.element("_free")

    def integrate(self, method: str) -> None:
        lines, (fractions, weights) = self.system.derivatives, METHODS[method]
        # With the largest array last and then first, its slopes need not be stored.
        lines = tuple(sorted(lines, key=lambda line: len(line.axes)))
        slopes = {line: self.slope_of(line, method) for line in lines}
        starts = {line: line.target for line in lines}
        if len(fractions) > 1:
            starts = {n: self.assign(f"_start_{n.name}", n.target, n.axes) for n in lines}
        seen: dict[Line, list[Term]] = {line: [] for line in lines}
        for stage, fraction in enumerate(fractions):
            for line in reversed(lines) if stage else ():
                self.move(line, f"({{}} + {fraction} * dt * {{}})", starts[line], seen[line][-1])
            self.at(fraction)
            self.refresh(label for slope in slopes.values() for label in slope.names())
            for line, slope in slopes.items():
                target = element(f"_k{stage}_{line.name}", len(line.axes))
                self.emit(replace(line, name=target.label, target=target, value=slope))
                seen[line].append(target)
        for line in reversed(lines):
            self.move(line, "({} + dt * ({}))", starts[line], code(weights, *seen[line]))
        self.at(1.0)

    def slope_of(self, line: Line, method: str) -> Term:
        with line.blamed():
            # The reciprocal of a param that all cells share is worked out once, outside the loop.
            slope = self.drawn_once(times(line.value, over(ONE, line.factor)), line)
            if method == "exponential":
                own = {n: f for n, f in self.formulas.items() if not n.endswith("_slope")}
                rate = Slopes(line.target, self.formulas, own.values()).of(slope)
                slope = slope if rate == ZERO else times(slope, call("exprel", times(rate, DT)))
            slope = with_reciprocals(slope, self.system.params, is_rounded=True)
            is_held = line.name in self.system.held
            return Term("if", (self.free_for(line), slope, ZERO)) if is_held else slope

    def move(self, line: Line, template: str, start: Term, slope: Term) -> None:
        self.assign(line.name, code(template, start, slope), line.axes)
        self.changed(line.name)

    def fire(self) -> None:
        axes, resets = self.axes["spikes"], self.system.resets
        self.refresh([THRESHOLD, LINGERS])
        free, wait = self.element("_free"), self.element("wait")
        spikes = self.assign("spikes", Term("and", (free, self.element(THRESHOLD))), axes)
        # While a condition keeps a cell refractory, its last step of waiting is not used up.
        lingers = self.element(LINGERS) if LINGERS in self.formulas else ZERO
        least = code("(1 if {} else 0)", lingers)
        self.axes["refractory"] = axes
        countdown = "(max(held_steps({3}, dt), {2}) if {0} else {1} - ({1} > {2}))"
        self.assign("wait", code(countdown, spikes, wait, least, self.element("refractory")), axes)
        self.refresh(label for line in resets for label in _names_in(line))
        self.run(resets)


def _renamed(term: Term, names: dict[str, str]) -> Term:
    if term.op == "index":
        return replace(term, label=names.get(term.label, term.label))
    return term.with_parts(lambda part: _renamed(part, names))
