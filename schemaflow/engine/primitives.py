"""Operations on raw addresses, for the engine's own rows. The compiler supplies their code.

`like` is any array: its dtype says what lies at the address.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Primitive:
    name: str

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.name} exists only in compiled code")


load = Primitive("load")  # (address, like) -> number
store = Primitive("store")  # (address, like, number)
copy_bytes = Primitive("copy_bytes")  # (target, source, count)
clear_bytes = Primitive("clear_bytes")  # (target, count)
lines_differ = Primitive("lines_differ")  # (address, address) -> whether their next 64 bytes do
all_finite = Primitive("all_finite")  # (address, count, like) -> bool
call = Primitive("call")  # (function, row, address for an exception) -> status
flush_denormals = Primitive("flush_denormals")  # () -> the processor's mode before
restore_mode = Primitive("restore_mode")  # (mode)


# For whole numbers that several threads share. Each orders the memory accesses around it.
shared_load = Primitive("shared_load")  # (address) -> number
shared_store = Primitive("shared_store")  # (address, number)
shared_swap = Primitive("shared_swap")  # (address, expected, new) -> whether it was as expected
clock_ticks = Primitive("clock_ticks")  # () -> a count that all cores share, or 0
relax = Primitive("relax")  # (), in a loop that waits
