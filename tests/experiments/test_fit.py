import math
from pathlib import Path

import pytest

import schemaflow as sf

BOWL = """
params: {x: 0 cm, y: 0, shift: 0, noise: 0}
duration: 1 ms
blocks:
  jitter: {type: Noise, shape: 1}
  a: {type: Constant, value: ($x / 1 cm - 3 - $shift) ^ 2}
  b: {type: Sum, bias: ($y + 1) ^ 2}
  whole: {type: KWinners, k: 1, input: [1, 2, 3, 4, 5, 6]}
  count: {type: Reduce, operation: sum}
wires:
  - jitter[0] -> b: $noise
  - whole -> count
results: {a: a.output, b: b.output, count: count.output, winners: whole.output}
"""


@pytest.fixture
def bowl(write):
    return write("bowl.yaml", BOWL)


def test_it_finds_the_bottom_of_a_bowl_over_conditions(bowl):
    vary = {"x": "0m:0.1m", "y": (-4, 4), "shift": [0, 2]}
    found = sf.fit(bowl, vary, minimize="a + b", candidates=240, workers=1)
    sim = sf.load(bowl, params=found.params)
    assert (sim["x"], sim["y"]) == pytest.approx((4, -1), abs=0.05)
    assert found.best == pytest.approx((1, 1), abs=0.005) and found.start == (18, 18)
    assert len(found.history) <= 240 and found.best.search == min(found.history)


def test_whole_numbers_and_failed_runs(bowl):
    found = sf.fit(bowl, {"whole.k": (-3, 4)}, maximize="count", candidates=40, workers=1)
    assert found.params == {"whole.k": 4} and -math.inf in found.history


def test_it_is_the_same_on_workers_and_after_an_interruption(bowl):
    def fit(**options):
        vary, params = {"y": (-4, 4)}, {"noise": 0.01}
        return sf.fit(bowl, vary, minimize="b", candidates=30, seeds=2, params=params, **options)

    def interrupt(done, total):
        if done == 25:
            raise KeyboardInterrupt

    whole, counts = fit(workers=1), []
    with pytest.raises(KeyboardInterrupt):
        fit(workers=1, out="fit.csv", progress=interrupt)
    rest = fit(workers=2, out="fit.csv", progress=lambda done, total: counts.append(done))
    assert (rest.params, rest.best, rest.history) == (whole.params, whole.best, whole.history)
    assert counts[0] == 25 and set(whole.runs["seed"]) == {0, 1}
    assert whole.best.test != whole.best.search


def test_the_command(bowl, cli):
    options = ("--vary", "y=-4:4", "--candidates", 20, "--workers", 1)
    outcome = cli("fit", bowl, *options, "--minimize", "b", "--plot", "fit.svg")
    assert "  y = -" in outcome.out and "as written  1 " in outcome.out
    assert "best so far" in Path("fit.svg").read_text()
    for words, more in {
        "name one result": (),
        "did you mean 'count'": ("--minimize", "a + cuont"),
        "is an array": ("--minimize", "winners"),
        "low end comes first": ("--minimize", "a", "--vary", "x=2:1"),
        "no candidate could be scored": ("--minimize", "a / 0"),
    }.items():
        assert words in cli("fit", bowl, *options, *more).err
