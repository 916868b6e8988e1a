"""Agents made of other animals' parts, on seeds that they were not tuned on."""

import numpy as np

import schemaflow as sf


def trials(graph, seeds, **params):
    sim = sf.load(graph, params=params)
    for seed in seeds:
        sim.reset(seed=seed)
        sim.run()
        yield sim.results


def test_the_ant_rounds_the_ball_only_with_the_frogs_repulsion():
    for results in trials("hybrid/detouring_ant", range(100, 105)):
        assert results["reached"]
        assert results["clearance"] > 0.3
    for results in trials("hybrid/detouring_ant", range(100, 103), repulsion=0):
        assert results["clearance"] < 0.2


def test_the_lamprey_breaks_off_to_flee_and_still_comes_home():
    sim = sf.load("hybrid/homing_lamprey", seed=200)
    fleeing, homing = (sim.record(f"{name}.asserted", every=0.1) for name in ("flee", "home"))
    sim.run()
    assert sim["home.asserted"]
    assert sim.results["home"]
    assert sim.results["nearest_predator"] > 1.8
    assert fleeing.values.any()
    assert np.mean(homing.values[fleeing.values > 0]) < 0.1


def test_blind_it_swims_past_the_predator_and_without_path_memory_it_is_lost():
    (blind,) = trials("hybrid/homing_lamprey", [200], **{"eyes.lesioned": True})
    assert blind["home"]
    assert blind["nearest_predator"] < 1.5
    (lost,) = trials("hybrid/homing_lamprey", [200], **{"eyes.lesioned": True, "path.gain": 0})
    assert not lost["home"]
