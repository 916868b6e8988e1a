import numpy as np
import pytest

import schemaflow as sf


@pytest.fixture
def drive():
    """Run one block, and return the history of a port. `feed` plays rows into its inputs."""

    def run(kind, steps=1, port="output", feed=None, dt=0.001, seed=0, **settings):
        feed = feed or {}
        tables = {
            f"feed_{name}": {"type": "Table", "values": np.array(rows)}
            for name, rows in feed.items()
        }
        wires = [f"feed_{name} -> it.{name}" for name in feed]
        sim = sf.load(
            {"dt": dt, "blocks": {"it": {"type": kind, **settings}, **tables}, "wires": wires},
            seed=seed,
        )
        trace = sim.record(f"it.{port}")
        sim.step(max([steps, *map(len, feed.values())]))
        return trace.values

    return run
