"""Takes a machine back to time zero in the memory that it has, so that its table still serves.

Building the table costs several times what a short trial does.
"""

import numpy as np

from ..core.block import Block, random_stream
from ..core.fields import In, ListParam, Out, Param, State
from ..graph.editing.settings import same
from ..graph.elements import Node, Wire
from ..graph.model import Graph
from .instance import Instance
from .slots import is_choice, is_shared_out

_MOST_KEPT_BYTES = 1 << 20


def same_table(old: Graph, new: Graph) -> bool:
    """Whether two graphs have the same blocks, sizes, schedule and wires."""
    return old is new or (
        old.dt == new.dt
        and same([*map(_outline, old.order)], [*map(_outline, new.order)])
        and same([*map(_course, old.wires)], [*map(_course, new.wires)])
    )


def _outline(node: Node) -> tuple[object, ...]:
    return node.path, node.block, node.sizes, str(node.dtype), node.period, node.gate


def _course(wire: Wire) -> list[object]:
    ends = [(port.node.path, port.name, port.indices) for port in (wire.source, wire.target)]
    return [(*ends, wire.delay), wire.gain, wire.initial]


def needs_setup(old: Instance, node: Node) -> bool:
    is_known = node.block.setup is Block.setup or old.after_setup is not None
    return not is_known or not (node is old.node or old.serves(node))


def _after_setup(new: Instance) -> dict[str, np.ndarray] | None:
    """What `setup` left, if it is small and sure to be the same next time.

    That is known only of our own blocks, and only if they drew nothing and can name no file.
    """
    block, left = new.node.block, dict(new.of_kind(State, Out))
    texts = [name for name, f in block.fields.items() if isinstance(f, Param) and not f.choices]
    is_plain = all(name in new.buffers or new.node.params[name] is None for name in texts)
    repeats = is_plain and block.__module__.startswith("schemaflow.") and not new.drew_in_setup
    return left if repeats and sum(b.nbytes for b in left.values()) < _MOST_KEPT_BYTES else None


def fits(old: Instance, new: Instance) -> bool:
    """Whether the row that was made for one instance would do for the other."""
    return (
        _layout(old) == _layout(new)
        and old.unbounded == new.unbounded
        and new.block.python_step() is None
        and not (is_shared_out(old.block) or is_shared_out(new.block))
    )


def _layout(instance: Instance) -> list[object]:
    fields, values = instance.node.block.fields, instance.block.field_values
    choices = [values.get(name) for name, field in fields.items() if is_choice(field)]
    return [*choices, *((name, b.shape, b.dtype) for name, b in instance.buffers.items())]


def rewind_inputs(old: Instance, node: Node) -> None:
    """This comes before any `rewind`, because a wired input may be its source's own memory."""
    given, old.node = old.node.given, node
    for name, held in old.held.items():
        if given is not node.given and not same(given.get(name), node.given.get(name)):
            held[...] = old.first_value(name)
        if old.buffers[name] is not held:
            old.buffers[name][...] = held


def rewind(old: Instance, new: Instance | None, seeds: tuple[int, int], keep_learned: bool) -> None:
    """Start afresh, from `new` if `setup` had to run. `seeds` are those of setup and of noise."""
    fields, path = old.node.block.fields, old.node.path
    for name, buffer in old.buffers.items():
        field = fields[name]
        if isinstance(field, In) or (keep_learned and getattr(field, "learned", False)):
            continue
        if new and isinstance(field, ListParam) and not buffer.flags.writeable:
            old.bind(name, new.buffers[name])
        elif new:
            buffer[...] = new.buffers[name]
        elif isinstance(field, Out | State):
            buffer[...] = old.after_setup[name] if old.after_setup else old.first_value(name)
    # The table has the address of this generator, so it is the generator that must stay.
    kept: np.random.Generator | None = vars(old.block).pop("rng", None)
    if new:
        text = {
            name: value for name, value in new.block.field_values.items() if name not in old.buffers
        }
        new.block.field_values = (
            old.block.field_values | text | {"time": old.block.field_values["time"]}
        )
        old.block, old.read_by_setup = new.block, new.read_by_setup
        old.drew_in_setup, old.after_setup = new.drew_in_setup, _after_setup(new)
    old.start()
    old.block.stream_key = (seeds[0], path)
    if seeds[1] != seeds[0]:
        old.block.rng = random_stream(seeds[1], path)
    if kept:
        kept.bit_generator.state = old.block.rng.bit_generator.state
        old.block.rng = kept
