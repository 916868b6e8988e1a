"""A block whose equations are text in the graph."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

import schemaflow as sf
from schemaflow.core.block import GRAPH_FORMAT, GRAPH_SETTINGS, RESERVED
from schemaflow.core.draws import MANY_DRAWS
from schemaflow.core.equations.arrays import Evaluator
from schemaflow.core.equations.caching import type_for
from schemaflow.core.equations.indices import SHAPE, Axes
from schemaflow.core.equations.lines import Line
from schemaflow.core.equations.passing import passed_on
from schemaflow.core.equations.runtime import Extent, functions_from
from schemaflow.core.equations.schedule import METHODS, step_source
from schemaflow.core.equations.source import Source
from schemaflow.core.equations.stability import refuse_fast_decay
from schemaflow.core.equations.starting import Given, read_given
from schemaflow.core.equations.system import System, read_system
from schemaflow.core.equations.terms import Term, constant
from schemaflow.core.fields import Scratch, UnitOf, Variant
from schemaflow.core.formulas import Formula
from schemaflow.core.functions import rescaled_wait
from schemaflow.core.units import factor, unit

MOST_WORK = 2 * 10**9
MOST_SCRATCH = 250_000_000

# The only names of the block's own that a graph can never use for something else.
_TAKEN = {
    *RESERVED,
    *("equations", "inputs", "params", "method", "threshold", "reset", "refractory"),
    *(
        "sizes",
        "spikes",
        "wait",
        "own_params",
        "implies_units",
        "needs_port_name",
        "check_strictly",
    ),
}


class Equations(sf.Block):
    """Any model that you write as text: differential equations and spike rules.

    Each line is `dv/dt = ...`, `tau * dv/dt = ...` or `y = ...`. A variable with a derivative is
    state, and every other is an output; without any, the output is the first variable. Lines may
    use the inputs, the params, `t`, `dt`, values with units, indices and sums as in
    `y[i] = sum(W[i, j] * x[j])`, and the noise `xi`. A `threshold` adds the output `spikes`.
    docs/guide/equations.md describes the language.
    """

    equations = sf.Param([], about="derivatives and formulas, one to a line")
    inputs = sf.Param(["input"], about="the names of the input ports")
    params = sf.Param({}, about="names and values, which become the block's own parameters")
    method = sf.Param(
        "euler",
        choices=tuple(METHODS),
        about="how a step is integrated; exponential suits stiff cells",
    )
    threshold = sf.Param(None, type=str, about="the condition for a spike, such as v > 1")
    reset = sf.Param([], about="what follows a spike, such as v = 0; u += d")
    refractory = sf.Param(
        0.0,
        shape=None,
        unit="s",
        at_least=0,
        formula=True,
        about="how long after a spike the values that `reset` sets afresh are held",
    )
    refractory_while = sf.Param(
        None, type=str, about="a condition that prolongs the refractory period"
    )
    when = sf.Param([], about="for an input, what happens wherever it is not zero")
    update = sf.Param([], about="assignments that run once a step, after the equations")
    learned = sf.Param([], about="the variables that survive from one trial to the next")
    border = sf.Param("zero", choices=("zero", "wrap", "copy"), about="what x[i + 1] is at the end")

    own_params = "params"
    implies_units = True
    wait: np.ndarray
    _system: ClassVar[System]
    _source: ClassVar[Source]
    _border: ClassVar[str]

    @classmethod
    def specialise(cls, params: Mapping[str, Any]) -> type[sf.Block]:
        text = {name: params[name] for name in Equations.fields}
        is_refractory = isinstance(params["refractory"], Formula) or np.any(params["refractory"])
        text |= {"params": list(params["params"]), "refractory": bool(is_refractory)}
        # An older graph may have a name of its own that is by now one of this block's keys.
        own = {*map(str, params["params"]), *map(str, params["inputs"])}
        text |= {name: Equations.fields[name].default for name in own - _TAKEN if name in text}
        settings = params.get(GRAPH_SETTINGS, {})
        values = {name: settings[name] for name in settings if name in own or name not in text}
        given = read_given(params["params"], values)
        return type_for(_block_type, text, given, params.get(GRAPH_FORMAT, 1) > 1)

    def infer(self) -> Mapping[str, Any]:
        """`shape` is also that of the first variable with as many indices."""
        shape, system = self.sizes.get("shape"), self._system
        if "_extent" not in self.fields or not shape:
            return {}
        ranked = (system.axes[name] for name in (*system.states, *system.outputs, *system.inputs))
        fitting = [axes for axes in ranked if len(axes) == len(shape) and SHAPE not in axes]
        if not fitting and (SHAPE,) not in system.axes.values():
            raise sf.ParamError("shape", f"no variable has {len(shape)} indices")
        return dict(zip(fitting[0], shape, strict=True)) if fitting else {}

    def check(self) -> None:
        for line in self._system.lines:
            inner = max(map(self._work, (line.target, *line.terms)))
            if (work := self._count(line.axes) * inner) > MOST_WORK:
                raise line.fault(f"that is {work:.2g} terms a step; the limit is {MOST_WORK:,}")
            self._check_places(line)
        if sum(map(self._count, self._source.scratch.values())) > MOST_SCRATCH:
            raise sf.ParamError("equations", f"their working takes over {MOST_SCRATCH:,} numbers")

    def check_strictly(self) -> None:
        params = {name: self._seen_in_step(name) for name in self._system.params}
        refuse_fast_decay(self._system, self.method, params, self._sizes(), self.dt)

    def _seen_in_step(self, param: str) -> np.ndarray:
        shape, value = [self._count((a,)) for a in self._system.axes[param]], getattr(self, param)
        return np.reshape(value, shape) if np.ndim(value) else np.broadcast_to(value, shape)

    def _sizes(self) -> dict[str, int]:
        return {axis: self._count((axis,)) for axes in self._system.axes.values() for axis in axes}

    def _check_places(self, line: Line) -> None:
        """A subscript that is a plain number must lie within its array."""
        terms = (part for side in (line.target, *line.terms) for part in side.walk())
        for term in (term for term in terms if term.op == "name"):
            for part, axis in zip(term.parts, self._system.axes[term.label], strict=True):
                place, size = constant(part) or 0, self._count((axis,))
                if place % 1 or not -size <= place < size:
                    raise line.fault(f"{term.label} has the places 0 to {size - 1}, not {place:g}")

    def _work(self, term: Term) -> int:
        inner = max(map(self._work, term.parts), default=1)
        return inner * self._count(tuple(axis for _, axis in term.loops))

    def _count(self, axes: Axes) -> int:
        sizes = {**self.sizes, SHAPE: math.prod(self.sizes.get("shape", ())), "1": 1}
        return math.prod(sizes[axis] for axis in axes)

    def setup_bytes(self) -> int:
        return 8 * sum(map(self._count, self._source.scratch.values()))

    def setup(self) -> None:
        system = self._system
        ports = [getattr(self, name) for name in (*system.inputs, *system.states, *system.outputs)]
        for name, axes in self._source.scratch.items():
            dtype = np.result_type(0.0, *ports) if name == "_zero" else float
            setattr(self, name, np.zeros([self._count((axis,)) for axis in axes], dtype))
        work = sum(self._count(line.axes) * self._work(line.value) for line in system.lines) // 4
        if noises := self._source.noises:
            cells = getattr(self, noises[0]).size
            self._keys = np.zeros(len(noises), np.int64)
            self._draws = "many" if cells >= MANY_DRAWS else "few"
            work = work + 10 * cells * len(noises) if self._draws == "many" else 0
        if axis := self._source.shared_axis:
            self._part = self._count((axis,)), work

    def set_first_outputs(self) -> None:
        system = self._system
        values = {name: getattr(self, name) for name in (*system.params, *system.states)}
        evaluator = Evaluator(values, self._sizes(), self._border, self.time, self.dt)
        for line in system.formulas:
            follows = set(line.value.names()) <= set(values) and not line.value.has("draw")
            if follows and line.name in system.outputs and self._work(line.value) < 10**7:
                values[line.name] = result = evaluator.along(line.value, line.axes)
                setattr(self, line.name, np.where(np.isfinite(result), result, 0.0))

    def take_over(self, old: "Equations") -> None:
        for name in set(self._system.states) & set(old._system.states):  # noqa: SLF001
            before, now = (block.fields[name].unit for block in (old, self))
            ratio = factor(unit(str(before)), unit(str(now))) if before and now else None
            if ratio and np.shape(getattr(old, name)) == np.shape(getattr(self, name)):
                setattr(self, name, getattr(old, name) * float(ratio))
        if self._system.fires:
            self.wait = rescaled_wait(self.wait, old.dt / self.dt, 10**18)

    def step(self, dt: float) -> None:
        """Written for each set of equations by `specialise`."""


def _block_type(text: Mapping[str, Any], given: Given, is_strict: bool) -> type[sf.Block]:
    system = read_system(text, given, {*dir(sf.Block), *_TAKEN}, is_strict)
    source = step_source(system, text["method"], text["border"])
    passed = passed_on(system)

    def declared(name: str) -> dict[str, Any]:
        axes, own = system.axes[name], system.units.get(name)
        shape = ... if axes == (SHAPE,) else axes
        return {"shape": shape, "unit": UnitOf(passed[name]) if name in passed else own}

    noisy = _white_noise(system)
    learned = set(map(str, text["learned"]))
    members: dict[str, Any] = {name: sf.In(dtype=..., **declared(name)) for name in system.inputs}
    for name in system.states:
        members[name] = sf.State(dtype=..., learned=name in learned, **declared(name))
    for name in system.outputs:
        members[name] = sf.Out(
            dtype=..., amount="mean" if name in noisy else None, **declared(name)
        )
    for name in system.params:
        has_indices = system.axes[name] not in ((), (SHAPE,))
        members[name] = sf.Param(dtype=... if has_indices else float, **declared(name))
    if system.fires:
        shape = declared("spikes")["shape"]
        members["spikes"] = sf.Out(shape=shape, kind="spikes")
        about = Equations.fields["refractory"].about
        members["refractory"] = sf.Param(0.0, shape=shape, unit="s", at_least=0, about=about)
        members["wait"] = sf.State(shape=shape, dtype="int64", about="refractory steps that remain")
    if given.shape_rank is not None and set(system.axes.values()) - {(), (SHAPE,)}:
        members["_extent"] = Extent(shape=...)
    members |= {name: Scratch() for name in source.scratch}
    members |= functions_from(source.text)
    members |= {"_system": system, "_source": source, "_border": text["border"]}
    members |= {"_keys": Scratch(), "_draws": Variant()} if source.noises else {}
    turns = ("alone", "shared") if source.noises else ("shared",)
    members |= {"_part": sf.Part(turns=turns)} if source.shared_axis else {}
    members["load_warnings"] = system.warnings
    members["needs_port_name"] = bool(system.states and system.outputs) and "output" not in members
    return type("Equations", (Equations,), members, elementwise=source.is_elementwise)


def _white_noise(system: System) -> set[str]:
    """The formulas with `xi` in them, which a slower reader must average."""
    noisy: set[str] = set()
    for line in system.formulas:
        draws = [term.label[0] for term in line.value.walk() if term.op == "draw"]
        if any(kind.startswith("xi") for kind in draws) or noisy & set(line.value.names()):
            noisy.add(line.name)
    return noisy
