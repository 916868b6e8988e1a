import numpy as np
import pytest

import schemaflow as sf


def camera(**settings):
    block = {"type": "EventCamera", "shape": [2, 3], "mismatch": 0, "noise": 0} | settings
    return sf.load({"blocks": {"camera": block}})


def test_events_fall_where_the_log_crosses_each_level():
    sim = camera()
    events = sim.record("camera.output")
    picture = np.full((2, 3), 0.1)
    for level in (0, 0.5, 0.5, -0.1):
        picture[1, 2] = 0.11 * np.exp(level) - 0.01
        sim["camera.input"] = picture
        sim.step()
    expected = [(1, 0.4), (1, 0.8), (0, 2.5), (0, 2 + 5 / 6)]
    assert events.values == pytest.approx(
        np.array([(2, 1, on, ms / 1000) for on, ms in expected]), abs=1e-8
    )


def test_noise_has_its_rate():
    sim = camera(noise=500)
    events = sim.record("camera.output")
    sim.run(1)
    assert len(events.values) == pytest.approx(3000, rel=0.06)
    assert len(np.unique(events.values[:, :3], axis=0)) == 12


def test_a_camera_needs_a_picture():
    with pytest.raises(sf.InputError, match="must be a picture"):
        camera(shape=5)


def detector():
    block = {"type": "BlinkDetector", "rows": 2, "columns": 3, "capacity": 9, "frequency": 100}
    return sf.load({"blocks": {"blinks": block}})


def test_marks_begin_at_the_second_match_and_are_held():
    sim, lamps = detector(), {(0, 0): range(0, 30, 5), (2, 1): range(10, 60, 5)}
    marks = sim.record("blinks.output")
    for ms in range(100):
        lit = [(*place, ms // 5 % 2, ms / 1000) for place, times in lamps.items() if ms in times]
        sim["blinks.input"] = lit * 2
        sim.step()
    for (x, y), times in lamps.items():
        marked = np.flatnonzero(marks.values[:, y, x])
        assert marked[0] == times[4]
        assert marked[-1] == pytest.approx(times[-1] + 25, abs=1)
    assert marks.values.any(axis=0).sum() == 2


def test_an_event_outside_the_sensor_stops_the_run():
    sim = detector()
    sim["blinks.input"] = [(3, 0, 1, 0)]
    with pytest.raises(sf.RunError, match="outside `rows` and `columns`"):
        sim.step()


@pytest.mark.parametrize(("matches", "detections"), [(1, 115), (2, 31), (3, 2)])
def test_false_alarms_on_a_real_recording_match_a_separate_count(shared_data, matches, detections):
    blocks = {
        "file": {"type": "EventFile", "file": str(shared_data / "events/edvs128_pen.aedat")},
        "blinks": {"type": "BlinkDetector", "rows": 128, "columns": 128, "matches": matches},
    }
    sim = sf.load({"dt": 0.01, "blocks": blocks, "wires": ["file -> blinks"]})
    sim.run(until="file.ended")
    assert sim["blinks.detections"] == detections
