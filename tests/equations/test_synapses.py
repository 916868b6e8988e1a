import numpy as np
import pytest
from numpy.testing import assert_allclose

import schemaflow as sf
from schemaflow.registry import installed
from schemaflow.testing import check_block

RNG = np.random.default_rng(0)
PRE, POST = RNG.integers(0, 5, 30), RNG.integers(0, 4, 30)
LAGS, WEIGHTS = RNG.integers(0, 6, 30), RNG.random(30)
BY_SOURCE = np.argsort(PRE, kind="stable")
FIRED = {"input": RNG.poisson(0.1, (200, 5)), "post": RNG.poisson(0.1, (200, 4))}

PAIRING = {
    "params": {"tau": "20 ms", "eta": 0.01},
    "equations": ["tau * dx/dt = -x", "tau * dy/dt = -y"],
    "when": {"input": "output += w; x += 1; w -= eta * y", "post": "y += 1; w += eta * x"},
}


def listed(debug=True, **settings):
    ends = {"pre": PRE, "post": POST, "inputs": 5, "outputs": 4}
    block = {"type": "Synapses", "weights": WEIGHTS, "delays": LAGS / 1000, **ends, **settings}
    return sf.load({"schemaflow": 2, "blocks": {"s": block}}, debug=debug)


def play(sim, steps=slice(None), ports=("input", "post")):
    outputs = []
    for step in range(200)[steps]:
        for port in ports:
            sim[f"s.{port}"] = FIRED[port][step]
        sim.step()
        outputs.append(sim["s.output"])
    return np.array(outputs)


def weights_from_all_pairs(lags=LAGS):
    """Each pair of spikes counts once, and an arrival in the same step counts as the earlier."""
    weights = WEIGHTS.copy()
    for k in range(30):
        arrivals = np.repeat(np.arange(200), FIRED["input"][:, PRE[k]]) + lags[k]
        answers = np.repeat(np.arange(200), FIRED["post"][:, POST[k]])
        leads = answers[:, None] - arrivals[arrivals < 200]
        weights[k] += 0.01 * (np.where(leads >= 0, 1, -1) * np.exp(-np.abs(leads) / 20)).sum()
    return weights[BY_SOURCE]


@pytest.mark.parametrize(("flag", "debug"), [("", False), (" : 1 (clock-driven)", True)])
def test_spike_timing_changes_each_weight_by_the_sum_over_its_pairs(flag, debug):
    sim = listed(debug, **PAIRING | {"equations": [line + flag for line in PAIRING["equations"]]})
    play(sim)
    assert_allclose(sim["s.w"], weights_from_all_pairs())
    assert sim["s.updated"].size == (0 if flag else 30)
    assert np.array_equal([sim["s.sources"], sim["s.targets"]], [PRE[BY_SOURCE], POST[BY_SOURCE]])


@pytest.mark.parametrize("edited", [False, True])
def test_with_one_delay_each_cell_keeps_one_trace_for_all_its_synapses(edited):
    sim = listed(delays="5 ms", **PAIRING)
    play(sim, slice(100))
    if edited:
        sim["s.tau"] = 0.02 + 1e-15
        assert len(sim["s.pending"])
    play(sim, slice(100, None))
    assert (sim["s.x"].shape, sim["s.y"].shape) == ((5,), (4,))
    assert_allclose(sim["s.w"], weights_from_all_pairs([5] * 30))


def test_traces_carry_over_to_delays_that_differ():
    sim, lags = listed(delays=0, **PAIRING), np.arange(30) % 2
    play(sim, slice(50))
    before = sim["s.x"][PRE[BY_SOURCE]]
    sim["s.delays"] = lags / 1000
    assert np.array_equal(sim["s.x"], before)


def test_without_learning_they_deliver_what_plain_synapses_do():
    sim = listed(learn=0, **PAIRING)
    assert_allclose(play(sim), play(listed(), ports=["input"]))
    assert np.array_equal(sim["s.w"], WEIGHTS[BY_SOURCE])


def test_only_the_weights_survive_a_trial():
    play(sim := listed(**PAIRING))
    sim.reset(keep_learned=True)
    assert_allclose(sim["s.w"], weights_from_all_pairs())
    assert not sim["s.x"].any()


