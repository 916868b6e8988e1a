"""Finds what a name such as `eye.layer.output[2]` refers to."""

import re
from collections.abc import Iterable

from ..block import declared
from ..errors import GraphError, InputError, Place, brief, suggest
from ..fields import In, Out, Param, State
from .document import placed
from .model import SCHEMA_PORTS, Index, Names, Port
from .values import Scope

_NAME = re.compile(r"\s*([\w.]+)\s*(?:\[([^\[\]]*)\])?\s*")
_WHOLE = Param(type=int)


def source(names: Names, text: object, prefix: str = "", scope: Scope | None = None) -> Port:
    """An output or state for a wire to read."""
    return _find(names, text, prefix, scope, "output", (Out, State))[0]


def targets(names: Names, text: object, prefix: str = "", scope: Scope | None = None) -> list[Port]:
    """The inputs that a wire feeds. An input of a subgraph may stand for several."""
    return _find(names, text, prefix, scope, "input", (In,))


def readable(names: Names, text: object, scope: Scope | None = None) -> Port:
    """Any port, state or parameter."""
    port = _find(names, text, "", scope, "output", ())[0]
    refuse_bad_index(port)
    return port


def recordable(names: Names, text: object) -> Port:
    """Any port or state."""
    port = readable(names, text)
    if not isinstance(port.field, In | Out | State):
        raise InputError(f"{port} is {_a(port.field.role)}, where a port or state is expected")
    return port


def refuse_bad_index(port: Port) -> None:
    if not port.indices or (whole := port.node.shape_of(port.name)) is None:
        return
    if port.field.kind == "events":
        raise InputError(f"{port}: a list of events cannot be indexed")
    try:
        empty = 0 in (port.shape or ())
    except (IndexError, ValueError):
        empty = True
    if empty:
        cure = "; give the block a `shape`" if not whole and port.field.any_rank else ""
        raise InputError(f"{port} is outside the port, which is {describe_shape(whole)}{cure}")


def describe_shape(shape: tuple[int, ...]) -> str:
    return f"of shape {list(shape)}" if shape else "a scalar"


def _find(
    names: Names, text: object, prefix: str, scope: Scope | None, side: str, kinds: tuple[type, ...]
) -> list[Port]:
    match = _NAME.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise InputError(f"expected a name like layer.output or layer.output[2], got {brief(text)}")
    ports = _named(names, prefix + match[1], prefix, side, kinds)
    if match[2] is None:
        return ports
    index = _index(match[2], scope or Scope())
    return [port._replace(indices=(*port.indices, index)) for port in ports]


def _named(names: Names, name: str, prefix: str, side: str, kinds: tuple[type, ...]) -> list[Port]:
    if side == "output" and name in names.outputs:
        return [names.outputs[name]]
    if (side == "input" or not kinds) and name in names.inputs:
        return names.inputs[name]
    parts = name.split(".")
    if any(".".join(parts[: n + 1]) in names.broken for n in range(len(parts))):
        # Its own problem is already reported.
        raise GraphError([])
    if name in names.nodes or name in names.subgraphs:
        return _named(names, f"{name}.{_default_port(names, name, side)}", prefix, side, kinds)
    owner, _, last = name.rpartition(".")
    node = names.nodes.get(owner)
    if node and last in node.block.fields:
        field = node.block.fields[last]
        if kinds and not isinstance(field, kinds):
            raise InputError(f"{name} is {_a(field.role)}, where {_a(side)} is expected")
        return [Port(node, last)]
    if name in names.inputs or name in names.outputs:
        other = "input" if side == "output" else "output"
        raise InputError(f"{name} is {_a(other)}, where {_a(side)} is expected")
    if node or owner in names.subgraphs:
        known = (
            _ports(names, owner, side)
            if kinds
            else _children([*names.inputs, *names.outputs], owner)
        )
        known += list(node.block.fields) if node and not kinds else []
        known += [] if kinds else _children([*names.nodes, *names.subgraphs], owner)
        if last in SCHEMA_PORTS:
            raise InputError(
                f"{owner} has no '{last}' as it is not a schema; give it `schema: {{}}`"
            )
        raise InputError(
            f"{owner} has no {side if kinds else 'field'} '{last}'; {suggest(last, known)}"
        )
    blocks = [
        path.removeprefix(prefix)
        for path in (*names.nodes, *names.subgraphs)
        if path.startswith(prefix)
    ]
    blocks = [path for path in blocks if not path.endswith(".schema")]
    blocks += [] if kinds else _children([*names.inputs, *names.outputs], "")
    missing = (owner if len(name) > len(prefix) + len(last) else name).removeprefix(prefix)
    raise InputError(f"no block {brief(missing)}; {suggest(missing, blocks)}")


def _a(noun: str) -> str:
    return f"an {noun}" if noun[0] in "aeiou" else f"a {noun}"


def _children(paths: Iterable[str], owner: str) -> list[str]:
    return [last for path in paths for head, _, last in [path.rpartition(".")] if head == owner]


def _ports(names: Names, owner: str, side: str) -> list[str]:
    own = _children(names.inputs if side == "input" else names.outputs, owner)
    if owner in names.nodes:
        return declared(names.nodes[owner].block, In if side == "input" else Out) + own
    return own


def _default_port(names: Names, owner: str, side: str) -> str:
    node, aliases = names.nodes.get(owner), names.inputs if side == "input" else names.outputs
    if (node and side in node.block.fields) or f"{owner}.{side}" in aliases:
        return side
    ports = _ports(names, owner, side)
    data = [port for port in ports if port not in SCHEMA_PORTS]
    if len(data) == 1:
        return data[0]
    if not ports:
        raise InputError(f"{owner} has no {side}s")
    raise InputError(f"say which {side} of {owner}: {', '.join(f'{owner}.{p}' for p in ports)}")


def _index(text: str, scope: Scope) -> Index:
    def number(part: str) -> int | None:
        return scope.convert(placed(part.strip(), Place("")), _WHOLE) if part.strip() else None

    index: list = []
    for axis in text.split(","):
        numbers = [number(part) for part in axis.split(":")]
        if numbers == [None] or len(numbers) > 3:
            raise InputError(f"expected an index like [2], [0:5] or [:, 1], got [{text}]")
        index.append(numbers[0] if len(numbers) == 1 else (*numbers, None)[:3])
    return tuple(index)
