import cv2
import numpy as np
import pytest
from scipy.special import ndtr

import schemaflow as sf
from schemaflow.graph.catalogue import shipped_folder


def block(**settings):
    sim = sf.load({"blocks": {"it": settings}})
    sim.step()
    return sim["it.output"]


@pytest.mark.parametrize("diameter", [0.4, 2, 9])
def test_a_disc_darkens_its_own_area_about_its_own_centre(diameter):
    at = [[3.3, -1.6]]
    dark = 1 - block(type="Sprites", shape=[20, 30], input=1, pitch=1, width=diameter, at=at)
    assert dark.sum() == pytest.approx(np.pi * diameter**2 / 4, rel=0.02)
    centre = [np.average(axis, weights=dark) for axis in np.indices(dark.shape)]
    assert centre == pytest.approx([9.5 + 1.6, 14.5 + 3.3], abs=0.25)


def test_targets_fly_straight_bounce_and_keep_their_speed():
    params = {"count": 2, "targets.wander": [0, 2], "targets.start": 0, "targets.heading": 0}
    sim = sf.load("dragonfly/animation", params=params)
    trace = sim.record("targets.output")
    sim.run(0.5)
    straight, wandering = np.degrees(trace.values).transpose(1, 0, 2)
    np.testing.assert_allclose(straight[:, 0], 32 - abs(100 * trace.time - 32), atol=1e-6)
    assert abs(straight[:, 1]).max() < 1e-9 < 1 < abs(wandering[:, 1]).max() <= 24
    assert np.median(np.hypot(*np.diff(wandering, axis=0).T)) == pytest.approx(0.1)


def test_the_film_is_in_colour_and_only_it_shows_the_focal_point():
    params = {"colour": [0, 0.25, 1], "size": 6, "speed": 0, "clutter": 0, "zoom": 2}
    sim = sf.load("dragonfly/animation", params=params | {"targets.start": np.radians([[10, 5]])})
    sim.step()
    assert sim["film.output"][38, 84] == pytest.approx([0, 0.25, 1])
    assert sim["film.output"][48, 64] == pytest.approx([1, 0, 0], abs=0.01)
    assert sim["output"][[19, 24], [42, 32]] == pytest.approx([0.25, 0.5])


def test_a_picture_slides_to_the_right_and_wraps(tmp_path):
    picture = np.random.default_rng(0).integers(256, size=(48, 64, 3), dtype=np.uint8)
    cv2.imwrite(str(path := tmp_path / "picture.png"), picture)
    sim = sf.load("dragonfly/animation", params={"picture": path, "slide": 100})
    sim.run(0.05)
    expected = np.roll(picture[..., 1], 5, axis=1) / 255
    np.testing.assert_allclose(sim["backdrop.output"], expected, atol=1e-5)


def test_tiles_sum_and_repeat():
    picture = np.arange(24.0).reshape(4, 6)
    summed = block(type="Tiles", input=picture, rows=2, columns=2)
    np.testing.assert_array_equal(summed, picture.reshape(2, 2, 2, 3).sum(axis=(1, 3)))
    repeated = block(type="Tiles", input=picture, rows=8, columns=18)
    np.testing.assert_array_equal(repeated, np.kron(picture, np.ones((2, 3))))
    with pytest.raises(sf.InputError, match="do not tile"):
        block(type="Tiles", input=picture, rows=3, columns=2)


def test_a_polar_map_is_about_its_centre():
    picture = np.zeros((9, 9))
    picture[0, 5], picture[4, 4] = 2, 3
    polar = block(
        type="PolarMap", input=picture, centre=[1, 0], pitch=1, radius=4, rings=2, sectors=4
    )
    assert polar.tolist() == [[0, 0, 3, 0], [0, 2, 0, 0]]


def response(height, speed):
    """To a black box one degree wide, which is blurred exactly, in place of the graph's optics."""

    def cover(distance, size):
        return ndtr((distance + size / 2) / 0.595) - ndtr((distance - size / 2) / 0.595)

    path = speed * np.arange(0, 24 / speed + 0.02, 0.001) - 12
    across = cover(np.arange(-16, 16) - path[:, None, None], 1)
    film = {
        "type": "Table",
        "values": 0.5 - 0.5 * cover(np.arange(-10, 11), height)[:, None] * across,
    }
    estmd = {"graph": str(shipped_folder() / "dragonfly" / "parts" / "estmd.yaml")}
    graph = {"blocks": {"film": film, "estmd": estmd}, "wires": ["film -> estmd"]}
    sim = sf.load(graph, params={"estmd.optics.radius": 0})
    middle = sim.record("estmd.unsaturated[:, 14:18]")
    sim.step(len(path))
    return middle.values.max()


def test_the_estmd_has_the_tuning_of_a_separate_simulation_of_its_equations():
    heights = np.array([response(height, 50) for height in (0.5, 1, 2.5, 4, 10)])
    assert heights / heights.max() == pytest.approx([0.14, 0.47, 0.99, 0.34, 0.25], abs=0.05)
    speeds = np.array([response(1, speed) for speed in (30, 75, 150, 300, 1000)])
    assert speeds / speeds.max() == pytest.approx([0.02, 0.45, 1, 0.52, 0.01], abs=0.02)
    assert speeds.max() == pytest.approx(0.031, rel=0.02)


def test_the_estmd_prefers_small_dark_targets_as_contrast_squared(paper):
    black = paper.estmd_response(1, 2, 50)
    assert paper.estmd_response(1, 10, 50) < black / 3
    assert paper.estmd_response(1, 2, 50, colour=0.25) == pytest.approx(black / 4, rel=0.01)
    assert paper.estmd_response(1, 2, 50, colour=1) < black / 10


@pytest.mark.parametrize(("polarity", "shade"), [("dark", 0), ("light", 255)])
def test_track_answers_in_the_films_pixels_for_its_length(tmp_path, polarity, shade):
    path = tmp_path / "film.avi"
    film = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), 50, (350, 122))
    for n in range(20):
        film.write(
            cv2.circle(
                np.full((122, 350, 3), 128, np.uint8), (200 + 5 * n, 90 - 2 * n), 3, [shade] * 3, -1
            )
        )
    film.release()
    sim = sf.load("dragonfly/track", params={"video": path, "polarity": polarity})
    target = sim.record("target")
    sim.run()
    assert sim.time == pytest.approx(0.4)
    truth = [200, 90] + np.outer(50 * target.time, [5, -2])
    assert np.hypot(*(target.values - truth)[100:380].T).max() < 12


def test_track_follows_the_target_in_real_film(paper, shared_data):
    clip = shared_data / "video" / "rist_gx010290_60hz.mp4"
    assert min(paper.tracked_shares(clip, clip.with_name(f"{clip.stem}_track.csv"))) >= 0.85
