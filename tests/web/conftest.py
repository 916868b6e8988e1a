import re
import shutil
import time
from contextlib import ExitStack, closing
from html import unescape

import pytest

for package in ("flask", "waitress"):
    pytest.importorskip(package, reason="the `web` extra is not installed")

from schemaflow.web.app import make_app  # noqa: E402
from schemaflow.web.guard import Guard  # noqa: E402
from schemaflow.web.limits import Limits  # noqa: E402
from schemaflow.web.notebook import Notebook  # noqa: E402

# Blocks in plain Python need no compiler, which keeps these tests quick.
FILES = {
    "parts.py": """
import os
import time
from pathlib import Path

import schemaflow as sf


class Counter(sf.Block, compiled=False):
    output = sf.Out()
    rate = sf.Param(1.0, unit="Hz", at_most=500)
    noise = sf.Param(0.0)
    nap = sf.Param(0.0)
    mishap = sf.Param("none", choices=("none", "raise", "die", "setup"))

    def setup(self):
        if self.mishap == "setup":
            raise ValueError("no <power>")

    def step(self, dt):
        time.sleep(self.nap)
        if self.mishap == "raise" and self.time > 0.045:
            raise ValueError("a fuse blew")
        if self.mishap == "die":
            os._exit(7)
        self.output += self.rate * dt + self.noise * self.rng.normal()


class Twice(sf.Block, compiled=False):
    input = sf.In()
    output = sf.Out()

    def step(self, dt):
        self.output = 2 * self.input


class Reader(sf.Block, compiled=False):
    output = sf.Out()
    file = sf.Param(None, type=Path)
    address = sf.Param(None, type=str)

    def step(self, dt):
        self.output = float(self.file.read_text()) if self.file else -1
""",
    "count.yaml": """
about: Counts <i>up</i>.
imports: [parts.py]
params:
  rate: {default: 10 Hz, at_least: 0, about: how fast}
  noise: 0
  nap: 0
  mishap: {default: none, choices: [none, raise, die, setup]}
dt: 10 ms
duration: 1 s
blocks:
  counter: {type: Counter, rate: $rate, noise: $noise, nap: $nap, mishap: $mishap}
results: {total: counter.output}
record: [counter.output]
""",
    "double.yaml": """
imports: [parts.py]
params: {stored: null}
dt: 10 ms
duration: 1 s
blocks:
  source: {type: Replay, file: $stored, port: counter.output}
  twice: {type: Twice}
wires: [source -> twice]
results: {total: twice.output}
record: [twice.output]
""",
}


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


class Visitor:
    """Someone who has opened the printed address, and asks as their browser would."""

    def __init__(self, folder, **limits):
        self.notebook, self.guard = Notebook(folder, Limits(**limits)), Guard("127.0.0.1")
        self.client = make_app(self.notebook, self.guard).test_client()
        self.notebook.jobs.resume()
        self.client.get(f"/static/icon.svg?token={self.guard.token}").close()

    def get(self, address, **query):
        return self.client.get(address, query_string=query, buffered=True)

    def post(self, address, **form):
        return self.client.post(address, data=form, headers={"Origin": "http://localhost"})

    def text(self, address, **query):
        words = re.sub(r"<[^>]*>", " ", self.get(address, **query).text)
        return " ".join(unescape(words).split())

    def submit(self, address, /, seed="", length="", **params):
        fields = {f"param.{name}": value for name, value in params.items()}
        return self.post(address, seed=seed, length=length, **fields)

    def problems(self, graph, **fields):
        return self.submit(f"/check/{graph}", **fields).json["problems"]

    def start(self, graph, **fields):
        response = self.submit(f"/graph/{graph}", **fields)
        assert response.status_code == 303, response.text
        return response.location.removeprefix("/job/")

    def wait(self, name):
        wait_until(lambda: name not in self.get("/progress").json)
        return name

    def wait_for_steps(self, name):
        wait_until(lambda: self.get("/progress").json[name][0])
        return name

    def run(self, graph, **fields):
        return self.wait(self.start(graph, **fields))

    def again(self, name):
        response = self.post(f"/again/{name}")
        assert response.status_code == 303, response.text
        return self.wait(response.location.removeprefix("/job/"))

    def listed(self, **query):
        return re.findall(r'name="run" value="([^"]*)"', self.get("/", **query).text)

    def close(self):
        self.notebook.close()


@pytest.fixture
def folder(tmp_path):
    (root := tmp_path / "lab").mkdir()
    for name, text in FILES.items():
        (root / name).write_text(text)
    return root


@pytest.fixture
def visit(folder):
    """Open a notebook on the folder, with other limits if given."""
    with ExitStack() as stack:
        yield lambda **limits: stack.enter_context(closing(Visitor(folder, **limits)))


@pytest.fixture
def lab(visit):
    return visit()


@pytest.fixture
def record(folder, cli):
    """Make a run on the command line."""

    def run(name, *arguments, graph="count.yaml"):
        outcome = cli("run", folder / graph, "--out", folder / name, *arguments)
        assert outcome.code == 0, outcome.err
        return name

    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no chromium on PATH")
    flags = "gpu quic background-networking component-update sync"
    arguments = ["--no-first-run", *(f"--disable-{flag}" for flag in flags.split())]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=arguments)
