"""What a second core gains: `python benchmarks/measure_threads.py [NAME ...]`.

One simulation on one thread and one on two take turns, so that the machine's drift falls on both.
Besides the four large workloads there are kinds of work that those lack. Where a virtual
machine's host takes much of a core, there is no second one to gain from.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import run

import schemaflow as sf

ROUNDS, SECONDS_A_TURN = 100, 0.1
TIMING_RULE = {
    "params": {"tau": "20 ms"},
    "equations": ["tau * dx/dt = -x", "tau * dy/dt = -y"],
    "when": {"input": "output += w; x += 1; w -= 1e-4 * y", "post": "y += 1; w += 1e-4 * x"},
}


def load(blocks: dict, *wires: str) -> sf.Simulation:
    return sf.load({"schemaflow": 2, "dt": "0.1 ms", "blocks": blocks, "wires": list(wires)})


def driven(cells: int, **synapses: object) -> sf.Simulation:
    blocks = {
        "sources": {"type": "Poisson", "shape": cells, "rate": "12 Hz"},
        "links": {"type": "Synapses", "weights": "uniform(0, 0.5)", **synapses},
        "cells": {"type": "LIF", "shape": cells, "input": "uniform(0, 14)"},
    }
    answers = ["cells ~> links.post"] if "when" in synapses else []
    return load(blocks, "sources -> links -> cells.excitation", *answers)


def noisy_cells() -> sf.Simulation:
    cells = {"type": "Equations", "shape": 50_000, "equations": "dv/dt = (0.9 - v) / (10 ms) + xi"}
    return load({"cells": cells | {"threshold": "v > 1", "reset": "v = 0"}})


def workload(name: str) -> sf.Simulation:
    return run.WORKLOADS[name]()[0]


CASES: dict[str, Callable[[], sf.Simulation]] = {
    **{name: partial(workload, name) for name in ("brunel", "cobahh", "brain", "reservoir")},
    "noisy": noisy_cells,
    "graded": partial(
        driven, 1000, probability=1, equations=["dg/dt = (input - g) / (5 ms)", "output = w * g"]
    ),
    "delays": partial(driven, 12_000, probability=0.1, delays="uniform(0.5 ms, 2 ms)"),
    "plastic": partial(driven, 10_000, probability=0.1, **TIMING_RULE),
}


def microseconds_a_step(sim: sf.Simulation, steps: int) -> float:
    start = time.perf_counter()
    sim.step(steps)
    return 1e6 * (time.perf_counter() - start) / steps


def stolen_seconds() -> float:
    """Of both cores: the time for which a virtual machine's host ran others. Only Linux tells."""
    totals = Path("/proc/stat")
    return int(totals.read_text().split()[8]) / 100 if totals.exists() else np.nan


def measure(name: str) -> None:
    sims = []
    for threads in ("1", "2"):
        os.environ["SCHEMAFLOW_THREADS"] = threads
        sims.append(CASES[name]())
        sims[-1].step(1000)
    steps = round(1e6 * SECONDS_A_TURN / microseconds_a_step(sims[0], 200))
    start, stolen = time.perf_counter(), stolen_seconds()
    times = np.array([[microseconds_a_step(sim, steps) for sim in sims] for _ in range(ROUNDS)])
    lost = (stolen_seconds() - stolen) / (time.perf_counter() - start)
    one, two = np.median(times, axis=0)
    low, middle, high = np.percentile(times[:, 0] / times[:, 1], [25, 50, 75])
    gains = f"{middle:8.2f}    {low:.2f} to {high:.2f}"
    print(f"{name:10}{one:10.1f}{two:10.1f}{gains}{lost:13.2f}", flush=True)


if __name__ == "__main__":
    print(f"{'µs a step':10}{'one':>10}{'two':>10}{'gain':>8}       quartiles  cores taken")
    for chosen in sys.argv[1:] or CASES:
        measure(chosen)
