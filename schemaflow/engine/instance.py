"""A node brought to life: its block and its buffers."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..core.block import Block, cached_by_type, declared
from ..core.bulk import is_long_list
from ..core.errors import InputError, ParamError
from ..core.fields import Derived, Field, In, ListParam, Out, Param, State, Variant
from ..core.formulas import Formula
from ..graph.editing.settings import same
from ..graph.elements import Node
from .memory import Memory

_declared = cached_by_type(declared)


class Instance:
    """`buffers` has each numeric field in its true shape, and `held` what unwired inputs hold."""

    def __init__(self, node: Node, seed: int, now: np.ndarray, memory: Memory) -> None:
        self.node = node
        self.buffers: dict[str, np.ndarray] = {}
        self.block: Block = node.block({"time": now}, node.sizes, node.dt, (seed, node.path))
        for name, field in node.block.fields.items():
            if isinstance(field, Param):
                self._allocate_param(name, field, memory)
            elif field.shape is not None:
                self._allocate(name, field, memory)
        self.held = {name: self.buffers[name] for name, _ in self.of_kind(In)}
        self.block.setup()
        self.read_by_setup = frozenset(self.block.params_read)
        self.drew_in_setup = "rng" in vars(self.block)
        # State and outputs for later resets to copy, where `setup` need not run again.
        self.after_setup: dict[str, np.ndarray] | None = None
        for name, field in node.block.fields.items():
            if field.shape is None and not isinstance(field, Param | Variant):
                self._adopt(name, field, memory)
        for name, value in node.given.items():
            try:
                self.buffers[name][...] = value
            except ValueError:
                shapes = f"{list(self.buffers[name].shape)}, got {list(np.shape(value))}"
                raise ParamError(
                    name, f"expected one number or an array of shape {shapes}"
                ) from None
        self.start()
        # State that starts at infinity, such as a nearest distance so far, is meant to.
        self.unbounded = {name for name, buffer in self.of_kind(State) if _has_infinity(buffer)}

    def start(self) -> None:
        """Let the outputs follow from the state at time zero. Those of a schema wait for it."""
        if self.node.gate is None:
            self.block.set_first_outputs()

    def _allocate_param(self, name: str, field: Param, memory: Memory) -> None:
        value = self.node.params[name]
        if isinstance(field, ListParam) and is_long_list(value) and not value.flags.writeable:
            self.bind(name, value)
        elif field.numeric and value is not None and not isinstance(value, Formula):
            shape = () if type(value) is float else np.shape(value)
            self.bind(name, memory.full(shape, self.node.dtype_of(name), value))
        else:
            self.block.field_values[name] = value

    def _allocate(self, name: str, field: Field, memory: Memory) -> None:
        shape, dtype = self.node.shape_of(name) or (), self.node.dtype_of(name)
        if field.kind == "events":
            self.bind(name, memory.zeros((shape[0] + 1, *shape[1:]), dtype))
        elif field.kind == "world" and isinstance(field, In) and shape:
            # A wire will take its place, and a thousand copies must not each hold a whole world.
            self.bind(name, memory.blank(shape, dtype))
        else:
            self.bind(name, memory.full(shape, dtype, self.first_value(name)))

    def first_value(self, name: str) -> Any:
        field = self.node.block.fields[name]
        value = 0 if field.kind == "events" else self.node.given.get(name, field.default)
        return np.array(value) if isinstance(value, list | tuple) else value

    def _adopt(self, name: str, field: Field, memory: Memory) -> None:
        value = self.block.field_values.get(name)
        if value is None and not isinstance(field, Derived):
            raise InputError(f"`setup` must assign '{name}', which is declared without a shape")
        if value is not None:
            if value.dtype.kind not in "biufc":
                raise InputError(f"'{name}' must be numbers; keep other things in plain attributes")
            self.bind(name, value if field.is_handed_over else memory.copy(value))

    def may_resize(self, name: str) -> bool:
        """Whether some state is a list of any length, which assigning replaces."""
        return getattr(self.node.block.fields[name], "resizes", False)

    def bind(self, name: str, buffer: np.ndarray) -> None:
        """Make the block see `buffer` under `name`."""
        field = self.node.block.fields[name]
        self.buffers[name] = view = buffer
        if isinstance(field, Param) and field.shape and not buffer.ndim:
            shape = self.node.shape_of(name) or ()
            shape = (math.prod(shape),) if field.any_rank else shape
            view = np.ndarray(shape, buffer.dtype, buffer, strides=(0,) * len(shape))
            view.setflags(write=False)
        elif field.any_rank or not field.writable:
            view = buffer.reshape(-1 if field.any_rank else buffer.shape)
            view.setflags(write=field.writable)
        self.block.field_values[name] = view

    def of_kind(self, *kinds: type[In | Out | State | Param]) -> Iterator[tuple[str, np.ndarray]]:
        for name in _declared(self.node.block, *kinds):
            if name in self.buffers:
                yield name, self.buffers[name]

    def holds_other_value(self, name: str) -> bool:
        """Whether an input holds something other than what the graph gave it."""
        held = self.held[name]
        if self.node.block.fields[name].kind == "events":
            return bool(held[0, 0])
        return bool((held != np.asarray(self.first_value(name), held.dtype)).any())

    def serves(self, node: Node) -> bool:
        """Whether a node of an edited graph is the same as this instance's."""
        mine = self.node
        return (
            (mine.block, mine.sizes, mine.dtype, mine.dt)
            == (node.block, node.sizes, node.dtype, node.dt)
            and same(mine.params, node.params)
            and same(mine.given, node.given)
        )

    def restorer(self) -> Callable[[], None]:
        """A function that undoes any binding done after this call."""
        before = (self.node, self.held, dict(self.buffers), dict(self.block.field_values))

        def restore() -> None:
            self.node, self.held, self.buffers, self.block.field_values = before

        return restore

    def take_inputs(self, old: "Instance") -> None:
        """Keep what was set from outside, unless the graph now says otherwise."""
        for name, buffer in self.held.items():
            was_set = name in old.held and old.holds_other_value(name)
            if was_set and same(old.node.given.get(name), self.node.given.get(name)):
                _copy_if_alike(buffer, old.held[name])

    def take_state(self, old: "Instance", only_learned: bool = False) -> None:
        for name, buffer in self.of_kind(State, Out):
            if not only_learned or getattr(self.node.block.fields[name], "learned", False):
                _copy_if_alike(buffer, old.buffers.get(name))
        if only_learned:
            self.start()
            return
        if "rng" in vars(old.block):
            self.block.rng.bit_generator.state = old.block.rng.bit_generator.state
        self.block.take_over(old.block)
        for name in filter(self.may_resize, self.node.block.fields):
            self.bind(name, self.block.field_values[name])


def _has_infinity(buffer: np.ndarray) -> bool:
    return buffer.dtype.kind == "f" and bool(np.count_nonzero(np.isinf(buffer)))


def _copy_if_alike(target: np.ndarray, source: np.ndarray | None) -> None:
    if source is not None and source.shape == target.shape:
        target[...] = source
