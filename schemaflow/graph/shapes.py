"""Solves sizes and dtypes across wires."""

import math
from collections import defaultdict
from collections.abc import Callable

import networkx as nx
import numpy as np

from ..block import Block, declared
from ..errors import InputError, ParamError, Problems
from ..fields import In
from ..inspection import names_used
from .lookup import refuse_bad_index
from .model import Node, Port, Shape, Wire
from .nodes import blame, size_keys
from .wires import converts

MOST_ELEMENTS = 500_000_000


class Sizes:
    """Sizes flow forward first, then backward, and a shape that nothing fixes is a scalar.

    A scalar says nothing about its reader, because it broadcasts. So an element-wise block fed
    only scalars is itself a scalar, unless it draws random numbers: then each element of its
    reader needs its own draw.
    """

    def __init__(
        self, nodes: list[Node], wires: list[Wire], failed: set[Node], problems: Problems
    ) -> None:
        self.nodes, self.problems = nodes, problems
        self.failed = failed
        self.known = {node: len(node.sizes) for node in nodes}
        self.into: dict[Node, list[Wire]] = defaultdict(list)
        self.out_of: dict[Node, list[Wire]] = defaultdict(list)
        for wire in sorted(wires, key=str):
            self.into[wire.target.node].append(wire)
            self.out_of[wire.source.node].append(wire)

    def solve(self) -> None:
        for node in self.nodes:
            self.attempt(node, self.bind_given)
        self.spread(self.nodes[::-1])
        while (
            self.flow_backward(scalars=True)
            or self.flow_backward(scalars=False)
            or self.flow_single_elements()
        ):
            pass
        for node in self.nodes:
            if "shape" in self.unknown(node) and not self.waits_for_named_size(node):
                node.sizes["shape"] = ()
                self.spread([node])
        for node in self.nodes:
            if self.unknown(node) and not self.follows_failure(node):
                self.attempt(node, self.refuse_ambiguity)

    def attempt(self, node: Node, action: Callable[[Node], None]) -> None:
        before = len(self.problems.found)
        with blame(node, self.problems):
            action(node)
        if len(self.problems.found) > before:
            self.failed.add(node)

    def unknown(self, node: Node) -> list[str]:
        return [name for name in size_keys(node.block) if name not in node.sizes]

    def shape(self, port: Port) -> Shape | None:
        if port.node in self.failed:
            return None
        try:
            refuse_bad_index(port)
        except InputError:
            return None
        return port.shape

    def bind_given(self, node: Node) -> None:
        for name, value in (node.params | node.given).items():
            field = node.block.fields[name]
            if isinstance(value, np.ndarray) and field.shape is not None:
                if not field.any_rank and value.ndim != len(field.shape):
                    axes = ", ".join(map(str, field.shape))
                    raise ParamError(name, f"expected shape [{axes}], got {list(value.shape)}")
                bind(node, name, value.shape)

    def spread(self, changed: list[Node]) -> None:
        while changed:
            node = changed.pop()
            if node not in self.failed:
                self.attempt(node, self.settle)
            for wire in self.out_of[node]:
                reader, shape = wire.target.node, self.shape(wire.source)
                if shape is None or not self.unknown(reader):
                    continue
                if math.prod(shape) > 1 and not wire.target.indices:
                    bind(reader, wire.target.name, shape)
                if reader not in self.failed and self.progressed(reader):
                    changed.append(reader)

    def progressed(self, node: Node) -> bool:
        self.settle_scalars(node)
        known, self.known[node] = self.known[node], len(node.sizes)
        return known != len(node.sizes)

    def settle(self, node: Node) -> None:
        self.settle_scalars(node)
        if node.block.infer is not Block.infer:
            for name, size in node.outline().infer().items():
                if node.sizes.setdefault(name, size) != size:
                    raise ParamError(
                        name, f"is {node.sizes[name]}, but the other settings make it {size}"
                    )
        for name, size in node.sizes.items():
            sizes = size if isinstance(size, tuple) else (size,)
            if (
                len(sizes) > 8
                or not 0 < math.prod(sizes) <= MOST_ELEMENTS
                or min(sizes, default=1) < 1
            ):
                raise ParamError(
                    name,
                    f"an array may have 1 to {MOST_ELEMENTS:,} elements on up to 8 axes, "
                    f"not {list(sizes)}",
                )

    def settle_scalars(self, node: Node) -> None:
        for name in self.unknown(node):
            inputs = [
                port
                for port in declared(node.block, In)
                if node.block.fields[port].any_rank == name
            ]
            wires = [wire for wire in self.into[node] if wire.target.name in inputs]
            shapes = [None if wire.target.indices else self.shape(wire.source) for wire in wires]
            is_source = name == "shape" and not inputs and node.block.infer is Block.infer
            ones = [shape for shape in shapes if shape is not None and math.prod(shape) == 1]
            draws = "rng" in names_used(node.block, "step", "setup")
            if (wires or is_source) and len(ones) == len(shapes) and not draws:
                node.sizes[name] = max(ones, default=())

    def flow_single_elements(self) -> bool:
        """One element broadcasts too, but unlike a scalar it fixes a size if nothing else does."""
        changed = False
        for node in self.nodes:
            for wire in self.into[node] if self.unknown(node) and node not in self.failed else ():
                if not wire.target.field.any_rank and not wire.target.indices:
                    bind(node, wire.target.name, self.shape(wire.source) or ())
            if node not in self.failed and self.progressed(node):
                changed = True
                self.spread([node])
        return changed

    def flow_backward(self, scalars: bool) -> bool:
        changed = False
        for node in reversed(self.nodes):
            for wire in self.out_of[node] if self.unknown(node) and node not in self.failed else ():
                shape = self.shape(wire.target)
                if shape is not None and not wire.source.indices and (shape == ()) == scalars:
                    bind(node, wire.source.name, shape)
                    if self.progressed(node):
                        changed = True
                        self.spread([node])
        return changed

    def waits_for_named_size(self, node: Node) -> bool:
        return self.follows_failure(node) or any(
            self.shape(wire.source) is None and not wire.source.field.any_rank
            for wire in self.into[node]
        )

    def follows_failure(self, node: Node) -> bool:
        if node in self.failed or any(wire.source.node in self.failed for wire in self.into[node]):
            self.failed.add(node)
        return node in self.failed

    def refuse_ambiguity(self, node: Node) -> None:
        name = self.unknown(node)[0]
        raise InputError(f"no wire fixes its size '{name}'; give it, as in `{name}: 10`")


