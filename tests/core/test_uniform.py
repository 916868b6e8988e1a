"""Large blocks skip the arrays that hold one value throughout, until someone writes to them."""

import numpy as np
import pytest

import schemaflow as sf
from schemaflow.blocks.neurons.spiking import LIF
from schemaflow.engine import uniform

CELLS, STEPS = 20_001, 60


def advanced(cells, steps):
    """LIF's equations at its defaults, below the threshold."""
    for _ in range(steps):
        ge, gi = cells["ge"] + cells["excitation"], cells["gi"] + cells["inhibition"]
        v = cells["v"] + 0.05 * (-65 - cells["v"] + cells["input"] + ge + gi) + cells["jumps"]
        cells |= {"v": v, "ge": 0.8 * ge, "gi": 0.9 * gi}


@pytest.mark.parametrize("threads", ["1", "2"])
def test_whatever_is_written_between_chunks_counts(threads, monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
    sim = sf.load({"blocks": {"c": {"type": "LIF", "shape": CELLS}}})
    ((_, lean),) = sim._machine.table._lean
    names = ("input", "excitation", "inhibition", "jumps", "ge", "gi", "v")
    cells, last = {name: sim[f"c.{name}"] for name in names}, np.arange(CELLS) == CELLS - 1
    for name, value, is_lean in [
        ("input", 3.0, True),
        ("jumps", 0.01 * last, False),
        ("jumps", 0.01, True),
        ("gi", -2.0 * last, False),
        ("gi", -2.0, False),
        ("gi", 0.0, True),
        ("excitation", 0.1, False),
    ]:
        sim[f"c.{name}"] = cells[name] = np.broadcast_to(value, CELLS)
        writes = sim._machine.table._writes
        assert lean.function(1, writes) == lean.general
        assert (lean.function(STEPS, writes) != lean.general) == is_lean
        sim._machine.advance(STEPS)
        sim.step()
        advanced(cells, STEPS + 1)
        for state in ("v", "ge", "gi"):
            np.testing.assert_allclose(sim[f"c.{state}"], cells[state], rtol=1e-12)


class Leaking(LIF, elementwise=True):
    def step(self, dt):
        for i in range(self.v.size):
            self.gi[i] += self.inhibition[i] + 1


def test_a_step_of_ones_own_does_not_inherit_the_promise_that_state_fades():
    sim = sf.load({"blocks": {"c": {"type": Leaking, "shape": CELLS}}})
    sim._machine.advance(STEPS)
    assert set(sim["c.gi"]) == {STEPS}


def test_what_a_python_block_writes_within_a_chunk_counts():
    class Poker(sf.Block, compiled=False):
        output = sf.Out()

        def step(self, dt):
            if round(self.time / dt) == STEPS - 3:
                sim["c.jumps[7]"] = 3

    sim = sf.load({"blocks": {"poker": {"type": Poker}, "c": {"type": "LIF", "shape": CELLS}}})
    sim._machine.advance(STEPS)
    assert np.flatnonzero(sim["c.v"] > -65).tolist() == [7]


class Pair(sf.Block, elementwise=True):
    a = sf.In(shape=...)
    b = sf.In(shape=...)
    output = sf.Out(shape=...)

    def step(self, dt):
        for each in (self.a, self.b):
            for i in range(each.size):
                self.output[i] += each[i]


def test_a_step_that_needs_whole_arrays_gets_them():
    sim = sf.load({"blocks": {"p": {"type": Pair, "a": np.arange(CELLS), "b": 1}}})
    sim._machine.advance(STEPS)
    np.testing.assert_array_equal(sim["p"], STEPS * (np.arange(CELLS) + 1))


def test_spikes_that_are_one_step_late_are_copied_once():
    blocks = {"p": {"type": "Poisson", "shape": 9}, "s": {"type": "Synapses", "outputs": 2}}
    blocks["s"]["probability"] = 1
    sim = sf.load({"blocks": blocks, "wires": ["p ~> s"]}, debug=True)
    (line,) = sim._machine.wiring.routes.transit.lines.values()
    assert np.shares_memory(line.history, sim._machine.buffer(sim.port("s.input")))


def test_a_write_in_the_midst_of_a_look_is_not_forgotten(monkeypatch):
    sim = sf.load({"blocks": {"c": {"type": "LIF", "shape": CELLS}}})
    ((row, lean),) = sim._machine.table._lean
    with monkeypatch.context() as patch:
        patch.setattr(uniform, "_is_uniform", lambda _: not sim.__setitem__("c.jumps[7]", 0.01))
        sim._machine.advance(STEPS)
    sim._machine.advance(STEPS)
    assert row.function == lean.general and sim["c.v[7]"] > -65
