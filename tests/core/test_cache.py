"""The cache of compiled steps, as seen from separate processes."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import schemaflow as sf
from schemaflow.core.inspection import fingerprint
from schemaflow.engine import cache
from schemaflow.graph.catalogue import shipped

RUN = ("-m", "schemaflow", "run", "g.yaml", "--steps", 1, "--json")
BLOCK = """
    import helpers
    import schemaflow as sf
    class Mine(sf.Block):
        output = sf.Out()
        def step(self, dt):
            self.output = helpers.scaled(2.0)
"""


@pytest.fixture
def project(write):
    write("mine.py", BLOCK)
    write("helpers.py", "SCALE = 3\ndef scaled(x): return SCALE * x")
    return write("g.yaml", "imports: [mine.py]\nblocks: {it: {type: Mine}}\nresults: {y: it}")


def test_edits_to_a_helper_or_a_constant_are_seen(project, write, python):
    sim = sf.load(project)
    assert json.loads(python(*RUN).out)["results"] == {"y": 6}
    for text, expected in (
        ("SCALE = 4\ndef scaled(x): return SCALE * x", 8),
        ("SCALE = 4\ndef scaled(x): return SCALE - x", 2),
    ):
        write("helpers.py", text)
        sim.reload()
        sim.step()
        assert sim["y"] == expected
    assert json.loads(python(*RUN).out)["results"] == {"y": 2}


def test_rewiring_compiles_nothing_and_imports_neither_numba_nor_qt(write, python):
    sf.load("frog/detour")
    text = shipped()["frog/detour"].read_text().replace("parts/world.yaml", "frog/parts/world")
    write(
        "g.yaml",
        text.replace(
            "- TH10 -> SoAvoid", "- TH10 -> SoAvoid: {gain: 2, delay: 2 s}\n  - T5_2[3] ~> MHM[::2]"
        ),
    )
    script = "import sys, schemaflow as sf; sf.load('g.yaml').run()\n"
    script += "print({'numba', 'PySide6'} & set(sys.modules))"
    assert python("-c", script).out == "set()\n"


@pytest.mark.long
def test_processes_that_start_together_share_a_cache_and_mend_damage(project, tmp_path, python):
    sf.load(project)
    folder = tmp_path / "cache"
    shutil.copytree(cache.folder(), folder, ignore=shutil.ignore_patterns("tmp*"))
    (tmp_path / "helpers.py").write_text("def scaled(x): return x + 0.125")
    before = set(folder.iterdir())
    command = [sys.executable, *map(str, RUN)]
    environment = os.environ | {"SCHEMAFLOW_CACHE": str(folder)}
    runs = [
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        for _ in range(3)
    ]
    assert [json.loads(run.communicate()[0])["results"] for run in runs] == [{"y": 2.125}] * 3
    (new,) = set(folder.iterdir()) - before
    new.write_bytes(new.read_bytes()[:-100])
    again = python(*RUN, SCHEMAFLOW_CACHE=folder)
    assert "Compiling" in again.err
    assert json.loads(again.out)["results"] == {"y": 2.125}


def test_a_cache_that_cannot_be_written_costs_only_a_warning(project, write, cli, monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_CACHE", str(project / "under-a-file"))
    # Two types, which no other test has compiled.
    write("helpers.py", "def scaled(x): return x + 0.75")
    write("other.py", BLOCK.replace("Mine", "Other"))
    blocks = "blocks: {it: {type: Mine}, other: {type: Other}}"
    write("g.yaml", f"imports: [mine.py, other.py]\n{blocks}\nresults: {{y: it, z: other}}")
    outcome = cli(*RUN[2:])
    assert json.loads(outcome.out)["results"] == {"y": 2.75, "z": 2.75}
    assert outcome.err.count("set SCHEMAFLOW_CACHE") == 1


def test_another_package_registers_blocks_through_an_entry_point(write, python, tmp_path):
    block = BLOCK.replace("import helpers", "").replace("helpers.scaled(2.0)", "5")
    write("site/theirs.py", block.replace("sf.Block", "sf.Block, compiled=False"))
    write("site/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1")
    write(
        "site/theirs-1.dist-info/entry_points.txt", "[schemaflow.blocks]\nall = theirs\nbad = gone"
    )
    write("g.yaml", "blocks: {it: {type: Mine}}\nresults: {y: it}")
    outcome = python(*RUN, PYTHONPATH=tmp_path / "site")
    assert json.loads(outcome.out)["results"] == {"y": 5}
    assert "cannot load the blocks of gone" in outcome.err


@pytest.mark.parametrize(
    "helper",
    [
        "@numba.vectorize\ndef f(x):\n    return %s * x",
        "@numba.guvectorize('(n)->(n)')\ndef f(x, y):\n    y[0] = %s",
        "@numba.cfunc('f8(f8)')\ndef f(x):\n    return %s * x",
        "@numba.experimental.jitclass([])\nclass f:\n    def __init__(self):\n        x = %s",
    ],
    ids=["vectorize", "guvectorize", "cfunc", "jitclass"],
)
def test_an_edit_inside_numbas_other_decorators_is_noticed(helper):
    def digest(factor):
        names = {"__name__": "mine", "sf": sf}
        block = "class B(sf.Block):\n    def step(self, dt):\n        f(1.0)"
        exec(f"import numba.experimental\n{helper % factor}\n{block}", names)
        return fingerprint(names["B"])

    assert digest(2.5) == digest(2.5) != digest(30.5)


CREWED = """
import json, logging, sys, schemaflow as sf
from schemaflow.engine import crew
sys.executable = sys.argv[1] or sys.executable
here = []
sys.path.append(crew.Path("notes"))
log = logging.getLogger("schemaflow")
log.setLevel("INFO")
log.addFilter(lambda record: here.append(record.compiling))
compile_here = crew._compile
def slowly(job):
    # However busy the machine is, the other process gets its share.
    while not sys.argv[1] and not list(crew.Path("cache").glob("*.step")):
        crew.time.sleep(0.05)
    compile_here(job)
crew._compile = slowly
class Outer(sf.Block):
    output = sf.Out()
    def python_step(self):
        blocks = {"c": {"type": "Constant", "value": 2}, "i": {"type": "Integrator"}}
        inner = sf.load({"blocks": blocks, "wires": ["c -> i"]})
        inner.step(500)
        return lambda dt: setattr(self, "output", inner["i"])
    def step(self, dt):
        pass
sim = sf.load({"blocks": {"o": {"type": Outer}}})
sim.step()
print(json.dumps([sim["o"], len(here), len(list(crew.Path("cache").glob("*.step")))]))
"""


@pytest.mark.parametrize("other", ["", "no folder/python"])
def test_another_process_shares_the_compiling_if_it_can(other, write, python, monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_CACHE", "cache")
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "2")
    total, here, stored = json.loads(python(write("crewed.py", CREWED), other).out)
    assert total == pytest.approx(1)
    assert here == stored if other else here < stored
