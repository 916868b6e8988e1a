import numpy as np
import pytest

import schemaflow as sf


def oscillators(**settings):
    return sf.load({"blocks": {"cpg": {"type": "CPG", **settings}}})


def test_amplitude_is_critically_damped():
    sim = oscillators(n=1, amplitude=2, a=4)
    r = sim.record("cpg.r")
    sim.run(3)
    expected = 2 * (1 - (1 + 2 * r.time) * np.exp(-2 * r.time))
    assert r.values[:, 0] == pytest.approx(expected, abs=3e-3)


def test_chains_return_to_their_lags():
    sim = oscillators(n=8, chains=2, lag=0.7)
    sim["cpg.phase"] = sim["cpg.phase"] + np.random.default_rng(0).uniform(-1, 1, 8)
    sim.run(5)
    turns = np.exp(1j * sim["cpg.phase"]).reshape(2, 4)
    assert np.angle(turns[:, :-1] / turns[:, 1:]) == pytest.approx(np.full((2, 3), 0.7), abs=1e-6)
    assert turns[0] == pytest.approx(-turns[1], abs=1e-6)


def test_a_listed_coupling_locks_as_adler_says():
    coupling = {"source": 0, "target": 1, "weight": 5, "lag": 0.3}
    sim = oscillators(frequency=[1.2, 1], couplings=[coupling])
    sim.run(6)
    leader, follower = sim["cpg.phase"]
    assert (leader - follower) % (2 * np.pi) == pytest.approx(0.3 + np.arcsin(0.4 * np.pi / 5))


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"chains": 2}, "equal chains"), ({"couplings": [{"source": 0, "target": 3}]}, "0 to 2")],
)
def test_bad_networks_are_refused(settings, words):
    with pytest.raises(sf.InputError, match=words):
        oscillators(n=3, **settings)


@pytest.mark.parametrize(
    ("turn", "speed", "degrees_a_second"), [(0, 0.31, 0), (-0.5, 0.26, -17), (1, 0.15, 29)]
)
def test_gaits_match_a_separate_simulation(turn, speed, degrees_a_second):
    sim = sf.load("lamprey/body")
    sim["turn"] = turn
    sim.run(30)
    heading, velocity = sim["centre"][2], sim.record("velocity")
    sim.run(10)
    assert np.hypot(*velocity.values.T).mean() == pytest.approx(speed, abs=0.01)
    assert np.degrees(sim["centre"][2] - heading) / 10 == pytest.approx(degrees_a_second, abs=1)


def test_without_water_it_goes_nowhere_and_keeps_its_angular_momentum():
    dry = {f"swimmer.drag_{part}": 0 for part in ("across", "along", "head")}
    sim = sf.load("lamprey/body", params=dry)
    spine = sim.record("swimmer.spine")
    sim.run(3)
    joints = spine.values @ [1, 1j]
    centres, links = (joints[:, 1:] + joints[:, :-1]) / 2, np.diff(joints)
    assert centres.mean(axis=1) == pytest.approx(-0.6)
    orbit = (centres[:-1].conj() * np.diff(centres, axis=0)).imag
    spin = 0.2**2 / 12 * np.angle(links[1:] / links[:-1])
    assert np.abs((orbit + spin).sum(axis=1)).max() < 0.005 * np.abs(orbit).max()


@pytest.mark.parametrize(("params", "drive"), [({"waves": -0.8}, 1), ({}, 0)])
def test_only_a_wave_towards_the_tail_drives_it_forward(params, drive):
    sim = sf.load("lamprey/body", params=params)
    sim["drive"] = drive
    sim.run(10)
    assert sim["centre"][0] + 0.6 < (-1 if drive else 1e-9)


def test_sonar_ranges_end_on_the_wall():
    sonar = {"type": "PoolSonar", "beams": 4, "fov": "360 deg", "pool": 3, "far": 9}
    sim = sf.load({"blocks": {"sonar": sonar | {"pose": [1, 0.5, 0.3]}}})
    sim.step()
    ends = 1 + 0.5j + sim["sonar.output"] * np.exp(1j * (0.3 + np.radians([135, 45, -45, -135])))
    assert np.abs(ends) == pytest.approx(3)
    assert (sim["sonar.output"] > 0).all()
