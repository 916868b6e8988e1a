from pathlib import Path

import numpy as np
import pytest

import schemaflow as sf

STAGES = ("animation", "estmd", "cstmd1", "patterns", "action")
LEARNED = ("patterns.neurons.weights", "action.synapses.weights")


def catches(seconds=4, **params):
    sim = sf.load("dragonfly/hunt", seed=31, params={"pattern": 31, **params})
    sim.run(seconds)
    return sim.results["catches"]


def test_the_shipped_animal_hunts_by_sight_and_needs_no_reward():
    trained = catches()
    assert trained >= 8
    assert trained >= 3 * max(catches(trained=False), catches(**{"estmd.gain": 0}))
    assert catches(shuffle=10) == trained


def test_true_reward_teaches_the_way_to_the_target_and_shuffled_reward_does_not():
    def progress(shuffle):
        params = {"action.trained": False, "action.learn": True, "shuffle": shuffle}
        sim = sf.load("dragonfly/hunt", seed=32, params=params | {"action.synapses.rate": 0.15})
        towards = sim.record("animation.score.progress")
        sim.run(20)
        return np.degrees(towards.values[-6000:].mean())

    assert progress(0) > 30 > 2 * progress(10)


def test_weights_are_saved_loaded_and_then_stay_fixed(python, tmp_path):
    script = Path(__file__).parents[2] / "examples" / "train_dragonfly.py"
    assert python(script, "new", "--seconds", 1).code == 0
    files = [tmp_path / "new" / name for name in ("patterns.npy", "action.npy")]
    sim = sf.load(
        "dragonfly/hunt", params={"pattern_weights": files[0], "action_weights": files[1]}
    )
    untrained = sf.load("dragonfly/hunt", params={"trained": False})
    sim.run(0.5)
    for name, file in zip(LEARNED, files, strict=True):
        np.testing.assert_array_equal(sim[name], np.load(file))
        assert not np.array_equal(sim[name], untrained[name])


@pytest.fixture(scope="module")
def hunt(tmp_path_factory):
    path = tmp_path_factory.mktemp("hunt") / "hunt.h5"
    sim = sf.load("dragonfly/hunt", params={"learn": True})
    with sim.recording(path, [*(f"{stage}.output" for stage in STAGES), "focus", "reward"]):
        sim.run(0.4)
    return path


@pytest.mark.parametrize("stage", STAGES[1:])
def test_a_stage_repeats_its_part_of_a_hunt_exactly(hunt, stage):
    learning = {"learn": True} if stage in ("patterns", "action") else {}
    sim = sf.load(f"dragonfly/{stage}", params={"replay": hunt, **learning})
    output = sim.record("output")
    sim.run()
    with sf.open_run(hunt) as stored:
        np.testing.assert_array_equal(output.values, stored[f"{stage}.output"].values, strict=True)
    assert output.values.any()


def test_each_stage_records_what_the_next_needs(cli):
    replay = []
    for stage in STAGES:
        done = cli("run", f"dragonfly/{stage}", "--for", "0.2s", "--out", f"{stage}.h5", *replay)
        assert done.code == 0, done.err
        replay = ["--set", f"replay={stage}.h5"]
    with sf.open_run("patterns.h5") as run:
        assert run["patterns.output"].values.any()
