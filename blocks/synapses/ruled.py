"""Makes the type of a Synapses block that has rules."""

from collections.abc import Mapping
from copy import copy
from typing import Any, ClassVar

import numpy as np

import schemaflow as sf
from schemaflow.core.block import GRAPH_SETTINGS, RESERVED
from schemaflow.core.conversion import unit_of
from schemaflow.core.equations.arrays import Evaluator
from schemaflow.core.equations.caching import type_for
from schemaflow.core.equations.runtime import functions_from
from schemaflow.core.equations.starting import Given, read_given
from schemaflow.core.fields import ListParam, Scratch
from schemaflow.core.functions import fill
from schemaflow.core.kernels import next_spike
from schemaflow.core.units import factor, unit

from .carrying import _Carrier
from .drawing import numbers
from .file_settings import file_unit
from .grouping import Bulk, BulkState, Groups, Sorter, index_type, sort_within
from .rule_source import ELAPSED, caught_up, lazy_lines, rule_source, side_of
from .rules import SIDES, Rules, read_rules
from .spike_queue import arrival, begin, land_all, settle, take_off
from .traces import shared_by_cell

TEXT = ("equations", "when", "update", "params", "signals", "learned")
MOST_BYTES = 4 * 10**9
_MANY_SYNAPSES, _MOST_BANDS, _SYNAPSES_A_SUM = 20_000, 8, 8