def refuse_misfits(node: Node) -> None:
    """Refuse an array given to a node that does not have its field's shape."""
    for name, value in (node.params | node.given).items():
        wanted = node.shape_of(name)
        if isinstance(value, np.ndarray) and wanted not in (None, value.shape):
            expected = f"one number or an array of shape {list(wanted)}" if wanted else "one number"
            raise ParamError(name, f"expected {expected}, got shape {list(value.shape)}")


def bind(node: Node, name: str, shape: Shape) -> None:
    """Learn what a field's shape says of the node's sizes. A misfit is reported later."""
    field = node.block.fields[name]
    if field.any_rank:
        node.sizes.setdefault(field.any_rank, shape)
    elif field.shape is not None and len(field.shape) == len(shape):
        for size, actual in zip(field.shape, shape, strict=True):
            if isinstance(size, str) and size.isidentifier():
                node.sizes.setdefault(size, actual)


def solve_dtypes(nodes: list[Node], wires: list[Wire]) -> None:
    """Blocks that take either float dtype get that of the ports that they are wired to."""
    together = nx.utils.UnionFind()
    hints: list[tuple[Node, np.dtype]] = [(n, n.dtype) for n in nodes if n.dtype is not None]
    for wire in sorted(wires, key=str):
        if converts(wire):
            continue
        ends = (wire.source, wire.target)
        free = [end.node for end in ends if end.field.dtype is None and end.node.dtype is None]
        fixed = [
            end.node.dtype_of(end.name)
            for end in ends
            if end.node not in free or end.field.dtype is not None
        ]
        together.union(*free)
        hints += [(node, dtype) for node in free for dtype in fixed if dtype.kind == "f"]
    chosen = {together[node]: dtype for node, dtype in reversed(hints)}
    for node in nodes:
        node.dtype = chosen.get(together[node]) if node.dtype is None else node.dtype
