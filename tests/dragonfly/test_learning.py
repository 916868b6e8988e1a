import numpy as np
import pytest

import schemaflow as sf


def neuron(times, cells, **settings):
    blocks = {
        "input": {"type": "SpikeTimes", "times": times, "cells": cells},
        "it": {"type": "PatternNeurons", "outputs": 1, **settings},
    }
    return sf.load({"blocks": blocks, "wires": ["input -> it", "input.age -> it.age"]})


def test_a_bump_starts_within_the_step_and_peaks_at_the_weight():
    sim = neuron([0.0003], [0], initial=0.5)
    potential = sim.record("it.potential[0]")
    sim.run(0.03)
    since = potential.time - 0.0003
    expected = 0.5 * 2.1165 * (np.exp(-since / 0.01) - np.exp(-since / 0.0025))
    np.testing.assert_allclose(potential.values, expected, rtol=1e-4)


def test_only_the_nearest_spikes_pair():
    times = [0.0012, 0.0034, 0.0101, 0.0205, 0.0255]
    sim = neuron(times, [0, 0, 1, 0, 0], initial=[[0.1, 0.9]], threshold=0.8)
    spikes = sim.record("it.output[0]")
    sim.run(0.05)
    (fired,) = spikes.time[spikes.values > 0]
    gain, loss = np.exp((0.0034 - fired) / 0.0168), 0.85 * np.exp((fired - 0.0205) / 0.0337)
    assert sim["it.weights"][0, 0] == pytest.approx(0.1 + (gain - loss) / 32)


def test_a_hidden_pattern_repeats_but_does_not_show_in_the_rate():
    sim = sf.load("dragonfly/masquelier", params={"input.trains": 400})
    spikes, showing = sim.record("input.output"), sim.record("input.showing[0]")
    sim.run(20)
    slots, shown = spikes.values.reshape(-1, 50, 400), showing.values[::50] > 0
    assert shown.mean() == pytest.approx(0.25, abs=0.05)
    assert not (shown[1:] & shown[:-1]).any()
    assert [1000 * slots[s].mean() for s in (shown, ~shown)] == pytest.approx([63, 63], abs=4)
    assert slots[shown].mean(axis=0).std() > 2 * slots[~shown].mean(axis=0).std()


def test_the_score_counts_hits_false_alarms_and_latency():
    blocks = {
        "spikes": {"type": "SpikeTimes", "times": [0.0035, 0.0045, 0.015, 0.0455, 0.055]},
        "shown": {"type": "Pulse", "width": "10 ms", "period": "20 ms"},
        "it": {"type": "DetectionScore", "patterns": 1},
    }
    sim = sf.load({"blocks": blocks, "wires": ["spikes -> it", "shown -> it.showing"]})
    sim.run(0.08)
    scores = [sim[f"it.{name}"].item() for name in ("hit_rate", "false_alarms", "latency")]
    assert scores == pytest.approx([0.5, 2, 0.005])


def test_a_neuron_finds_the_pattern_only_by_learning():
    sim = sf.load("dragonfly/masquelier", seed=7, params={"score.start": 25})
    sim.run(35)
    assert sim.results["hit_rate"] > 0.98
    assert sim.results["false_alarms"] == 0
    sim = sf.load("dragonfly/masquelier", seed=7, params={"score.start": 1, "learn": False})
    sim.run(2)
    assert sim.results["false_alarms"] > 20


def test_rivals_take_different_patterns():
    sim = sf.load("dragonfly/masquelier", params={"count": 6, "patterns": 2, "score.start": 45})
    sim.run(55)
    good = (sim.results["hit_rate"] > 0.9) & (sim.results["false_alarms"] < 10)
    assert good.any(axis=0).all()
    assert good.sum(axis=1).max() == 1


@pytest.mark.parametrize("dopamine", [2, 0, -2])
@pytest.mark.parametrize(("post", "pairing"), [(0.015, 1), (0.005, -1.05)])
def test_dopamine_turns_a_pairing_into_a_change(dopamine, post, pairing):
    blocks = {
        "pre": {"type": "SpikeTimes", "times": [0.01]},
        "post": {"type": "SpikeTimes", "times": [post]},
        "it": {"type": "DopamineSTDP", "dopamine": dopamine, "rate": 1},
    }
    sim = sf.load({"dt": 1e-4, "blocks": blocks, "wires": ["pre -> it", "post ~> it.post"]})
    sim.run(0.3)
    expected = dopamine * pairing * np.exp(-5 / 20) * 0.02
    assert sim["it.weights"].item() - 0.25 == pytest.approx(expected, rel=0.01)


def test_a_shuffle_keeps_the_values_and_loses_their_order():
    blocks = {"noise": {"type": "Noise", "tau": 0.01}, "it": {"type": "TimeShuffle", "window": 0.5}}
    sim = sf.load({"blocks": blocks, "wires": ["noise -> it"]})
    given, got = sim.record("noise.output"), sim.record("it.output")
    sim.run(10)
    assert sorted([*got.values, *sim["it.pool"]]) == sorted([*given.values, *[0] * 500])
    assert abs(np.corrcoef(given.values, got.values)[0, 1]) < 0.1
