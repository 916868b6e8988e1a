"""Steady states, worked out from the equations: each layer loses the threshold of 0.1."""

import numpy as np
import pytest

import schemaflow as sf


def field(strengths):
    """Bins are numbered from 1, at the far left."""
    return [strengths.get(n, 0) for n in range(1, 21)]


def active(sim):
    return {
        (name, int(n) + 1): round(float(sim[f"{name}.response"][n]), 3)
        for name in ("approach", "escape", "avoid")
        for n in np.flatnonzero(sim[f"{name}.response"] > 1e-3)
    }


def settled(params=None, **inputs):
    sim = sf.load("lamprey/brain", params=params)
    for name, strengths in inputs.items():
        sim[name] = field(strengths)
    sim.run(3)
    return sim


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("prey", [-7.6, -4.8, -1.3, 1.3, 7.6]),
        ("predator", [1.3, 4.1, 7.6, -7.6, -1.3]),
        ("obstacle", [1.3, 4.1, 7.6, -7.6, -1.3]),
    ],
)
def test_one_stimulus(name, headings):
    sim = sf.load("lamprey/brain")
    for place, heading in zip((1, 5, 10, 11, 20), headings, strict=True):
        sim[name] = field({place: 1})
        sim.run(2)
        assert sim.results == pytest.approx({"speed": 0.7, "heading": heading}, abs=1e-6)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"prey": {5: 1, 15: 1.2}}, {("approach", 15): 1.0}),
        ({"prey": {5: 1}, "predator": {6: 2}}, {("escape", 16): 1.8}),
        ({"prey": {5: 2}, "predator": {6: 1}}, {("approach", 5): 1.8}),
        ({"prey": {5: 1}, "predator": {6: 1}}, {("approach", 5): 0.8, ("escape", 16): 0.8}),
        ({"prey": {5: 1}, "predator": {6: 1.5}, "obstacle": {12: 3}}, {("avoid", 2): 2.8}),
    ],
)
def test_competition(inputs, expected):
    assert active(settled(**inputs)) == expected


@pytest.mark.parametrize(
    ("strength", "expected"),
    [(2, {("approach", 5): 0.8, ("escape", 16): 1.2}), (2.5, {("escape", 16): 2.3})],
)
def test_a_behaviour_under_way_resists(strength, expected):
    sim = settled(prey={5: 1})
    sim["predator"] = field({6: strength})
    sim.run(3)
    assert active(sim) == expected


def test_without_the_gpi_nothing_is_chosen():
    sim = settled({"GPi.lesioned": True}, prey={5: 1}, predator={6: 2})
    assert active(sim) == {("approach", 5): 0.8, ("escape", 16): 1.8}
