import math

import cv2
import numpy as np
import pytest

import schemaflow as sf


def test_the_focus_and_time_to_contact_of_an_exact_field(block):
    y, x = np.mgrid[-20:21, -30:31]
    sim = block("FocusOfExpansion", input=np.dstack([x - 12, y + 7]) / 2.5)
    assert sim["it.focus"] == pytest.approx([12, -7])
    assert sim["it.contact"] == pytest.approx(2.5)


@pytest.mark.parametrize("flow", [(0, 0), (1, 2)])
def test_parallel_flow_has_no_focus(block, flow):
    sim = block("FocusOfExpansion", input=np.tile(flow, (5, 7, 1)))
    assert (*sim["it.focus"], sim["it.contact"]) == (0, 0, 100)


@pytest.mark.parametrize(("moved", "pan"), [(1, 0), (5, 4), (-3, -4)])
def test_flow_is_the_motion_that_the_pan_leaves(block, moved, pan):
    picture = cv2.GaussianBlur(np.random.default_rng(0).random((32, 64)), (0, 0), 1.5)
    sim = block("OpticalFlow", dt=0.1, input=picture)
    assert not sim["it.output"].any()
    sim["it.input"], sim["it.pan"] = np.roll(picture, moved, 1), pan
    sim.step()
    assert np.median(sim["it.output"], (0, 1)) == pytest.approx([10, 0], abs=0.5)


def test_the_filter_finds_the_nearness_of_moving_points(block):
    up, left = np.radians(np.mgrid[29.5:0:-1, 79.5:-80:-1])
    ranges = np.where(left > 0, 0.25, 2.0)
    ahead = ranges * np.exp(1j * left) - 1e-6
    moved = [left - np.angle(ahead), up - np.arctan2(ranges * np.tan(up), np.abs(ahead))]
    flow = np.degrees(np.dstack(moved)) / 1e-6
    sim = block("FlowFilter", input=0.2 * flow, speed=0.2, fov="160 deg", top="30 deg", bottom=0)
    assert (sim["it.left"], sim["it.right"]) == pytest.approx((1 / 0.25 - 1, 0), abs=1e-3)


def test_a_body_slides_round_an_obstacle_in_one_collision():
    body = {"type": "PlanarBody", "forward": 0.2, "y": 0.03}
    blocks = {"body": body, "rock": {"type": "Obstacles", "discs": [[0.5, 0, 0.2]]}}
    wires = ["body.pose -> rock.pose", "rock.push ~> body.drift"]
    sim = sf.load({"dt": 0.01, "blocks": blocks, "wires": wires})
    pose = sim.record("body.pose")
    sim.run(10)
    assert sim["rock.collisions"] == 1
    assert math.isclose(np.hypot(*(pose.values[:, :2] - [0.5, 0]).T).min(), 0.21, abs_tol=0.003)
    assert sim["body.pose"][0] > 1


def test_it_collides_a_fifth_as_often_as_a_blind_ant(trials):
    seeing, blind = (
        sum(trials("ant/avoid", range(100, 106), blind=blind)["collisions"])
        for blind in (False, True)
    )
    assert blind >= 10 and 5 * seeing <= blind
