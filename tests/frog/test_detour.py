"""The frog against the chapter's experiments, and against a reference implementation's runs."""

import itertools

import numpy as np
import pytest
import yaml

import schemaflow as sf
from schemaflow.graph.catalogue import shipped

STARTS = list(itertools.product((15, 18, 22, 25), range(-4, 5)))
CLEAN, BUMPED = {"caught": True, "bumps": 0}, {"caught": True, "bumps": 3}


def trial(graph="frog/detour", **params):
    sim = sf.load(graph, params=params)
    path = sim.record("world.position")
    sim.run()
    return sim, path.values


def crossing(path):
    return path[np.argmax(path[:, 1] >= 0), 0]


def without(*starts):
    graph = yaml.load(shipped()["frog/detour"].read_text(), yaml.BaseLoader)
    graph["blocks"]["world"]["graph"] = "frog/parts/world"
    for section in ("wires", "support"):
        texts = [line if isinstance(line, str) else next(iter(line)) for line in graph[section]]
        graph[section] = [
            line
            for line, text in zip(graph[section], texts, strict=True)
            if not text.startswith(starts)
        ]
    return graph


def test_the_experiments_from_every_start():
    for distance, offset in STARTS:
        start = {"distance": distance, "offset": offset}
        assert trial(barrier=10, **start)[0].results == CLEAN
        sim, path = trial(barrier=20, opening=3, **start)
        assert (sim.results, crossing(path)) == (CLEAN, 0)
        sim, _ = trial(barrier=20, learning=True, **start)
        assert sim.results == BUMPED
        sim["offset"] = -offset
        sim.reset(keep_learned=True)
        sim.run()
        assert sim.results == CLEAN


def test_the_reference_run():
    sim = sf.load("frog/detour")
    path, contact = sim.record("world.position"), sim.record("world.contact")
    sim.run()
    # The world carries out a cycle's move at the start of the next, so row n shows cycle n.
    assert [(n, path.values[n, 0]) for n in np.flatnonzero(contact.values)] == [
        (39, 1),
        (46, 3),
        (53, 7),
    ]
    assert (crossing(path.values), sim.steps - 1, sim["learned_field.distance"]) == (13, 78, 13)


@pytest.mark.parametrize(
    ("barrier", "expected"),
    [
        (10, [0.303, -0.014, 0.249, -0.118, 0.258, 0.490, 0.411, 0.186, 0.135, 0.096]),
        (20, [0.000, 0.289, -0.054, 0.185, -0.393, -0.191, -0.589, -0.162, 0.119, 0.096]),
    ],
)
def test_the_reference_heading_map(barrier, expected):
    sim = sf.load("frog/detour", params={"barrier": barrier, "offset": 0})
    sim.step()
    np.testing.assert_allclose(
        sim["MHM"][30:][[0, 1, 2, 3, 6, 7, 8, 11, 12, 13]], expected, atol=6e-4
    )


def test_nothing_is_learned_with_learning_off_or_after_a_full_reset():
    for learning, keep in ((False, True), (True, False)):
        sim, _ = trial(learning=learning)
        sim.reset(keep_learned=keep)
        sim.run()
        assert sim.results == BUMPED


def test_without_prey_the_frog_stays_still():
    sim, path = trial(prey=False)
    assert (path == (1, -20)).all()
    assert sim.results == {"caught": False, "bumps": 0}


def test_an_opening_narrower_than_the_body_is_not_taken():
    assert abs(crossing(trial(opening=2)[1])) > 10


def test_a_mirrored_world_gives_the_mirrored_path():
    for offset in (0, 3):
        np.testing.assert_array_equal(
            trial(offset=offset)[1] * (-1, 1), trial(offset=-offset, side="left")[1]
        )


def test_without_support_from_tactile_it_pushes_at_one_spot_for_ever():
    sim, path = trial(without("Tactile ->"))
    assert not sim.results["caught"]
    assert sim.results["bumps"] > 50
    assert (path[60:] == (1, -1)).all()


def test_without_th10_it_walks_into_even_the_short_fence():
    assert trial(without("TH10 ->"), barrier=10)[0].results == BUMPED


@pytest.mark.parametrize(("wire", "bumps"), [("bump_field -> MHM", 1), ("tuning -> fence", 3)])
def test_without_the_bump_field_or_the_tuning_it_gets_round_but_learns_nothing(wire, bumps):
    sim, _ = trial(without(wire))
    assert sim.results == {"caught": True, "bumps": bumps}
    assert sim["learned_field.strength"] == 0
