"""Writes the `step` of an `Equations` block, with as few loops as its assignments allow.

Within a loop the user's x is the local variable v_x. Names that begin with _ are the step's own:
they get an array only if they must outlive a loop.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import InputError
from .indices import SHAPE, Axes
from .python import Writer
from .terms import ONE, Term, constant, element

MOST_CHARACTERS = 1_000_000

_BORDERS = {"wrap": "wrapped", "copy": "clamped"}
_FILLS = {"rand": "fill_uniform({})", "randn": "fill_normal({}, 1.0)"}
_ZERO = "self._zero.dtype.type(0)"


class Assignment(NamedTuple):
    """target = value along `axes`, wherever the guard is not zero."""

    target: Term
    value: Term
    axes: Axes
    guard: Term = ONE

    @property
    def is_draw(self) -> bool:
        """Whether it is one of the draws that hold throughout a step."""
        return self.value.op == "draw" and self.target.label.startswith(("_rand", "_xi"))


class Source(NamedTuple):
    """The text of `step`, and the arrays that it needs for its working.

    Threads can share the step if it `is_elementwise`, or else along its `shared_axis`. Its `noises`
    are the arrays that it fills from `_keys` if `_draws` is "many".
    """

    text: str
    scratch: dict[str, Axes]
    is_elementwise: bool
    shared_axis: str | None
    noises: tuple[str, ...]


@dataclass
class _Loop:
    """What is `loaded` or `written` is at the loop's own element, and what is `remote` is not."""

    axes: Axes
    body: list[Assignment] = field(default_factory=list)
    loaded: dict[str, None] = field(default_factory=dict)
    written: dict[str, None] = field(default_factory=dict)
    remote: set[str] = field(default_factory=set)
    # It writes elsewhere than at its own element, so nothing else can share it.
    scatters: bool = False


def write_step(work: Sequence[Assignment], axes: Mapping[str, Axes], border: str) -> Source:
    if sum(each.value.count for each in work) > MOST_CHARACTERS // 10:
        raise InputError("these equations are too much for one block; split them among several")
    writer = _StepWriter(axes, border)
    loops = list(writer.loops(work))
    outliving = {label for loop in loops for label in (*loop.loaded, *loop.remote)}
    noise = loops.pop(0) if _begins_with_noise(loops) else None
    noises = tuple(noise.written) if noise else ()
    kept = sorted({*outliving, *noises})
    scratch = {label: axes[label] for label in kept if label[0] == "_" and axes[label]}
    terms = [term for each in work for term in each.value.walk()]
    is_one_loop = len(loops) == 1 and not loops[0].scatters and bool(loops[0].axes)
    can_be_cut = is_one_loop and not any(each.value.has("draw") for each in loops[0].body)
    is_flat = set(axes.values()) == {(SHAPE,)}
    is_plain = not any(term.op in ("size", "reduce", "draw") for term in terms)
    is_elementwise = can_be_cut and is_flat and is_plain
    writer.is_cut = can_be_cut and not is_elementwise
    with writer.within("def step(self, dt)"):
        writer.write(*(f"v_{n} = 0.0" for n in sorted(outliving) if n[0] == "_" and not axes[n]))
        if noise:
            writer.noise(noise, scratch)
        for loop in loops:
            writer.loop(loop, scratch)
    if "self._zero" in (text := writer.text()):
        scratch["_zero"] = ("1",)
    shared_axis = loops[0].axes[0] if writer.is_cut else None
    return Source(text, scratch, is_elementwise, shared_axis, noises)


def _begins_with_noise(loops: list[_Loop]) -> bool:
    """Whether the first loop draws for the elements of one axis, and the second is along that."""
    if len(loops) < 2 or not loops[0].body[0].is_draw:
        return False
    drawn, second = loops[0].written, loops[1]
    is_read_in_place = second.axes == loops[0].axes and second.remote.isdisjoint(drawn)
    return len(second.axes) == 1 and is_read_in_place


