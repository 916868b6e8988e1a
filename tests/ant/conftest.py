import pytest

import schemaflow as sf


@pytest.fixture
def block():
    """A graph of one block, named `it`, after its first step."""

    def make(kind, dt=1, **settings):
        sim = sf.load({"dt": dt, "blocks": {"it": {"type": kind, **settings}}})
        sim.step()
        return sim

    return make


@pytest.fixture
def trials():
    """Each result of a graph, as a list over seeds."""

    def run(graph, seeds, **params):
        sim, rows = sf.load(graph, params=params), []
        for seed in seeds:
            sim.reset(seed=seed)
            sim.run()
            rows.append(sim.results)
        return {name: [row[name] for row in rows] for name in rows[0]}

    return run