def test_a_run_resumes_to_the_bit_after_an_edit_with_spikes_in_flight(tmp_path):
    sim = listed(False, **PAIRING)
    play(sim, slice(100))
    sim["s.delays"] = 0.001
    assert len(sim["s.pending"])
    play(sim, slice(100, 101))
    sim.save(tmp_path / "s.h5")
    resumed = sf.resume(tmp_path / "s.h5")
    assert np.array_equal(play(sim, slice(101, None)), play(resumed, slice(101, None)))
    assert np.array_equal(sim["s.w"], resumed["s.w"])


@pytest.mark.parametrize("rules", [{}, {"when": {"input": "output += w; n += 1"}}])
@pytest.mark.parametrize("delays", [[0], [LAGS[::-1] / 100], [0.002, 0.004]])
def test_what_is_in_flight_arrives_on_time_through_an_edit(history, rules, delays):
    def arrivals(edits):
        sim = listed(input=1, **rules)
        sim.step(3)
        sim["s.input"] = 0
        for value in edits:
            sim["s.delays"] = value
        return history(sim, "s", 60)

    assert_allclose(arrivals(delays), arrivals([]))


def test_a_change_of_rate_keeps_what_is_in_flight(write, history):
    text = """
        blocks:
          p: {type: SpikeTimes, times: [1 ms]}
          s: {type: Synapses, pre: [0], post: [0], outputs: 1, delays: 12 ms, every: 4 ms}
        wires: [p.output -> s]
        """
    sim = sf.load(write("g.yaml", text.replace("every: 4", "every: 1")), debug=True)
    sim.step(4)
    write("g.yaml", text)
    sim.reload()
    arrived = history(sim, "s", 30)[:, 0]
    assert abs(4 + np.flatnonzero(arrived)[0] - 13) < 4
    assert arrived[::4].sum() == 1


def test_a_checkpoint_of_the_first_release_keeps_its_spikes_in_flight(history):

    sim = listed()
    start = sim.snapshot()
    ring = np.arange(20.0).reshape(5, 4)
    start.versions = {}
    start.state = {"s.pending": ring, "s.now": np.array(3), "s.output": np.ones(4)}
    start.state |= {"s.touched": np.zeros(4, np.uint32), "s.arrivals": np.array(4)}
    resumed = sf.Simulation(sim.graph, None, debug=True, start=start)
    assert np.array_equal(history(resumed, "s", 6), [*ring[[4, 0, 1, 2, 3]], np.zeros(4)])


def test_a_checkpoint_that_lists_targets_and_not_runs_leaves_no_stale_output():
    sim = listed(outputs=40)
    start = sim.snapshot()
    del start.state["s.run_count"]
    start.versions["s"], start.state["s.arrivals"] = np.array(2), np.array(1)
    start.state["s.touched"][0], start.state["s.output"][33] = 33, 5.0
    resumed = sf.Simulation(sim.graph, None, debug=True, start=start)
    resumed.step()
    assert not resumed["s.output"].any()


def test_decay_until_an_edit_follows_the_old_time_constant():
    rules = {"equations": "tau * dx/dt = 1 - x", "when": {"input": "output += x"}}
    sim = listed(params={"tau": "10 ms"}, pre=[0], post=[0], weights=1, delays=0, x=3, **rules)
    sim.step(10)
    sim["s.tau"] = 0.02
    sim.step(10)
    sim["s.input"] = 1
    sim.step()
    assert sim["s.output"][0] == pytest.approx(1 + 2 * np.exp(-1.5))


def test_a_synapse_that_survives_rewiring_keeps_its_weight(write):
    text = """blocks: {s: {type: Synapses, pre: [0, 1], post: [0, 1], inputs: 3, outputs: 2,
        input: 1, update: w += 1 + j}}"""
    sim = sf.load(write("g.yaml", text), debug=True)
    sim.step(2)
    write("g.yaml", text.replace("[0, 1], post: [0, 1]", "[1, 2], post: [1, 0]"))
    sim.reload()
    assert sim["s.w"].tolist() == [5, 1]