class _StepWriter(Writer):
    def __init__(self, axes: Mapping[str, Axes], border: str) -> None:
        super().__init__()
        self.axes, self.border = axes, border
        self.current, self.is_cut = _Loop(()), False
        self.sizes = {
            axis: f"self.{label}.shape[{position}]"
            for label, own in reversed(list(axes.items()))
            for position, axis in enumerate(own)
            if label[0] != "_"
        }

    def is_local(self, term: Term, axes: Axes) -> bool:
        return self.axes[term.label] == axes and term == element(term.label, len(axes))

    def loops(self, work: Sequence[Assignment]) -> Iterator[_Loop]:
        loop = None
        for each in work:
            sides = (each.value, each.guard, *each.target.parts)
            reads = [term for side in sides for term in side.walk() if term.op == "name"]
            scatters = not self.is_local(each.target, each.axes)
            reads += [each.target] if each.guard != ONE or scatters else []
            remote = {term.label for term in reads if not self.is_local(term, each.axes)}
            if loop is None or not _can_join(loop, each, remote, scatters):
                yield from [loop] if loop else []
                loop = _Loop(each.axes, scatters=scatters)
            local = [term.label for term in reads if self.is_local(term, each.axes)]
            loop.loaded |= {label: None for label in local if label not in loop.written}
            loop.remote |= remote
            loop.written |= {} if scatters else {each.target.label: None}
            loop.body.append(each)
        yield from [loop] if loop else []

    def loop(self, loop: _Loop, scratch: Mapping[str, Axes]) -> None:
        self.current = loop
        place = f"[{', '.join(f'i{n}' for n in range(len(loop.axes)))}]" if loop.axes else ""

        def in_memory(labels: Mapping[str, None]) -> list[str]:
            return [label for label in labels if label[0] != "_" or label in scratch]

        with self.within(*(self.header(f"i{n}", axis) for n, axis in enumerate(loop.axes))):
            for label in in_memory(loop.loaded):
                self.write(f"v_{label} = {_as_float(label, f'self.{label}{place}')}")
            for each in loop.body:
                with self.within(*[] if each.guard == ONE else [f"if {self.value(each.guard)}"]):
                    self.assign(each)
            self.write(*(f"self.{label}{place} = v_{label}" for label in in_memory(loop.written)))

    def noise(self, loop: _Loop, scratch: Mapping[str, Axes]) -> None:
        """Few elements draw one at a time, and many all at once, each thread for its own."""
        whole = f"0, {self.sizes[loop.axes[0]]}"
        ends = "self._part[0], self._part[1]" if self.is_cut else whole
        with self.within('if self._draws == "many"'):
            with self.within(*["if has_turn(self._part, 0)"] * self.is_cut):
                self.write("draw_keys(self._keys, self.rng)")
            for n, each in enumerate(loop.body):
                fill = _FILLS.get(each.value.label[0], "fill_normal({}, 1 / math.sqrt(dt))")
                self.write(fill.format(f"self.{each.target.label}, self._keys[{n}], {ends}"))
        with self.within("else"):
            self.loop(loop, scratch)

    def header(self, index: str, axis: str) -> str:
        if self.is_cut and index == "i0":
            # The masks show that the index is never negative, which spares a test on each use.
            return "for i0 in range(self._part[0] & 0xFFFFFFFF, self._part[1] & 0xFFFFFFFF)"
        return f"for {index} in range({self.sizes[axis]})"

    def assign(self, each: Assignment) -> None:
        value = self.value(each.value)
        if not self.current.scatters:
            self.write(f"v_{each.target.label} = {value}")
            return
        place, inside = self.place(each.target)
        with self.within(*[f"if {inside}"] if inside else []):
            self.write(f"{place} = {value}")

    def leaf(self, term: Term) -> str:
        match term.op:
            case "index":
                return f"float({term.label})"
            case "size":
                return f"float({' * '.join(self.sizes[axis] for axis in term.label)})"
            case "reduce":
                return self.reduction(term)
        if self.is_local(term, self.current.axes) or (term.label[0] == "_" and not term.parts):
            return f"v_{term.label}"
        place, inside = self.place(term)
        return _as_float(term.label, f"({place} if {inside} else 0.0)" if inside else place)

    def place(self, term: Term) -> tuple[str, str]:
        """An element of an array, and the test that it lies inside, if it might not."""
        subscripts, tests = [], []
        for position, part in enumerate(term.parts):
            size = f"self.{term.label}.shape[{position}]"
            if part.op == "index":
                subscripts.append(part.label)
                continue
            place = _whole_number(part) or f"whole({self.value(part)})"
            if (constant(part) or 0) < 0:
                place = f"{size} + {place}"
            if self.border in _BORDERS:
                subscripts.append(self.local(f"{_BORDERS[self.border]}({place}, {size})"))
            else:
                subscripts.append(self.local(place))
                tests.append(f"0 <= {subscripts[-1]} < {size}")
        brackets = f"[{', '.join(subscripts)}]" if subscripts else ""
        return f"self.{term.label}{brackets}", " and ".join(tests)

    def reduction(self, term: Term) -> str:
        kind, body = term.label, term.parts[0]
        is_sum, beats = kind in ("sum", "mean"), "<" if kind.endswith("min") else ">"
        # A sum of float32 stays in float32, where twice as many fit a vector.
        total = self.local(_ZERO if is_sum else "inf" if beats == "<" else "-inf")
        winner = self.local("0.0") if kind.startswith("arg") else total
        with self.within(*(self.header(*loop) for loop in term.loops)):
            if is_sum and body.op == "*":
                factors = ", ".join(map(self.value, body.parts))
                self.write(f"{total} = add_product({total}, {factors})")
            elif is_sum:
                self.write(f"{total} = add({total}, {self.value(body)})")
            else:
                value = self.local(self.value(body))
                # NaN wins, so that it is noticed.
                with self.within(f"if {value} {beats} {total} or {value} != {value}"):
                    self.write(f"{total} = {value}")
                    self.write(*[f"{winner} = float({term.loops[0][0]})"] * (winner != total))
        count = " * ".join(self.sizes[axis] for _, axis in term.loops)
        return f"({total} / ({count}))" if kind == "mean" else winner


def _can_join(loop: _Loop, each: Assignment, remote: set[str], scatters: bool) -> bool:
    is_alike = (loop.axes, loop.body[-1].is_draw) == (each.axes, each.is_draw)
    if scatters or loop.scatters or not is_alike:
        return False
    return remote.isdisjoint(loop.written) and each.target.label not in loop.remote


def _as_float(label: str, text: str) -> str:
    return f"float({text})" if label == "spikes" else text


def _whole_number(term: Term) -> str | None:
    """A subscript such as i + 1 in integers, if it needs no others."""
    if term.op == "index" or (term.op == "number" and type(term.label) is int):
        return str(term.label) if term.op == "index" or term.label < 2**31 else None
    if term.op not in ("+", "-", "neg"):
        return None
    parts = [_whole_number(part) for part in term.parts]
    if None in parts:
        return None
    return f"(-{parts[0]})" if term.op == "neg" else f"({parts[0]} {term.op} {parts[1]})"
