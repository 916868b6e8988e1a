"""The workload brain in use: against real time, recorded, rewired as it runs, and made larger.

Times are by the clock on the wall, on one thread unless `--threads` says otherwise. Ten times the
size needs many GB of memory. The exit status is 1 if a check fails.
"""

import harness

# isort: split
import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import run

import schemaflow as sf

SETTLING_STEPS = 1000  # the rate is steady after these
PIECE_SECONDS = 0.1


class Costs(NamedTuple):
    build_s: float
    us_per_step: float
    peak_mb: float
    rate: float


def seconds_for(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def spikes_so_far(sim: sf.Simulation) -> int:
    return round(sim["count"][0])


def pace(sim: sf.Simulation, seconds: float) -> str:
    """In pieces, so that one wait for the disk shows apart from the cost of the steps."""
    pieces = [seconds_for(sim.run, PIECE_SECONDS) for _ in range(round(seconds / PIECE_SECONDS))]
    usual = np.median(pieces)
    return f"{PIECE_SECONDS / usual:.2f} times real time, longest stall {max(pieces) - usual:.1f} s"


def real_time(sim: sf.Simulation, seconds: float) -> None:
    print(f"brain, not recorded: {pace(sim, seconds)}")
    before = spikes_so_far(sim)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spikes.h5"
        with sim.recording(path, "cells.output"):
            print(f"with every spike recorded to a file: {pace(sim, seconds)}")
        megabytes = path.stat().st_size / 1e6
        kept = count_recorded(path)
    print(f"  {kept:,} spikes; {megabytes:.1f} MB, with the network and its state")
    if kept != spikes_so_far(sim) - before:
        sys.exit(f"the graph counted {spikes_so_far(sim) - before:,} spikes")


def count_recorded(path: Path) -> int:
    trace = sf.open_run(path)["cells.output"]
    return sum(np.count_nonzero(trace[row : row + 500]) for row in range(0, len(trace.time), 500))


def pause_for(sim: sf.Simulation, edit: Callable[[], object]) -> float:
    """Return the seconds from making an edit inside a run until that run has stepped on."""
    moments: list[float] = []

    def between() -> None:
        moments.append(time.perf_counter())
        if len(moments) == 1:
            edit()

    sim.step(SETTLING_STEPS, between=between)
    return moments[1] - moments[0]


def rewiring(sim: sf.Simulation) -> None:
    stimulus, loop = "stimulus -> cells.jumps[:1000]", "synapses -> cells.excitation"
    weaker = 0.9 * sim["synapses.weights"]
    edits: dict[str, Callable[[], object]] = {
        "no edit": lambda: None,
        "adding a stimulus to 1,000 cells": lambda: sim.add_block(
            "stimulus", type="Poisson", shape=1000, rate=100, wires=[{stimulus: 10}]
        ),
        "removing it": lambda: sim.remove_block("stimulus"),
        "cutting the wire from the synapses": lambda: sim.remove_wire(loop),
        "putting it back": lambda: sim.add_wire(loop),
        "setting all 15 million weights": lambda: sim.__setitem__("synapses.weights", weaker),
    }
    rates = []
    for what, edit in edits.items():
        before, began = spikes_so_far(sim), sim.time
        pause = pause_for(sim, edit)
        rates.append((spikes_so_far(sim) - before) / sim["cells.v"].size / (sim.time - began))
        print(f"while it runs, {what}: a pause of {pause:.3f} s, then {rates[-1]:.2f} Hz")
    if rates[1] < 1.2 * rates[0]:
        sys.exit("the stimulus did not reach the cells")


def costs(scale: int) -> Costs:
    start = time.perf_counter()
    sim, rate = run.brain(scale)
    sim.step()
    build_s = time.perf_counter() - start
    sim.step(SETTLING_STEPS)
    step_s = min(seconds_for(sim.step, 500) for _ in range(3)) / 500
    return Costs(build_s, 1e6 * step_s, harness.peak_megabytes() or np.nan, rate())


def growth(scale: int) -> None:
    """Half the scale shows how a step grows once the state has outgrown the processor's cache."""
    scales = sorted({1, scale // 2, scale})
    # A process for each size, so that each has its own peak of memory.
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        pool.submit(costs, 1).result()  # fills the cache, since compiling is no part of building
        found = list(pool.map(costs, scales))
    titles = "seconds to draw and build", "µs a step", "peak MB, data included", "rate in Hz"
    print(f"{'brain, times its size':28}", *(f"{each:10}" for each in scales), f"{'ratio':>8}")
    for title, *row in zip(titles, *found, strict=True):
        print(f"{title:28}", *(f"{each:10,.2f}" for each in row), f"{row[-1] / row[0]:8.1f}")
    if not 0.9 < found[-1].rate / found[0].rate < 1.1:
        sys.exit("the larger network fires at another rate, so its work did not grow in proportion")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, parents=[harness.THREADS_OPTION])
    parser.add_argument("--scale", type=int, default=10, help="of the larger one; 1 leaves it out")
    parser.add_argument("--seconds", type=float, default=5.0, help="of the model's time to record")
    options = parser.parse_args()
    # The larger one comes first, as a new process inherits its parent's peak of memory.
    if options.scale > 1:
        growth(options.scale)
    sim, _ = run.brain()
    sim.step(SETTLING_STEPS)
    real_time(sim, options.seconds)
    rewiring(sim)


if __name__ == "__main__":
    main()
