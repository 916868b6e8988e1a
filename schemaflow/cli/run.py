"""`schemaflow run`."""

import json
import sys
import tempfile
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .options import Debug, GraphName, Seed, Settings, overrides, refuse_bad_output
from .terminal import compile_notice, progress

if TYPE_CHECKING:
    from ..simulation import Simulation

INTERRUPTED = 130


def run(
    graph: GraphName,
    length: Annotated[
        str | None, typer.Option("--for", metavar="TIME", help="Run for this long, as in 2s.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Take this many steps.")
    ] = None,
    settings: Settings = None,
    seed: Seed = None,
    record: Annotated[
        list[str] | None,
        typer.Option(metavar="PORT", help="Keep this port, in place of the graph's."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Stream a recording to HDF5.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a picture of the run.")
    ] = None,
    video: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a film of the run.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object and nothing else.")
    ] = False,
    debug: Debug = False,
) -> None:
    """Run a graph to its `until` or `duration`, and print its results."""
    from ..simulation import load

    if length is not None and steps is not None:
        raise InputError("give --for or --steps, not both")
    _check_outputs(out, plot, video)
    with ExitStack() as stack:
        # What users' blocks print must not get into the JSON.
        stack.enter_context(redirect_stdout(sys.stderr if as_json else sys.stdout))
        with compile_notice():
            sim = load(graph, seed=seed, params=overrides(settings), debug=debug)
        if out is None and (plot or video):
            out = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "run.h5"
        _final_values(sim, record)
        try:
            with ExitStack() as recording:
                if out:
                    recording.enter_context(sim.recording(out, record or None))
                _run_with_progress(sim, length, steps)
        except KeyboardInterrupt:
            print(f"interrupted at {sim.time:g} s, after {sim.steps:,} steps", file=sys.stderr)
            raise typer.Exit(INTERRUPTED) from None
        if out and (plot or video):
            _save_pictures(out, plot, video)
    _report(sim, {} if out else _final_values(sim, record), as_json)


def _check_outputs(out: Path | None, plot: Path | None, video: Path | None) -> None:
    refuse_bad_output(out, (".h5", ".hdf5"))
    if plot or video:
        from ..figures.canvas import PICTURES
        from ..figures.plot import CODECS

        refuse_bad_output(plot, PICTURES)
        refuse_bad_output(video, CODECS)


def _final_values(sim: "Simulation", ports: list[str] | None) -> dict[str, Any]:
    return {port: sim[port] for port in ports or []}


def _run_with_progress(sim: "Simulation", length: str | None, steps: int | None) -> None:
    total = sim._steps_for(length) if steps is None else steps
    with progress("Running") as update:
        if steps is None:
            sim.run(length, between=lambda: update(sim.steps, total))
        else:
            sim.step(steps, between=lambda: update(sim.steps, total))


def _save_pictures(recording: Path, picture: Path | None, video: Path | None) -> None:
    from ..figures.canvas import save
    from ..figures.plot import film, plot
    from ..recording import open_run

    with open_run(recording) as stored:
        if picture:
            save(plot(stored), picture)
        if video:
            with progress("Filming") as update:
                film(stored, video, update)


def _report(sim: "Simulation", ports: dict[str, Any], as_json: bool) -> None:
    import numpy as np

    from ..graph.document import to_plain

    if as_json:
        report = {"results": sim.results, "time": round(sim.time, 12), "steps": sim.steps}
        # JSON has no infinity, so that becomes null.
        print(json.dumps(json.loads(json.dumps(to_plain(report)), parse_constant=lambda _: None)))
        return
    print(f"ran {sim.time:g} s in {sim.steps:,} steps")
    for name, value in (sim.results | ports).items():
        if isinstance(value, np.ndarray):
            value = np.array2string(value, 100, 4, threshold=100, prefix=f"{name}: ")
        elif isinstance(value, bool | float):
            value = str(value).lower() if isinstance(value, bool) else f"{value:.6g}"
        print(f"{name}: {value}")
