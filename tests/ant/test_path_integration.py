import math

import numpy as np
import pytest

import schemaflow as sf

LAYERS = {"tl2": "TL2.output", "cl1": "CL1.output", "tn2": "TN.output", "pontine": "pontine.output"}
PORTS = ("tb1", "memory", "cpu4", "cpu1", "motor")


@pytest.mark.parametrize("name", ["three_legs", "sideslip", "out_and_home"])
def test_matches_the_authors_program(shared_data, name):
    reference = np.load(shared_data / "cx_reference" / f"{name}.npz")
    sim = sf.load("ant/central_complex", params={"noise": 0})
    traces = {key: sim.record(LAYERS.get(key, key)) for key in (*LAYERS, *PORTS)}
    for sim["heading"], sim["velocity"] in zip(
        reference["heading"], reference["velocity"], strict=True
    ):
        sim.step()
    for key, trace in traces.items():
        np.testing.assert_allclose(trace.values, reference[key], rtol=0, atol=1e-9, err_msg=key)


def test_the_closed_loop_matches_the_authors_program(shared_data):
    reference = np.load(shared_data / "cx_reference" / "out_and_home.npz")
    headings, velocities = math.pi / 2 - reference["heading"], reference["velocity"]
    sim = sf.load("ant/homing", params={"noise": 0, "outbound": 0})
    sim.step()
    # The reference's state after its row 251, from which the loop goes on by itself.
    sim["body.motion"] = [0, 0, headings[251], *velocities[251]]
    sim["path.memory"], sim["path.ring"] = reference["memory"][251], reference["tb1"][251]
    sim["path.cx.inhibition.output"] = sim["path.cx.inhibition.weights"] @ reference["tb1"][251]
    sim["path.turn"] = -reference["motor"][251]
    velocity = sim.record("body.velocity")
    sim.step(len(velocities) - 252)
    np.testing.assert_allclose(velocity.values, velocities[252:], rtol=0, atol=1e-9)


def test_a_straight_run_without_the_reference_files():
    sim = sf.load("ant/central_complex", params={"noise": 0})
    sim["velocity"] = 0, 0.6
    sim.step(80)
    assert sim["tb1"][[0, 4]] == pytest.approx([0.009915, 0.929664], abs=1e-6)
    assert sim["memory"][[0, 4]] == pytest.approx([0.555967, 0.475357], abs=1e-6)


def test_it_comes_home(trials):
    found = trials("ant/homing", range(100))
    assert np.sum(np.less(found["closest"], 20)) >= 98
    assert np.mean(found["closest"]) < 4
    assert 1 / np.mean(found["progress"]) == pytest.approx(1.17, abs=0.06)


def test_it_is_lost_without_its_memory(trials):
    assert np.median(trials("ant/homing", range(20), **{"path.gain": 0})["closest"]) > 50


def test_it_homes_again_only_from_the_restored_memory(trials):
    assert np.mean(trials("ant/homing", range(20), trips=2)["closest"]) < 5
    sim = sf.load("ant/homing", seed=0)
    sim.step(1500)
    feeder, memory = sim["body.motion"], sim["path.memory"]
    assert np.hypot(*feeder[:2]) > 100
    sim.step(1500)
    pose = sim.record("body.pose")
    for restored in (False, True):
        sim["body.motion"] = feeder
        if restored:
            sim["path.memory"] = memory
        sim.step(1000)
        assert (np.hypot(*pose.values[-1000:, :2].T).min() < 20) == restored


@pytest.mark.parametrize("column", range(8))
def test_a_goal_alone_steers_to_its_direction(column):
    sim = sf.load("ant/central_complex", params={"noise": 0, "k": 0})
    sim["goal"], heading = 0.3 * (np.eye(8)[column] - 1 / 8), column * math.pi / 4 + 1.2
    for _ in range(300):
        sim["heading"] = heading
        sim.step()
        heading += sim["motor"]
    assert heading == pytest.approx(column * math.pi / 4, abs=0.1)


def test_the_lamprey_swims_home_with_it(write):
    graph = write(
        "swim.yaml",
        """
        blocks:
          body: {graph: lamprey/body}
          path: {graph: ant/parts/path_integration, speed: 0.6 m/s, every: 100 ms}
          trial: {type: HomingTrial, trips: 1, outbound: 30 s, inbound: 90 s}
          steer: {type: Switch, a: 0.05}
        wires:
          - body.centre -> path.pose
          - body.velocity -> path.velocity
          - body.centre -> trial.pose
          - trial.outward -> steer.select
          - path.turn -> steer.b: 0.5
          - steer ~> body.turn
        until: trial.done
        """,
    )
    sim = sf.load(graph)
    sim.run()
    assert sim["trial.closest"][0] < 0.15 * np.hypot(*sim["trial.place"][:2])


def test_a_body_follows_its_equations(block):
    sim = block("PlanarBody", dt=0.001, forward=2, sideways=1, heading="90 deg", tau=0.5)
    sim.run(0.999)
    travelled = 1 - 0.5 * (1 - math.exp(-2))
    assert sim["it.pose"] == pytest.approx([-travelled, 2 * travelled, math.pi / 2], abs=2e-3)
    sim = block("PlanarBody", dt=0.001, forward=1, turn=1.5 * math.pi, drift=[0.5, 0])
    sim.run(0.999)
    radius = 1 / (1.5 * math.pi)
    assert sim["it.pose"] == pytest.approx([0.5 - radius, radius, -math.pi / 2], abs=2e-3)


def test_a_random_curve_is_smooth_and_spans_its_range(block):
    sim = block("RandomCurve", low=2, high=4, interval=50)
    curve = sim.record("it.output")
    sim.step(50_000)
    assert curve.values.mean() == pytest.approx(3, abs=0.06)
    assert 1.75 <= curve.values.min() < 2.05 and 3.95 < curve.values.max() <= 4.25
    assert np.abs(np.diff(curve.values, 2)).max() < 12 / 50**2
