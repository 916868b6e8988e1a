"""Reads the lines that each synapse obeys."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from schemaflow.core.equations import lines as reading
from schemaflow.core.equations.dimensions import Scaled, scale_lines
from schemaflow.core.equations.lines import Draft, Line
from schemaflow.core.equations.parsing import Parser
from schemaflow.core.equations.slopes import is_linear
from schemaflow.core.equations.starting import Given, starting_units
from schemaflow.core.equations.system import in_order, read_inputs
from schemaflow.core.equations.terms import Term, name, over
from schemaflow.core.errors import ParamError, brief, suggest
from schemaflow.core.units import unit

Lines = tuple[Line, ...]

SIDES = ("input", "post")


@dataclass(frozen=True)
class Rules:
    """Lines in plain numbers, with each formula written out where it is used.

    `when` has the statements for each port that triggers any, and `graded` is what each synapse
    adds to the output in every step. A derivative's value is its whole slope.
    """

    ports: tuple[str, ...]
    params: tuple[str, ...]
    states: tuple[str, ...]
    derivatives: Lines
    when: Mapping[str, Lines]
    updates: Lines
    graded: Line | None
    is_event_driven: bool
    units: Mapping[str, str]

    @property
    def draws(self) -> bool:
        """Whether what each synapse does in every step takes random numbers."""
        lines = (*self.derivatives, *self.updates, self.graded)
        return any(line.value.has("draw") for line in lines if line)

    @property
    def learns(self) -> bool:
        statements = (line for lines in self.when.values() for line in lines)
        return any(line.name == "w" for line in (*self.derivatives, *statements, *self.updates))


def read_rules(text: Mapping[str, Any], given: Given, taken: Collection[str]) -> Rules:
    signals = read_inputs(text["signals"], "signals")
    equations = reading.read_equations(text["equations"])
    is_graded = any(draft.line.name == "output" for draft in equations)
    when = _read_when(text["when"], [line.name for line in signals], is_graded)
    updates = reading.read_statements("update", text["update"])
    statements = [draft for drafts in (*when.values(), updates) for draft in drafts]
    own = [draft.line for draft in equations if draft.line.name not in ("w", "output")]
    names = {
        "signals": [(line.name, line.text) for line in signals if line.name not in SIDES],
        "params": [(str(key), key) for key in text["params"]],
        "equations": [(line.name, line.text) for line in own],
    }
    known = reading.checked_names(names, {*taken, "w"}) | {*SIDES, "w", "output"}
    states = ["w", *(line.name for line in own if line.kind != "formula")]
    for line in (draft.line for draft in statements if draft.line.name not in (*states, "output")):
        if line.name in known or line.name.endswith(("_pre", "_post")):
            raise line.fault(f"a synapse cannot change {line.name}; `output += ...` reaches a cell")
        states += reading.checked_names({line.key: [(line.name, line.text)]}, taken)
    for label in (label for label in text["learned"] if str(label) not in states):
        raise ParamError(
            "learned", f"{brief(label)} is no variable; {suggest(label, states)}", label
        )
    parser = Parser(known | set(states))
    lines = [draft.parsed(parser) for draft in equations + statements]
    _refuse_mistakes(lines)
    reading.refuse_misspelt(lines, {"w", "output", *dict(given.ranks)})
    scaled = _scaled(lines, starting_units(given, signals + lines, parser.known), signals)
    lines = _written_out(scaled.lines)
    derivatives = tuple(line for line in lines if line.kind == "derivative")
    used = {label for line in lines for label in line.value.names()} | set(when)
    ports = ["input", *["post"] * ("post" in used), *(line.name for line in signals)]
    params = tuple(map(str, text["params"]))
    remaining = iter(line for line in lines if line.kind == "statement")
    return Rules(
        ports=tuple(dict.fromkeys(ports)),
        params=params,
        states=tuple(states),
        derivatives=derivatives,
        when={port: tuple(next(remaining) for _ in drafts) for port, drafts in when.items()},
        updates=tuple(remaining),
        graded=next((n for n in lines if (n.name, n.kind) == ("output", "formula")), None),
        is_event_driven=_is_event_driven(
            derivatives, {*params, *states}, is_graded or bool(updates)
        ),
        units=scaled.units,
    )


def _read_when(written: Any, signals: list[str], is_graded: bool) -> dict[str, list[Draft]]:
    when: dict[str, list[Draft]] = {}
    for port, drafts in reading.read_rules(written):
        if port not in (*SIDES, *signals):
            cure = suggest("input" if port in ("pre", "on_pre") else port, [*SIDES, *signals])
            raise ParamError("when", f"{brief(port)} is no input; {cure}", port)
        when.setdefault(str(port), []).extend(drafts)
    if "input" not in when and not is_graded:
        when["input"] = reading.read_statements("when", "output += w")
    return when


def _refuse_mistakes(lines: list[Line]) -> None:
    for line in lines:
        for term in (part for side in (line.target, *line.terms) for part in side.walk()):
            is_own_index = term.op != "index" or term.label in ("i", "j")
            if (
                term.op in ("reduce", "size")
                or (term.op == "name" and term.parts)
                or not is_own_index
            ):
                raise line.fault(
                    "a synapse's line has no subscripts or sums, only the numbers i and j"
                )
        if "shared" in line.flags:
            raise line.fault("one number for all synapses is a param, or one of the `signals`")
        added = line.value.parts[1] if line.operator in ("+", "-") else line.value
        adds = line.operator in ("+", "-") or line.kind == "formula"
        if "output" in added.names() or (line.name == "output" and not adds):
            raise line.fault("the output is a sum over synapses; write `output += ...`")
        if line.name == "w" and line.kind == "formula":
            raise line.fault("w is each synapse's state, which starts at `weights`")
    outputs = [line for line in lines if line.name == "output"]
    if not outputs:
        raise ParamError("when", "nothing reaches the targets; add `output += w` for `input`")
    if len(outputs) > 1 and any(line.kind == "formula" for line in outputs):
        raise outputs[-1].fault("the output is either one formula, or what rules add to it")
    if any(line.key == "update" for line in outputs):
        raise outputs[-1].fault("for an output in every step, write `output = ...` as an equation")
    if len(for_w := [line for line in lines if (line.key, line.name) == ("equations", "w")]) > 1:
        raise for_w[-1].fault("w has two equations")


def _scaled(lines: list[Line], units: dict[str, str], signals: list[Line]) -> Scaled:
    """Across a conductance, signals of no stated unit are potentials in mV, as cells have them."""
    scaled = scale_lines(lines, units, is_strict=True)
    ports = {name(port) for port in (*SIDES, *(line.name for line in signals))}
    if unit(scaled.units.get("w", "")).dimensions != unit("S").dimensions:
        return scaled
    terms = (term for line in lines for term in line.value.walk())
    across = [p.label for t in terms if t.op == "-" and set(t.parts) <= ports for p in t.parts]
    unstated = {port: "mV" for port in across if port not in scaled.units}
    return scale_lines(lines, units | unstated, is_strict=True) if unstated else scaled


def _written_out(lines: list[Line]) -> list[Line]:
    formulas: dict[str, Term] = {}

    def expanded(term: Term) -> Term:
        if term.op == "name" and term.label in formulas:
            return formulas[term.label]
        return term.with_parts(expanded)

    def rewritten(line: Line) -> Line:
        with line.blamed():
            return replace(line, value=expanded(over(line.value, line.factor)))

    for line in in_order(line for line in lines if line.kind == "formula"):
        formulas[line.name] = rewritten(line).value
    return [rewritten(line) for line in lines]


def _is_event_driven(derivatives: Lines, own: set[str], works_each_step: bool) -> bool:
    """Whether each variable can be brought up to date exactly, over any length of time."""
    steady = own - {line.name for line in derivatives}
    return not works_each_step and all(
        "clock-driven" not in line.flags
        and set(line.value.names()) <= {*steady, line.name}
        and not line.value.has("time", "draw")
        and is_linear(line.value, line.target)
        for line in derivatives
    )
