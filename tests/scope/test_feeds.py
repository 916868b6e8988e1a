import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schemaflow as sf
from schemaflow.scope.feeds import BINS, History, RecentEvents, SpikeCounts, Trail
from schemaflow.scope.live import Live


def fill(feed, rows, start, chunk):
    steps = start + np.arange(len(rows))
    for n in range(0, len(rows), chunk):
        feed.take(steps[n : n + chunk], rows[n : n + chunk])
    return steps


@settings(max_examples=40)
@given(
    count=st.integers(1, 6000),
    start=st.integers(0, 10**6),
    chunk=st.integers(50, 7000),
    cells=st.sampled_from([1, 3, 100]),
    span=st.sampled_from([math.inf, 500, 3000]),
    least_width=st.integers(1, 20),
)
def test_each_bin_holds_the_extremes_of_its_steps(count, start, chunk, cells, span, least_width):
    rows = np.random.default_rng(count).normal(size=(count, cells)).astype(np.float32)
    history = History(cells)
    history.set_span(span)
    steps = fill(history, rows, start, chunk)
    first, width, (low, high) = history.binned(least_width)
    assert first <= max(steps[0], steps[-1] - span)
    assert first + len(low) * width > steps[-1]
    # The oldest bin may have lost steps that left the span.
    for n in range(0 if span == math.inf else 1, len(low), 7):
        inside = rows[(steps - first) // width == n]
        assert (low[n] == inside.min(axis=0)).all()
        assert (high[n] == inside.max(axis=0)).all()


def test_a_wide_port_keeps_a_lone_peak():
    rows, history = np.zeros((50, 20_000)), History(20_000)
    rows[31, 12_345] = -4
    fill(history, rows, 0, 16)
    low, high = history.binned().layers
    assert np.argwhere(low).tolist() == [[31, 12_345 // history.band]]
    assert not high.any()


def test_every_spike_is_counted_once():
    spikes = (np.random.default_rng(1).random((5000, 700)) < 0.01).astype(np.uint8)
    counts = SpikeCounts(700)
    fill(counts, spikes, 17, 333)
    assert counts.binned(13).layers.sum() == spikes.sum()


def test_a_shorter_span_keeps_the_recent_past():
    rows, history = np.zeros((100_000, 1)), History(1)
    rows[-50] = 1
    fill(history, rows, 0, 10_000)
    history.set_span(1000)
    _, width, layers = history.binned()
    assert (width, np.nanmax(layers)) == (1, 1)
    assert layers.shape[1] <= BINS


def test_a_trail_is_thinned_but_reaches_both_ends():
    path, trail = np.arange(200_002.0).reshape(-1, 2), Trail()
    fill(trail, path, 0, 3000)
    assert 2000 < len(trail.value) < 5000
    assert (trail.value[[0, -1]] == path[[0, -1]]).all()


def test_only_recent_events_are_kept():
    recent = RecentEvents(span=10)
    fill(recent, np.ones((1000, 4)), 0, 7)
    assert recent.events()[0].tolist() == list(range(990, 1000))


@pytest.mark.parametrize("span", [math.inf, 10_000])
def test_memory_is_flat_over_a_million_steps(sim, span):
    live, history = Live(sim, threaded=False), History(1)
    history.set_span(span)
    live.watch("layer.output", history)
    tracemalloc.start()
    try:
        sim.step(100_000, between=live.poll)
        before = tracemalloc.get_traced_memory()[0]
        sim.step(1_000_000, between=live.poll)
        grown = tracemalloc.get_traced_memory()[0] - before
    finally:
        tracemalloc.stop()
    start, width, layers = history.binned()
    assert start + width * layers.shape[1] > 1_100_000
    assert grown < 100_000


def test_spikes_of_a_slow_block_count_once():
    sim = sf.load({"blocks": {"s": {"type": "Poisson", "shape": 9, "rate": 9, "every": 0.005}}})
    live, counts = Live(sim, threaded=False), SpikeCounts(9)
    live.watch("s.output", counts)
    trace = sim.record("s.output", every=0.005)
    sim.step(1000)
    live.poll()
    assert counts.binned().layers.sum() == np.count_nonzero(trace.values) > 0
