"""The table of calls that a graph becomes."""

import ctypes
import time
from collections.abc import Callable, Collection
from contextlib import nullcontext
from typing import Any

import numpy as np

from ..core.block import Block
from ..core.errors import InputError
from ..core.inspection import class_member, names_used
from .cache import entry_point
from .driver import TAP_COLUMNS, Driver
from .linker import exception_at
from .memory import Memory
from .sharing import Balance, Trials
from .slots import DONE, NOT_FINITE, RAISED, address, function_address, lay_out
from .splitting import Call, count_parts, split
from .team import Attend, Together, team_of
from .uniform import Lean

_NATIVE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)
# A Python row needs neither of the entry point's arguments, and is quicker without them.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int32)


class RowFailure(Exception):
    """A row raised `error`, or gave NaN or infinity, in which case that is a FloatingPointError."""

    def __init__(self, owner: Any, error: BaseException) -> None:
        self.owner, self.error = owner, error


class Clock:
    """What the driver shares with blocks and with Python."""

    def __init__(self, dt: float) -> None:
        self.dt = dt
        self.steps = np.array(0)
        self.now, self.started, self.halt = np.array(0.0), np.array(0.0), np.array(0.0)


class Table:
    """Rows in the order in which they run. Each has an owner, to be blamed if it fails."""

    def __init__(self, clock: Clock, memory: Memory | None = None) -> None:
        self.clock, self.memory = clock, memory or Memory()
        self.rows: list[tuple[int, ...]] = []
        self.outputs: list[tuple[int, int]] = []
        self.owners: list[Any] = []
        # The table holds only addresses, so this keeps what lies at them alive.
        self.alive: list[Any] = []
        self.raised: list[BaseException] = []
        self.exception = np.array(0)
        # The rows that run in parts, by number, and the threads that they can keep busy.
        self.shared: dict[int, Together] = {}
        self.helpers, self.team, self.trials = 0, np.array(0), Trials()
        self.balance = Balance(1)
        # Those of them that have a lean step too.
        self._lean: list[tuple[Together, Lean]] = []
        self._writes = 0
        # The rows that `finish` may cut, by number, each with its inputs that have no wires.
        self._large: dict[int, tuple[Call, Collection[str]]] = {}

    def add(
        self,
        work: Block | Callable[[], None],
        owner: Any = None,
        period: int = 1,
        gate: np.ndarray | None = None,
        outputs: tuple[np.ndarray, ...] = (),
        unwired: Collection[str] = (),
    ) -> None:
        """Add a compiled block or a Python function. `outputs` are cleared while `gate` is 0."""
        function, arguments = (
            self._compiled(work, unwired) if isinstance(work, Block) else self._python(work)
        )
        first = len(self.outputs)
        if gate is not None:
            self.outputs += [(address(output), output.nbytes) for output in outputs]
        gate_address = 0 if gate is None else address(gate)
        self.rows.append((function, arguments, period, gate_address, first, len(self.outputs)))
        self.owners.append(owner)

    def _compiled(self, block: Block, unwired: Collection[str] = ()) -> tuple[int, int]:
        _bind_attributes(block)
        slots, words = lay_out(block)
        call = Call(block, entry_point(type(block), slots), slots, words)
        if call.is_large():
            self._large[len(self.rows)] = call, unwired
        row = self.memory.copy(np.array(words))
        self.alive += [row, dict(block.field_values), block]
        return call.function, address(row)

    def _cut_large_rows(self) -> None:
        large, self._large = self._large, {}
        uses_team = any(count_parts(call) > 1 for call, _ in large.values())
        counts = {number: count_parts(call, uses_team) for number, (call, _) in large.items()}
        if counts:
            self.helpers = max(counts.values()) - 1
            self.balance = Balance(self.helpers + 1)
        if uses_team:
            # The team starts with the first run, which should not have to compile.
            _native(Attend(box=0, word=np.zeros(1, np.int64)))
        for number, (call, unwired) in large.items():
            lean = Lean(call, unwired)
            if counts[number] == 1 and not lean.arrays:
                continue
            self.shared[number] = together = self._together(call, counts[number])
            if lean.arrays:
                self._lean.append((together, lean))
            self.rows[number] = (*self._compiled(together), *self.rows[number][2:])

    def _together(self, call: Call, count: int) -> Together:
        whole, first, *later = turns = split(call, count)
        self.alive.append(turns)
        return Together(
            function=call.function,
            turns=[(address(t.records), len(t.records), t.records.strides[0]) for t in turns],
            ticks=self.balance.watch(turns),
            first_part=address(first.records[0, first.part_at :]) if later else 0,
            word=whole.records[0],
            team=self.team,
            own_exception=address(self.exception),
            **dict.fromkeys(("status", "exception"), 0),
        )

    def _python(self, work: Callable[[], None]) -> tuple[int, int]:
        raised = self.raised

        def row() -> int:
            try:
                work()
            except BaseException as error:
                raised.append(error)
                return RAISED
            return DONE

        self.alive.append(callback := _CALLBACK(row))
        return function_address(callback), 0

    def finish(self, taps: np.ndarray | None = None) -> None:
        """Make the driver. Only the taps can be changed after this."""
        self._cut_large_rows()
        self.driver = self.new_driver(taps)
        slots, words = lay_out(self.driver)
        self._row = np.array(words)
        self._row_address = address(self._row)
        self._drive = _NATIVE(entry_point(Driver, slots))

    def new_driver(self, taps: np.ndarray | None = None) -> Driver:
        clock = self.clock
        return Driver(
            rows=np.array(self.rows, np.int64).reshape(-1, 6),
            outputs=np.array(self.outputs, np.int64).reshape(-1, 2),
            taps=np.zeros((0, TAP_COLUMNS), np.int64) if taps is None else taps,
            exception=address(self.exception),
            double=np.zeros(1),
            byte=np.zeros(1, np.uint8),
            seconds=clock.dt,
            steps=clock.steps,
            now=address(clock.now),
            started=address(clock.started),
            halt=address(clock.halt),
            **dict.fromkeys(("end", "until", "until_size", "failed_row", "status"), 0),
        )

    def run(self, steps: int, until: np.ndarray | None = None) -> None:
        """Run with the GIL released, for `steps` or until `until` is not zero."""
        driver = self.driver
        driver.end = driver.steps + steps
        driver.until, driver.until_size = (
            (0, 0) if until is None else (address(until), until.nbytes)
        )
        for row, lean in self._lean:
            row.function = lean.function(steps, self._writes)
        if self.helpers:
            self._drive_with_help()
        else:
            self._drive(self._row_address, None)
        if driver.status:
            failed = self.shared.get(driver.failed_row)
            if (failed or driver).status == NOT_FINITE:
                error: BaseException = FloatingPointError()
            elif self.raised:
                error = self.raised.pop()
            else:
                error = exception_at(failed.exception if failed else int(self.exception))
            raise RowFailure(self.owners[driver.failed_row], error)

    def note_writing(self) -> None:
        """Something other than a step has written to a buffer, perhaps in the midst of a run."""
        self._writes += 1
        for row, lean in self._lean:
            row.function = lean.general

    def _drive_with_help(self) -> None:
        wanted, start = self.trials.wants_team(), self.driver.steps
        with team_of(self.helpers, _native).borrowed() if wanted else nullcontext(0) as team:
            self.team[...], began = team, time.perf_counter()
            self._drive(self._row_address, None)
        self.trials.note(
            bool(team), (time.perf_counter() - began) / max(self.driver.steps - start, 1)
        )
        self.balance.adapt()


def _native(row: Block) -> Callable[[], object]:
    """A row as a function that runs with the GIL released."""
    slots, words = lay_out(row)
    function, arguments = _NATIVE(entry_point(type(row), slots)), np.array(words)
    return lambda: (function(address(arguments), None), row)


def _bind_attributes(block: Block) -> None:
    """Of a block's plain attributes, a compiled step sees `dt` and its class's constants."""
    kind = type(block)
    for name in names_used(kind, "step") & vars(block).keys():
        if name == "dt":
            block.field_values.setdefault(name, np.array(block.dt))
        elif class_member(kind, name) is not None:
            raise InputError(
                f"{kind.__name__} sets self.{name}, but its compiled step would see the class's "
                f"constant; declare `{name} = sf.Derived()`"
            )