def test_depression_reaches_the_steady_state_of_tsodyks_and_markram():
    rules = {
        "equations": "dx/dt = (1 - x) / 0.1 s",
        "when": {"input": "output += w * U * x; x -= U * x"},
    }
    sim = listed(
        pre=[0, 0], post=[0, 1], weights=2, delays=0, params={"U": "0.2 + 0.3 * i"}, x=1, **rules
    )
    for step in range(1201):
        sim["s.input"] = step % 20 == 0
        sim.step()
    use, kept = np.array([0.2, 0.5]), np.exp(-0.2)
    assert_allclose(sim["s.output"][:2], 2 * use * (1 - kept) / (1 - (1 - use) * kept), rtol=1e-8)


def test_a_reward_reaches_every_synapse_through_its_trace():
    rules = {"input": "output += w; c += 1", "reward": "w += reward * c"}
    sim = listed(
        equations="dc/dt = -c / 10 ms", when=rules, signals=["reward"], delays=0, weights=0
    )
    sim["s.input"] = [1, 0, 0, 0, 0]
    sim.step()
    sim["s.input"] = 0
    sim.step(9)
    sim["s.reward"] = 2
    sim.step()
    assert_allclose(sim["s.w"], 2 * np.exp(-1) * (PRE[BY_SOURCE] == 0))


def test_a_gap_junction_evens_out_two_cells_at_the_rate_of_its_conductance(write):
    text = """
        schemaflow: 2
        dt: 0.01 ms
        blocks:
          cells:
            type: Equations
            params: {C: 100 pF}
            inputs: {I: pA}
            equations: C * dv/dt = I
            v: [-70 mV, -50 mV]
          gap:
            type: Synapses
            where: i != j
            weights: 5 nS
            equations: output = w * (input - post)
        wires: [cells.v ~> gap, cells.v ~> gap.post, gap -> cells.I]
        """
    sim = sf.load(write("g.yaml", text), debug=True)
    sim.run(0.01)
    assert_allclose(sim["cells.v"], -60 + np.array([-10, 10]) * np.exp(-1), rtol=1e-4)
    assert sim.graph.names.nodes["gap"].block.fields["output"].amount is None


def test_spikes_may_open_a_graded_conductance():
    lines = ["ds/dt = -s / 5 ms", "output = w * s * (0 mV - v_post)"]
    settings = {"equations": lines, "when": {"input": "s += 1"}, "signals": ["v_post"]}
    sim = listed(pre=[0], post=[1], weights="2 nS", delays=0, v_post="-60 mV", input=1, **settings)
    sim.step()
    sim["s.input"] = 0
    sim.step(4)
    assert sim.graph.order[0].unit_of("output") == "pA"
    assert_allclose(sim["s.output"], [0, 120 * np.exp(-1), 0, 0])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"when": {"input": "ge += w"}}, "nothing reaches the targets"),
        ({"when": {"input": "v_post += w"}}, r"`output \+= ...` reaches a cell"),
        ({"when": {"pre": "output += w"}}, "did you mean 'input'"),
        ({"when": {"input": "output = w"}}, "a sum over synapses"),
        ({"when": {"input": "output += w[i]"}}, "no subscripts"),
        ({"when": {"input": "output += w + 1 mV"}, "weights": "1 nS"}, "in nS and in mV"),
        ({"equations": "output = w * input"}, "give its wire a `delay`"),
        ({"update": "w += 1", "w": 3}, "starts at `weights`"),
    ],
)
def test_mistakes_in_rules_are_named(settings, words):
    with pytest.raises(sf.InputError, match=words):
        listed(**settings)


@pytest.mark.parametrize(
    "rules",
    [
        PAIRING | {"delays": "2 ms"},
        {
            "equations": ["ds/dt = input - s^3 + xi", "output = w * s"],
            "update": "w += s * post / 99",
        },
    ],
)
def test_synapses_with_rules_keep_the_contract(rules):
    check_block(installed()["Synapses"], outputs=4, probability=0.5, input=[1, 0, 1], **rules)


def test_rules_that_an_edit_adds_do_not_confuse_the_synapses_of_one_pair(history):
    sim = listed(pre=[0, 0, 0], post=[1, 1, 0], weights=[1, 100, 7], delays=[0.005, 0.002, 0.003])
    sim["s.input"] = 1
    sim.step()
    sim["s.input"] = 0
    sim["s.when"] = {"input": "output += w; w += 1"}
    assert history(sim, "s", 5)[:, :2].tolist() == [[0, 0], [0, 100], [7, 0], [0, 0], [0, 1]]
    assert sim["s.w"].tolist() == [2, 101, 8]
