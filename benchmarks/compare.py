"""Run schemaflow beside its peers, one process and one thread at a time, and print a table.

The peers live in a virtual environment of their own, `.venv-peers`, made on first use. They need
gcc, g++, make and cmake. Their compiled code is kept there too, so only the first run is long.
The exit status is 1 if schemaflow fails or gives a wrong checksum.

To run one peer by itself, activate that environment and use, for example:

    PYTHONPATH=benchmarks python benchmarks/peers/with_nengo.py ring
"""

import argparse
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import PEERS_VENV, cache_folder, run_name
from workloads import STEPS

BENCHMARKS = Path(__file__).resolve().parent
REQUIREMENTS = BENCHMARKS / "peers" / "requirements.txt"
RAW_RESULTS = BENCHMARKS.parent / "output" / "bench.jsonl"
PEERS_PYTHON = PEERS_VENV / "bin" / "python"

FRAMEWORKS = {"nengo": "Nengo", "brian2": "Brian2", "annarchy": "ANNarchy"}
COMPILING = {"brian2", "annarchy", "c"}
# How many times faster than the fastest framework schemaflow aims to be.
TARGETS = {"ring": 1.2, "wta": 3, "field": 10, "cuba": 1.5, "mushroom": 3, "loop": 3}
TIMEOUT_S = 1800  # ANNarchy compiles ring for many minutes on a busy machine


@dataclass
class Result:
    """One process's line of JSON, or the reason why it does not count."""

    peer: str
    workload: str
    start: str  # "cold" or "warm"
    fields: dict[str, Any]
    error: str = ""

    @property
    def us_per_step(self) -> float:
        return math.inf if self.error else self.fields["us_per_step"]


@dataclass
class Row:
    """Everything measured on one workload. `best` is keyed by peer, and by mode too for C."""

    workload: str
    best: dict[str, Result]
    our_cold: Result | None = None


def find_python() -> str:
    """Return a Python for the peers, 3.12 or later if there is one: the newest need that."""
    candidates = [sys.executable, "python3.12", "python3.13", "python3.14"]
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates += sorted(map(str, pyenv.glob("versions/3.1[2-9]*/bin/python")))
    # Ask each one, since a pyenv shim is on the PATH even when it cannot run.
    probe = "import ensurepip, sys; sys.exit(sys.version_info < (3, 12))"
    for python in filter(shutil.which, candidates):
        if subprocess.run([python, "-c", probe], capture_output=True).returncode == 0:
            return python
    return sys.executable


