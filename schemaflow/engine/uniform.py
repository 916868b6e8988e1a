"""Spares a large element-wise block from going through arrays that hold one value throughout.

An input without wires mostly holds zeros. So such a block has a second, lean step, which takes one
number for each of those arrays. They remain whole, and anyone may write to them, even a Python
block within a chunk. That ends the use of the lean step, until a look at them finds it right again.
"""

from collections.abc import Collection

import numpy as np

from ..core.block import Block
from ..core.errors import GraphError
from ..core.parts import Fading
from .cache import entry_point
from .splitting import Call

# For a smaller block the second compiling is not worth the wait.
_FEWEST_ELEMENTS = 10_000
# For fewer steps than these, looking costs more than it saves.
_FEWEST_STEPS = 8
_SAMPLE = 512


class Lean:
    """The arrays of one block that are uniform now, and that no step will make otherwise."""

    def __init__(self, call: Call, unwired: Collection[str]) -> None:
        size, values = call.elements(), call.block.field_values
        rows = [slot.name for slot in call.slots if slot.form == "array" and slot.ndim == 1]
        used = [name for name in rows if values[name].size == size and size >= _FEWEST_ELEMENTS]
        self.arrays = {n: values[n] for n in used if n in unwired and _is_uniform(values[n])}
        self._zeros: list[np.ndarray] = []
        for name in used:
            feeder = self.arrays.get(_fed_by(call.block, name))
            if feeder is not None and not feeder[0] and not values[name].any():
                self.arrays[name] = values[name]
                self._zeros += [feeder, values[name]]
        self.general = self._lean = call.function
        # The count of writes at which the arrays were last found uniform.
        self._held_at = -1
        slots = (s._replace(form="uniform") if s.name in self.arrays else s for s in call.slots)
        try:
            self._lean = entry_point(type(call.block), tuple(slots))
        except GraphError:
            # A step may need whole arrays, as one does that puts two of them in a tuple.
            self.arrays = {}

    def function(self, steps: int, writes: int) -> int:
        """The quickest step that is right for a chunk, after so many writes to the machine."""
        if (
            self._held_at != writes
            and steps >= _FEWEST_STEPS
            and not any(array[0] for array in self._zeros)
            and all(map(_is_uniform, self.arrays.values()))
        ):
            self._held_at = writes
        return self._lean if self._held_at == writes else self.general


def _fed_by(block: Block, name: str) -> str:
    """The input that fading state needs. The promise holds only for the step that made it."""
    field = block.fields.get(name)
    maker = next(base for base in type(block).__mro__ if "step" in vars(base))
    is_promised = vars(maker).get(name) is field
    return field.fed_by if is_promised and isinstance(field, Fading) else ""


def _is_uniform(array: np.ndarray) -> bool:
    """To the bit. The first few mostly settle the matter, and zeros take only one pass."""
    if array.itemsize > 8:
        return False
    bits = array.view(f"u{array.itemsize}")
    if (bits[:_SAMPLE] != bits[0]).any():
        return False
    return bool(bits.max() == bits[0] and (bits[0] == 0 or bits.min() == bits[0]))
