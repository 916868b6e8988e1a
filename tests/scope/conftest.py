import time
from pathlib import Path

import pytest

import schemaflow as sf

SMALL = """
params: {level: 1}
duration: 100 ms
blocks:
  drive: {type: Constant, value: $level}
  layer: {type: Leaky, tau: 20 ms}
  see: {type: Constant, value: 1, schema: {tau: 10 ms}}
  snap: {type: Constant, value: 1, schema: {tau: 10 ms}}
wires:
  - drive -> layer
  - drive -> see.evidence
support:
  - see -> snap: 1
views:
  - layer.output
"""


@pytest.fixture
def zoo():
    return Path(__file__).with_name("zoo.yaml")


@pytest.fixture
def small(write):
    return write("small.yaml", SMALL)


@pytest.fixture
def sim(small):
    return sf.load(small)


@pytest.fixture
def scope(qtbot):
    """Opens windows that do not block, and closes them after the test."""
    from schemaflow.scope import open_scope

    windows = []

    def open_window(subject, *ports, **options):
        windows.append(open_scope(subject, *ports, block=False, **options))
        windows[-1].process_events()
        return windows[-1]

    yield open_window
    for window in windows:
        window.close()


@pytest.fixture
def live_until():
    """Keeps a window alive, as a prompt would, for a few frames and until a condition holds."""

    def live(window, condition=lambda: True):
        deadline, frames = time.monotonic() + 60, window.frames + 2
        while window.frames < frames or not condition():
            assert time.monotonic() < deadline, "the window never got there"
            window.process_events()
            time.sleep(0.002)

    return live