def install_peers(python: str | None) -> None:
    """Make the peers' environment, unless it already satisfies the current requirements."""
    installed = PEERS_VENV / REQUIREMENTS.name
    if not PEERS_PYTHON.exists():
        subprocess.run([python or find_python(), "-m", "venv", "--clear", PEERS_VENV], check=True)
    if installed.exists() and installed.read_text() == REQUIREMENTS.read_text():
        return
    print(f"Installing the peers in {PEERS_VENV.name}", file=sys.stderr)
    pip = [PEERS_PYTHON, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    subprocess.run([*pip, "install", "--upgrade", "-r", REQUIREMENTS], check=True)
    shutil.copy(REQUIREMENTS, installed)


def peer_versions() -> str:
    code = (
        "import importlib.metadata as m, platform, sys;"
        "print(*(f'{name} {m.version(name)}' for name in sys.argv[1:]),"
        " f'Python {platform.python_version()}', sep=', ')"
    )
    command = [str(PEERS_PYTHON), "-c", code, *FRAMEWORKS.values(), "numpy"]
    return subprocess.run(command, capture_output=True, text=True).stdout.strip() or "unknown"


def modes(peer: str, workload: str) -> list[str]:
    """Return the modes worth running: those that can be the peer's best on this workload."""
    if peer == "brian2":
        return ["cython" if workload == "loop" else "standalone"]
    return ["strict", "fast"] if peer == "c" else [""]


def tolerance(peer: str, workload: str) -> float:
    """Return the relative error allowed in a checksum."""
    if (peer, workload) == ("nengo", "cuba"):
        return 0.03  # another integrator, so other spikes at about the same rate
    return 1e-6 if workload == "field" else 1e-9  # field rounds in float32


def execute(command: list[str], variables: dict[str, str]) -> tuple[dict[str, Any], str]:
    """Run a benchmark script. Return its line of JSON, or else the end of its error output."""
    environment = os.environ | {"SCHEMAFLOW_THREADS": "1"} | variables
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=TIMEOUT_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return {}, str(error)
    lines = [line for line in done.stdout.splitlines() if line.startswith('{"peer"')]
    if done.returncode == 0 and lines:
        return json.loads(lines[-1]), ""
    tail = (done.stderr.strip() or done.stdout.strip()).splitlines()[-8:]
    return {}, "\n".join([f"no result, exit status {done.returncode}", *tail])


def record(result: Result, reference: Result | None) -> Result:
    """Check a result against numpy's, report it and append it to the raw results."""
    if reference and not reference.error and not result.error:
        found, expected = result.fields["checksum"], reference.fields["checksum"]
        if not math.isclose(found, expected, rel_tol=tolerance(result.peer, result.workload)):
            steps = result.fields["steps"]
            result.error = f"checksum {found!r} after {steps} steps, but numpy gives {expected!r}"
    line = {"start": result.start, "peer": result.peer, "workload": result.workload}
    line |= result.fields | ({"error": result.error} if result.error else {})
    with RAW_RESULTS.open("a") as file:
        print(json.dumps(line), file=file)
    outcome = "failed" if result.error else f"{figure(result.us_per_step)} µs a step"
    print(f"{result.workload:9}{result.peer:18} {result.start}  {outcome}", file=sys.stderr)
    return result


def run_peer(peer: str, mode: str, workload: str, *arguments: str) -> Result:
    name = run_name(peer, mode)
    cache = cache_folder(name, workload)
    # Without this mark, what an interrupted build left behind would pass for a warm cache.
    finished = cache / "finished"
    cold = peer in COMPILING and not finished.exists()
    if cold:
        shutil.rmtree(cache, ignore_errors=True)
    script = BENCHMARKS / "peers" / f"with_{peer}.py"
    # ANNarchy builds against whichever `python` it finds on the PATH.
    path = f"{PEERS_PYTHON.parent}{os.pathsep}{os.environ['PATH']}"
    fields, error = execute(
        [str(PEERS_PYTHON), str(script), workload, "--mode", mode, *arguments],
        {"PATH": path, "PYTHONPATH": str(BENCHMARKS), "VIRTUAL_ENV": str(PEERS_VENV)},
    )
    if cold and not error:
        finished.touch()
    return Result(name, workload, "cold" if cold else "warm", fields, error)


def run_ours(cache: str, start: str, workload: str, *arguments: str) -> Result:
    command = [sys.executable, str(BENCHMARKS / "run.py"), workload, *arguments]
    return Result("schemaflow", workload, start, *execute(command, {"SCHEMAFLOW_CACHE": cache}))


def fastest(results: list[Result]) -> Result:
    """Return the fastest of repeated runs, unless one failed: luck must not hide a failure."""
    return min(results, key=lambda result: (not result.error, result.us_per_step))


def measure(workload: str, peers: list[str], repeats: int) -> Row:
    reference = record(run_peer("numpy", "", workload), None)
    row = Row(workload, {"numpy": reference})
    runs: dict[str, list[Result]] = {}
    with tempfile.TemporaryDirectory(prefix="schemaflow-bench-") as cache:
        if "schemaflow" in peers:
            row.our_cold = record(run_ours(cache, "cold", workload), reference)
        # Everyone takes turns, so that a slow spell of the machine does not fall on one alone.
        for _ in range(repeats):
            if "schemaflow" in peers:
                warm = record(run_ours(cache, "warm", workload), reference)
                runs.setdefault("schemaflow", []).append(warm)
            for peer in [*FRAMEWORKS, "c"]:
                for mode in modes(peer, workload) if peer in peers else []:
                    result = record(run_peer(peer, mode, workload), reference)
                    runs.setdefault(run_name(peer, mode) if peer == "c" else peer, []).append(
                        result
                    )
        # wta settles early, so only a short run shows a wrong delay.
        if "schemaflow" in peers and workload == "wta":
            early = record(run_peer("numpy", "", workload, "--steps", "30"), None)
            short = record(run_ours(cache, "warm", workload, "--steps", "30"), early)
            runs["schemaflow"] += [short] if short.error else []
    row.best |= {name: fastest(results) for name, results in runs.items()}
    return row


def figure(value: float) -> str:
    """Return three significant digits, without an exponent."""
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def cell(result: Result | None, field: str) -> str:
    if result is None:
        return "-"
    return "failed" if result.error else figure(result.fields[field])


def factor(row: Row) -> str:
    """Return how many times faster schemaflow is than the fastest framework that ran."""
    ours = row.best.get("schemaflow")
    rivals = [row.best[peer] for peer in FRAMEWORKS if peer in row.best]
    to_beat = min((rival.us_per_step for rival in rivals), default=math.inf)
    if ours is None or ours.error or to_beat == math.inf:
        return "-"
    ratio = to_beat / ours.us_per_step
    notes = ["below target"] if ratio < TARGETS[row.workload] else []
    if sum(not rival.error for rival in rivals) < len(FRAMEWORKS):
        notes.append("not all peers")
    return figure(ratio) + (f" ({', '.join(notes)})" if notes else "")


def first_result(result: Result | None) -> str:
    compiled = result and not result.error and result.start == "cold"
    return cell(result, "first_result_s") + (" (cold)" if compiled else "")


def table(rows: list[Row]) -> str:
    timed = {"schemaflow": "schemaflow", **FRAMEWORKS, "c-strict": "C", "c-fast": "C fast-math"}
    header = ["Workload", *(f"{title}, µs" for title in timed.values()), "Factor", "Target"]
    header += ["Our cold start, s", "Our warm start, s"]
    header += [f"{title} start, s" for title in FRAMEWORKS.values()]
    lines = [header, ["---"] + ["---:"] * (len(header) - 1)]
    for row in rows:
        lines.append(
            [
                row.workload,
                *(cell(row.best.get(peer), "us_per_step") for peer in timed),
                factor(row),
                figure(TARGETS[row.workload]),
                cell(row.our_cold, "first_result_s"),
                cell(row.best.get("schemaflow"), "first_result_s"),
                *(first_result(row.best.get(peer)) for peer in FRAMEWORKS),
            ]
        )
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    everyone = ["schemaflow", *FRAMEWORKS, "c"]
    add = parser.add_argument
    add("--workloads", nargs="+", choices=list(STEPS), default=list(STEPS), help="default: all")
    add("--peers", nargs="+", choices=everyone, default=everyone, help="default: all")
    add("--cold", action="store_true", help="first empty the caches of the chosen runs")
    add("--repeats", type=int, default=1, metavar="N", help="keep the fastest of N processes")
    add("--python", help="the Python from which to make .venv-peers, if that is missing")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error(f"--repeats must be at least 1, got {args.repeats}")
    return args


def main() -> int:
    args = parse_arguments()
    try:
        install_peers(args.python)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not install the peers: {error}\nRemove {PEERS_VENV} and try --python.")
    if args.cold:
        for workload, peer in itertools.product(args.workloads, args.peers):
            for mode in modes(peer, workload):
                shutil.rmtree(cache_folder(run_name(peer, mode), workload), ignore_errors=True)
    RAW_RESULTS.parent.mkdir(exist_ok=True)
    RAW_RESULTS.write_text("")

    rows = [measure(workload, args.peers, args.repeats) for workload in args.workloads]
    print(table(rows))
    print("\nµs: one step, on one thread. Factor: the fastest framework's step divided by ours.")
    print("Start: from the first import to the first result; warm for a peer unless marked.")
    print(f"Peers: {peer_versions()}.")
    results = [result for row in rows for result in (row.our_cold, *row.best.values()) if result]
    failures = [result for result in results if result.error]
    for failure in failures:
        print(f"\n{failure.peer} failed on {failure.workload} ({failure.start}):\n")
        print(textwrap.indent(failure.error, "    "))
    # Without numpy's result nothing was checked, so its failure counts as ours.
    return int(any(failure.peer in ("schemaflow", "numpy") for failure in failures))


if __name__ == "__main__":
    sys.exit(main())
