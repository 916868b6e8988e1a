"""Carries what one graph has learned into another."""

import logging
from collections.abc import Mapping

import networkx as nx
import numpy as np

from ..core.errors import InputError, suggest
from ..engine.machine import Machine
from ..engine.snapshot import Snapshot, learned_buffers, saved_by_block, upgraded
from ..graph.elements import describe_shape

log = logging.getLogger("schemaflow")


def transplant(saved: Snapshot, machine: Machine, rename: Mapping[str, str]) -> list[str]:
    """Copy the learned state that the two share by name, or nothing if any of it does not fit."""
    targets = learned_buffers(machine)
    for old in rename:
        if not any(_is_within(name, old) for name in saved.learned):
            raise InputError(f"it has nothing learned by '{old}'; {suggest(old, saved.learned)}")
    offered = _offered(saved, machine, rename)
    shared = [name for name in offered if name in targets]
    if not shared:
        raise InputError(
            f"it has learned {', '.join(offered) or 'nothing'}, and this graph learns "
            f"{', '.join(targets) or 'nothing'}; pair the blocks with rename={{'old': 'new'}}"
        )
    for name in shared:
        if offered[name].shape != targets[name].shape:
            there, here = (describe_shape(side[name].shape) for side in (offered, targets))
            raise InputError(f"{name} is {there} in the file, and {here} in this graph")
    for name in shared:
        targets[name][...] = offered[name]
    machine.table.note_writing()
    if left := [name for name in offered if name not in targets]:
        log.warning("this graph has no place for the learned %s", ", ".join(left))
    if saved.setup_seed != machine.seed and (drawn := _drawn_upstream(machine, shared)):
        log.warning(
            "%s drew at random with seed %d, but the learning was done with seed %d; "
            "load with that seed, and use reset(keep_learned=True, seed=...) for new noise",
            *(", ".join(drawn), machine.seed, saved.setup_seed),
        )
    return shared


def _offered(saved: Snapshot, machine: Machine, rename: Mapping[str, str]) -> dict[str, np.ndarray]:
    """The learned state by its names in this graph, as the blocks' present versions have it."""
    offered: dict[str, np.ndarray] = {}
    for path, arrays in saved_by_block(saved.learned).items():
        instance = machine.instances.get(_renamed(path, rename))
        if instance:
            now = upgraded(instance, arrays, saved.versions.get(path, 1))
            arrays = {name: now[name] for name in arrays if name in now}
        offered |= {_renamed(f"{path}.{name}", rename): array for name, array in arrays.items()}
    return offered


def _is_within(name: str, prefix: str) -> bool:
    return not prefix or f"{name}.".startswith(f"{prefix}.")


def _renamed(name: str, rename: Mapping[str, str]) -> str:
    old = max((old for old in rename if _is_within(name, old)), key=len, default=None)
    return name if old is None else f"{rename[old]}.{name[len(old) :].lstrip('.')}".strip(".")


def _drawn_upstream(machine: Machine, names: list[str]) -> list[str]:
    """The blocks whose `setup` drew random numbers, and on which the learners depend."""
    flow = nx.DiGraph((w.source.node.path, w.target.node.path) for w in machine.graph.wires)
    flow.add_nodes_from(machine.instances)
    sources = {path for name in names for path in nx.ancestors(flow, name.rpartition(".")[0])}
    return sorted(path for path in sources if machine.instances[path].drew_in_setup)


def learned_part(snapshot: Snapshot) -> Snapshot:
    if not snapshot.learned:
        raise InputError("no block of this graph has learned state")
    return Snapshot(
        snapshot.steps, snapshot.setup_seed, learned=snapshot.learned, versions=snapshot.versions
    )
