import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env

import schemaflow as sf

FROG = {
    "actions": {"sideways": (-2, 2), "forward": (0, 1)},
    "observations": ["position", "contact", "layer"],
    "reward": "caught",
    "until": "caught",
    "duration": "0.1 s",
}


def test_cartpole_is_balanced_on_seeds_that_it_was_not_made_on():
    table = sf.sweep("gym/cartpole", {"spin": [1, -1]}, seeds=range(100, 110), workers=1)
    assert (table["reward"][:10] == 500).all() and not table["fell"][:10].any()
    assert (table["reward"][10:] < 100).all()


def test_the_block_plays_what_gymnasium_itself_does():
    sim = sf.load("gym/cartpole")
    seen, pushes = sim.record("world"), sim.record("push")
    sim.step(50)
    env = gymnasium.make("CartPole-v1")
    expected = [env.reset(seed=sim["world.episode_seed"])[0]]
    expected += [env.step(int(push))[0] for push in pushes.values[:-1]]
    np.testing.assert_array_equal(seen.values, expected)


def test_nested_spaces(monkeypatch):
    class Echo(gymnasium.Env):
        action_space = observation_space = spaces.Dict(
            a=spaces.Discrete(3, start=-1),
            b=spaces.Tuple([spaces.Box(0, 1, (2,)), spaces.MultiBinary(2)]),
        )

        def reset(self, seed=None, options=None):
            super().reset(seed=seed)
            return self.observation_space.sample(), {}

        def step(self, action):
            assert action in self.action_space
            return action, 1.0, False, False, {}

    spec = gymnasium.envs.registration.EnvSpec("Echo-v0", Echo, disable_env_checker=True)
    monkeypatch.setitem(gymnasium.registry, "Echo-v0", spec)
    world = {"type": "Gymnasium", "env": "Echo-v0", "input": [-7, 0.25, 3, 0.4, 0.6]}
    sim = sf.load({"blocks": {"world": world}})
    sim.step(2)
    assert sim["world"].tolist() == [1, 0, 0, 0.25, 1, 0, 1]


@pytest.mark.parametrize(
    ("name", "words"), [("CartPol-v1", "Did you mean"), ("json:Thing-v0", "imports:")]
)
def test_a_wrong_name(name, words):
    with pytest.raises(sf.InputError, match=words):
        sf.load("gym/cartpole", params={"world.env": name})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("graph", "settings"),
    [
        ("frog/parts/world", FROG | {"render_mode": "rgb_array"}),
        (
            "lamprey/body",
            {
                "actions": {"turn": (-1, 1)},
                "observations": "pose",
                "reward": lambda sim: sim["pose"][1],
                "every": "50 ms",
                "params": {"scatter": 10},
            },
        ),
    ],
)
def test_our_worlds_pass_gymnasiums_checker(graph, settings):
    check_env(sf.gym_env(graph, **settings))


def test_an_episode_ends_by_catching_the_worm_or_by_time():
    env = sf.gym_env("frog/parts/world", **FROG)

    def episode(barrier):
        env.reset(options={"barrier": barrier})
        while not any((outcome := env.step(np.array([0, 1])))[2:4]):
            pass
        return outcome[1:4]

    assert episode(0) == (1, True, False)
    assert episode(20) == (0, False, True)
    with pytest.raises(sf.InputError, match="expected an action in"):
        env.step([1])
    with pytest.raises(sf.InputError, match=r"expected finite \(low, high\)"):
        sf.gym_env("frog/parts/world", **FROG | {"actions": {"forward": (1, 0)}})