class _Ruled(_Carrier):
    """Each synapse has variables of its own. Those that only decay wait for its next event."""

    sources = Bulk(about="of each synapse")
    by_target = Bulk(about="the synapses, target by target")
    target_starts = sf.Derived(about="where each target's begin among those")
    updated = BulkState(dtype="int64", about="the step for which each synapse's variables hold")
    listed_post = copy(_Carrier.fields["post"])
    _bands = sf.Derived(about="where each band of synapses begins")
    _sums = Scratch(about="what each band adds to the output")
    _part = sf.Part(turns=("alone", "shared", "alone"), about="of the bands")

    own_params = "params"
    _rules: ClassVar[Rules]
    _varied: ClassVar[tuple[str, ...]]
    _shared: ClassVar[Mapping[str, str]]

    def _listed(self) -> tuple[Any, Any]:
        return self.pre, self.listed_post

    def _bytes_each(self) -> int:
        arrays = len(self._rules.states) + len(self._varied) - len(self._shared)
        return 24 + 8 * arrays

    def check(self) -> None:
        super().check()
        for name in (*self._varied, *(f"first_{state}" for state in self._rules.states[1:])):
            self.check_one_each(name)
        if self._expected() * self._bytes_each() > MOST_BYTES:
            raise sf.InputError(f"those synapses' variables take over {MOST_BYTES // 10**9} GB")

    def _set_up_synapses(self, groups: Groups) -> None:
        rules, count = self._rules, groups.others.size
        if "input" not in rules.when and self.lags.any():
            raise sf.ParamError(
                "delays", "are for spikes; to delay a signal, give its wire a `delay`"
            )
        if self.lag_pattern == "varied":
            self.by_lag = sort_within(groups, self.lags)
        self.sources = groups.each(groups.owners, index_type(self.input.size))
        if "post" in rules.when:
            sorter = Sorter(self.targets, self.output.size)
            self.target_starts, self.by_target = sorter.starts, sorter.arranged(numbers, np.uint32)
        weights = self._strengths(groups, float)
        self.w = weights if weights.size == count else np.full(count, weights[0])
        for name in rules.states[1:]:
            if side := self._shared.get(name):
                cells = self.input.size if side == "j" else self.output.size
                setattr(self, name, np.full(cells, getattr(self, f"first_{name}")))
            else:
                setattr(self, name, self._each(f"first_{name}", groups))
        for name in rules.params:
            # Reading each param makes an edit of it wait until all decay is up to date.
            getattr(self, name)
            if name in self._varied:
                setattr(self, f"_each_{name}", self._each(name, groups))
        self.updated = np.zeros(count if lazy_lines(rules, self._shared) else 0, np.int64)
        self._set_up_bands(count)

    def _set_up_bands(self, count: int) -> None:
        """Their number must not depend on that of the threads, since it sets the order of sums."""
        rules, sums = self._rules, self.output.size * bool(self._rules.graded)
        is_shared = not (rules.is_event_driven or rules.draws) and count >= _MANY_SYNAPSES
        most = min(count // (_SYNAPSES_A_SUM * sums + 1), _MOST_BANDS) if is_shared else 0
        bands = 1 << max(most.bit_length() - 1, 0)
        self._bands, self._sums = np.arange(bands + 1) * count // bands, np.zeros((bands, sums))
        self._part = bands, 2 * count * (bands > 1)

    def present_weights(self) -> np.ndarray:
        return self.present("w")

    def present(self, name: str) -> np.ndarray:
        """A variable of each synapse as it is now, and not as it was at its last event."""
        rules = self._rules
        line = next((line for line in lazy_lines(rules, self._shared) if line.name == name), None)
        if line is None:
            return getattr(self, name)[self._elements(name)]
        values = {label: getattr(self, label)[self._elements(label)] for label in rules.states}
        values |= {label: getattr(self, label) for label in rules.params}
        values |= {label: getattr(self, f"_each_{label}") for label in self._varied}
        values[ELAPSED.label] = (self.now - self.updated) * self.dt
        with np.errstate(all="ignore"):
            evaluator = Evaluator(values, {}, "zero", self.time, self.dt)
            return evaluator.of(caught_up(line), {"i": self.targets, "j": self.sources})

    def _elements(self, name: str) -> np.ndarray:
        """Where each synapse finds its value of a variable."""
        side = self._shared.get(name)
        if not side:
            return np.arange(self.targets.size)
        return self.sources if side == "j" else self.targets

    def _same_synapses(self, old: _Carrier) -> np.ndarray:
        order = np.arange(self.targets.size)
        if self.by_lag.size and not old.by_lag.size and old.lag_pattern == "varied":
            # Without rules, the synapses of one pair of cells lie in the order of their delays.
            order = self.starts[self.sources].astype(np.int64) + self.by_lag
        targets = self.targets[order]
        if np.array_equal(old.starts, self.starts) and np.array_equal(old.targets, targets):
            return order
        before, now = _identities(old.starts, old.targets), _identities(self.starts, targets)
        _, old_places, new_places = np.intersect1d(before, now, True, True)
        places = np.full(old.targets.size, -1)
        places[old_places] = order[new_places]
        return places

    def take_over(self, old: _Carrier) -> None:
        """A synapse that remains keeps its variables, and a new one starts afresh."""
        super().take_over(old)
        self.updated = self.now
        if not isinstance(old, _Ruled):
            return
        places = self._same_synapses(old)
        is_rewired = places.size == self.targets.size and (places < 0).any()
        # The engine has copied arrays of equal length, whichever synapses they belong to.
        fresh = self._as_set_up() if is_rewired else self
        for name in set(self._rules.states) & set(old._rules.states):  # noqa: SLF001
            before, now = (str(block.fields[name].unit or "") for block in (old, self))
            ratio = factor(unit(before), unit(now)) or 1
            getattr(self, name)[:] = getattr(fresh, name)
            kept = self._elements(name)[places[places >= 0]]
            getattr(self, name)[kept] = old.present(name)[places >= 0] * float(ratio)

    def _as_set_up(self) -> "_Ruled":
        declared = self.fields.items()
        kept = {
            n: getattr(self, n) for n, f in declared if isinstance(f, sf.Param | sf.In | sf.Out)
        }
        twin = type(self)(kept, self.sizes, self.dt, self.stream_key)
        twin.setup()
        return twin


def add_up(output: np.ndarray, sums: np.ndarray) -> None:
    for band in range(sums.shape[0]):
        for i in range(output.size):
            output[i] += sums[band, i]


def _identities(starts: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each synapse: its source, its target, and which it is of those between the two."""
    sources = np.repeat(np.arange(starts.size - 1), np.diff(starts))
    pairs = sources << 32 | targets
    order = np.argsort(pairs, kind="stable")
    identities = np.empty(pairs.size, [("pair", np.int64), ("repeat", np.int64)])
    identities["pair"] = pairs
    identities["repeat"][order] = np.arange(pairs.size) - np.searchsorted(
        pairs[order], pairs[order]
    )
    return identities


def ruled_type(general: type[sf.Block], params: Mapping[str, Any]) -> type[sf.Block]:
    text = {name: params[name] for name in TEXT} | {"params": list(params["params"])}
    settings = params.get(GRAPH_SETTINGS, {})
    if "w" in settings:
        raise sf.ParamError("w", "starts at `weights`; give it there")
    values = {name: value for name, value in settings.items() if name not in general.fields}
    given = read_given(params["params"], values)
    if written := file_unit(params) or unit_of(settings.get("weights")):
        given = given._replace(units=(*given.units, ("w", str(written))))
    # A file may bring delays of its own.
    is_one_delay = isinstance(params["delays"], float) and params["file"] is None
    return type_for(_block_type, text, general, given, is_one_delay)


def _block_type(
    text: Mapping[str, Any], general: type[sf.Block], given: Given, is_one_delay: bool
) -> type[sf.Block]:
    taken = {*dir(_Ruled), *general.fields, *RESERVED, "sizes", "inputs", "outputs", "learn"}
    rules = read_rules(text, given, taken)
    varied = tuple(name for name in rules.params if dict(given.ranks)[name] != 0)
    learned, units = {"w", *map(str, text["learned"])}, rules.units
    unlike = {name for name, rank in given.ranks if rank != 0}
    shared = shared_by_cell(rules, unlike | learned, is_one_delay)
    members: dict[str, Any] = {"_rules": rules, "_varied": varied, "_shared": shared}
    for name in rules.ports:
        shape = {"j": ("inputs",), "i": ("outputs",), "": ()}[side_of(name)]
        kind = "spikes" if name in SIDES and name in rules.when else None
        members[name] = sf.In(shape=shape, kind=kind, unit=None if kind else units.get(name))
    members["needs_wires"] = ("post",) if "post" in rules.ports else ()
    if rules.learns:
        members["learn"] = sf.In(1.0, about="scales each change of w; 0 stops the learning")
    amount = None if rules.graded else "sum"
    members["output"] = sf.Out(shape="outputs", unit=units.get("output"), amount=amount)
    for name in rules.states:
        members[name] = BulkState(learned=name in learned, unit=units.get(name))
    for name in rules.states[1:]:
        members[f"first_{name}"] = ListParam(0.0, shape=None, unit=units.get(name), formula=True)
    for name in rules.params:
        members[name] = ListParam(shape=None, unit=units.get(name), formula=True)
    members |= {f"_each_{name}": Bulk() for name in varied}
    renamed = {name: f"first_{name}" for name in rules.states[1:]}
    members["renamed_settings"] = renamed | {"post": "listed_post"}
    queueing = (arrival, begin, land_all, settle, take_off)
    helpers = (*queueing, add_up, fill, next_spike, np.int64)
    members |= functions_from(rule_source(rules, varied, shared), *helpers)
    return type(general.__name__, (_Ruled, general), members)
