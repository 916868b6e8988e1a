"""Checks a graph from end to end, and reports all that is wrong with it together."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..block import Block
from ..collector import collector_paused
from ..errors import InputError, Place, Problems
from ..fields import In, Out, Param, State
from . import lookup
from .document import Document, Text, as_mapping, from_python, place_of, placed, refuse_unknown
from .flatten import Flattener
from .level import Level
from .model import Graph, Node, Port, Wire
from .nodes import blame
from .order import schedule
from .schema import Inlet
from .shapes import Sizes, refuse_misfits, solve_dtypes
from .values import DURATION, PERIOD, whole_steps
from .views import read_views
from .wires import check_fit, entries

MOST_BYTES = 8 * 10**9
SEED = Param(type=int, at_least=0)


@collector_paused()
def check(document: Document, overrides: Mapping[str, Any] | None = None) -> Graph:
    """`overrides` sets graph params by name, and blocks' settings by `block.parameter`."""
    keys = {
        name: placed(str(name), Place(f"setting {name}", None, Path.cwd()))
        for name in overrides or {}
    }
    settings = {key: from_python((overrides or {})[name], key.place) for name, key in keys.items()}
    flat, problems = Flattener(settings), Problems()
    with problems.at(document.place):
        top = flat.top_level(document)
    problems.found += flat.problems.found if problems.found else []
    problems.raise_any()

    problems = flat.problems
    graph = Graph(
        document,
        {str(k): v for k, v in settings.items()},
        flat.names,
        flat.wires,
        flat.files,
        flat.dt,
    )
    _open_inputs(graph)
    graph.order = schedule(graph.names.nodes, graph.wires, problems)
    # A block that lost a wire to an earlier problem may seem to have no size.
    sizing = Problems()
    failed = {node for node in graph.order if node.path in graph.names.faulty}
    Sizes(graph.order, graph.wires, failed, sizing).solve()
    problems.found += [p for p in sizing.found if not problems.found or "no wire fixes" not in p[1]]
    sound = [wire for wire in graph.wires if not {wire.source.node, wire.target.node} & failed]
    _check_wires(graph, sound, problems)
    _check_nodes([node for node in graph.order if node not in failed], problems)
    _check_memory(graph, sound, problems)
    _read_run_sections(graph, top, problems)
    graph.views = read_views(top, graph.names, problems)
    problems.raise_any()
    return graph


def _open_inputs(graph: Graph) -> None:
    """Give each top-level input that is more than another name for a port a place to be set."""
    wired = {(wire.target.node, wire.target.name) for wire in graph.wires}
    own = {name: ports for name, ports in graph.names.inputs.items() if "." not in name}
    shared = [(port.node, port.name) for ports in own.values() for port in ports]
    for name, ports in own.items():
        first = ports[0]
        whole = (first.node, first.name)
        if len(ports) > 1 or whole in wired or (shared.count(whole) > 1 and not first.indices):
            if first.field.dtype is not None and first.field.dtype.kind != "f":
                continue
            node = Node(f"inputs:{name}", Inlet, first.node.place, graph.dt)
            if whole not in wired and not first.indices:
                node.given["input"] = first.node.given.get(first.name, first.field.default)
            graph.names.nodes[node.path] = node
            graph.names.inputs[name] = [Port(node, "input")]
            graph.wires += [Wire(Port(node, "output"), port, node.place) for port in ports]


def _check_wires(graph: Graph, wires: list[Wire], problems: Problems) -> None:
    fitting = []
    first_seen: dict[object, Wire] = {}
    for wire in wires:
        with problems.at(wire.place):
            lookup.refuse_bad_index(wire.source)
            lookup.refuse_bad_index(wire.target)
            fitting.append(wire)
    solve_dtypes(graph.order, fitting)
    for wire in fitting:
        with problems.at(wire.place):
            target = wire.target
            key = (
                (target.node, target.name)
                if target.field.kind == "events"
                else (wire.source, target, wire.delay)
            )
            if first_seen.setdefault(key, wire) is not wire:
                cure = (
                    "an events input takes one wire"
                    if target.field.kind == "events"
                    else "remove one, or add up their gains"
                )
                raise InputError(
                    f"{target} has this wire already, from {first_seen[key].place}; {cure}"
                )
            if target.name in target.node.given and not target.indices:
                raise InputError(f"{target} is given a value and also wired; remove one of the two")
            check_fit(wire)


def _check_nodes(nodes: list[Node], problems: Problems) -> None:
    for node in nodes:
        with blame(node, problems):
            node.params |= {name: size for name, size in node.sizes.items() if name in node.params}
            if node.block.step is Block.step:
                raise InputError(f"{node.block.__name__} needs a method `step(self, dt)`")
            refuse_misfits(node)
            node.outline().check()


def _check_memory(graph: Graph, wires: list[Wire], problems: Problems) -> None:
    needs = [
        (node.bytes_of(name), node.place, f"{node.path}.{name}")
        for node in graph.order
        for name, field in node.block.fields.items()
        if isinstance(field, In | Out | State) and field.shape
    ]
    needs += [
        (w.delay * w.source.node.bytes_of(w.source.name), w.place, str(w))
        for w in wires
        if w.delay > 1
    ]
    total = sum(size for size, _, _ in needs)
    if total > MOST_BYTES and not problems.found:
        size, place, name = max(needs, key=lambda need: need[0])
        message = f"the graph needs {total / 1e9:,.0f} GB, and {name} alone {size / 1e9:,.1f} GB"
        problems.add(place, f"{message}; the limit is {MOST_BYTES // 10**9} GB")


def _read_run_sections(graph: Graph, top: Level, problems: Problems) -> None:
    graph.about = " ".join(str(top.section("about")[0] or "").split())
    for name, declared in (("duration", DURATION), ("seed", SEED)):
        value, place = top.section(name)
        with problems.at(place, name):
            if (value := top.scope.substitute(value)) is not None:
                setattr(graph, name, top.scope.convert(value, declared))
    value, place = top.section("until")
    with problems.at(place, "until"):
        graph.until = None if value is None else condition(graph, value)
    value, place = top.section("results")
    with problems.at(place, "results"):
        for name, text in as_mapping(value, "{peak: layer.output}").items():
            with problems.at(name.place, f"results: {name}"):
                graph.results[str(name)] = lookup.readable(graph.names, text, top.scope)
    value, place = top.section("record")
    for text, options in entries(value):
        with problems.at(place_of(text, place), "record"):
            lookup.recordable(graph.names, text)
            refuse_unknown(options := as_mapping(options, "{every: 10 ms}"), ("every",))
            every = top.scope.convert(options[Text("every")], PERIOD) if options else None
            whole_steps(every or 0, graph.dt)
            graph.record[str(text)] = every


def condition(graph: Graph, name: Any) -> Port:
    """A port that can end a run."""
    port = lookup.recordable(graph.names, name)
    if math.prod(port.shape or ()) != 1:
        shape = lookup.describe_shape(port.shape or ())
        raise InputError(f"{port} is {shape}; pick one element, or use a Reduce block")
    return port
