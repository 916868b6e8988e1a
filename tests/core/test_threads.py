"""Large blocks run in parts on several threads, and no bit depends on how many."""

import threading

import numpy as np
import pytest
import scipy.sparse
import scipy.stats

import schemaflow as sf
from schemaflow.blocks.signals.poisson import Poisson
from schemaflow.core.parts import go_on_alone, has_turn
from schemaflow.engine import team
from schemaflow.engine.sharing import Balance, Trials


@pytest.fixture(autouse=True)
def always_with_the_team(monkeypatch):
    """On a busy machine, a table would otherwise choose to leave its rows whole."""
    monkeypatch.setattr(Trials, "wants_team", lambda self: True)


class Halver(sf.Block, elementwise=True):
    input = sf.In(shape=...)
    output = sf.Out(shape=...)
    state = sf.State(shape=...)
    floor = sf.Param(0.0, shape=...)

    def step(self, dt):
        for i in range(self.state.size):
            self.state[i] = self.state[i] / 2 + self.input[i] / (self.floor[i] + 1)
            self.output[i] = self.state[i]


class Stamper(sf.Block):
    """Writes the number of the part that did each item, and fails at one if told to."""

    input = sf.In(shape="n")
    output = sf.Out(shape="n")
    part = sf.Part()

    def setup(self):
        self.part = self.input.size, 1000 * self.input.size

    def step(self, dt):
        for i in range(self.part[0], self.part[1]):
            if self.input[i]:
                raise ValueError("told to")
            self.output[i] = self.part[2]


def halving(seed=0):
    start = np.random.default_rng(seed).normal(size=50_001)
    blocks = {"a": {"type": Halver, "state": start}, "b": {"type": Halver, "floor": start**2}}
    return sf.load({"blocks": blocks, "wires": [{"a -> b": 0.5}, {"b ~> a": -0.3}]}), start


@pytest.mark.parametrize("threads", ["1", "2", "5"])
def test_any_number_of_threads_gives_what_numpy_gives(threads, monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
    sim, a = halving()
    floor, b = a**2, np.zeros_like(a)
    for _ in range(60):
        sim.step(3)
        for _ in range(3):
            a = a / 2 + -0.3 * b
            b = b / 2 + 0.5 * a / (floor + 1)
    np.testing.assert_array_equal(sim["b"], b)


def test_simulations_in_two_threads_share_the_team(monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "2")
    sims = [halving()[0] for _ in range(3)]
    runners = [threading.Thread(target=sim.step, args=(300,)) for sim in sims[1:]]
    for runner in runners:
        runner.start()
    for runner in runners:
        runner.join()
    sims[0].step(300)
    assert len({sim["b"].tobytes() for sim in sims}) == 1


@pytest.mark.parametrize(
    ("items", "debug", "parts"), [(300, False, 3), (30, False, 1), (300, True, 1)]
)
def test_only_much_work_is_cut(items, debug, parts, monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "3")
    sim = sf.load({"blocks": {"s": {"type": Stamper, "n": items}}}, debug=debug)
    sim.step()
    assert sim["s"].tolist() == np.repeat(np.arange(parts), items // parts).tolist()


class Counter(Stamper):
    """Adds to a step that it has borrowed, and has never heard of parts."""

    calls = sf.State()
    stamp = Stamper.step

    def step(self, dt):
        self.stamp(dt)
        self.calls += 1


def test_a_subclass_that_knows_nothing_of_parts_is_left_whole(monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "3")
    sim = sf.load({"blocks": {"s": {"type": Counter, "n": 300}}})
    sim.step(5)
    assert sim["s.calls"] == 5


def test_a_subclass_of_poisson_may_have_a_setup_of_its_own():
    class Punctual(Poisson):
        def setup(self):
            self.wait = 0.25

    sim = sf.load({"blocks": {"p": {"type": Punctual, "shape": [2, 3], "rate": 100}}}, debug=True)
    sim.step(2)
    assert not sim["p"].any()
    sim.step()
    assert sim["p"].all()


def test_a_failure_in_any_part_is_told(monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "3")
    sim = sf.load({"blocks": {"s": {"type": Stamper, "n": 300}}})
    sim.step(50)
    sim["s.input[299]"] = 1
    with pytest.raises(sf.RunError, match=r"s failed at 0\.05 s: ValueError: told to"):
        sim.step()
    sim, _ = halving()
    sim["a.floor"] = -1
    sim["b.state[-1]"] = 1
    with pytest.raises(sf.RunError, match=r"a\.output became (NaN|infinite)"):
        sim.step()


def test_poisson_draws_the_same_on_any_number_of_threads(monkeypatch):
    drawn = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
        sim = sf.load({"blocks": {"p": {"type": "Poisson", "shape": 100_001}}})
        for rate in (3000, 5, 3000):
            sim["p.rate"] = rate
            sim.step(20)
            assert sim["p.output"].mean() == pytest.approx(rate * sim.dt, rel=0.02, abs=0.003)
        drawn.append(sim["p.output"].tobytes() + sim["p.age"].tobytes())
    assert len(sim._machine.table.shared) == 1
    assert drawn[0] == drawn[1]


@pytest.mark.parametrize("threads", ["1", "3"])
def test_many_synapses_deliver_what_scipy_gives(threads, monkeypatch):
    """Few spikes and many take different ways to clear the output. An edit leaves some pending."""
    monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
    rng, sources, targets, count = np.random.default_rng(1), 20_000, 5_003, 2_000_000
    pre, post = np.sort(rng.integers(0, sources, count)), rng.integers(0, targets, count)
    # Some cells reach only a few neighbours, some many times over, which spoils any guess.
    post[:5000] = rng.integers(0, 9, 5000) + pre[:5000] * 100 % 4990
    weights = rng.integers(-8, 9, count) / 8
    matrix = scipy.sparse.csc_array((weights, (post, pre)), (targets, sources))
    entry = {"type": "Synapses", "pre": pre, "post": post, "weights": weights, "delays": "2 ms"}
    entry |= {"inputs": sources, "outputs": targets}
    sim, due = sf.load({"blocks": {"s": entry}}), np.zeros((30, targets))
    assert len(sim._machine.table.shared) == (threads != "1")
    for step, firing in enumerate([3, 0, 900, 2, 1, 0, 5, 400, 4, 3, 2, 0, 0, 0, 0, 0]):
        if step == 8:
            sim["s.delays"] = "1 ms"
        spikes = np.bincount(rng.integers(0, 50 if firing < 4 else sources, firing), None, sources)
        due[step + (2 if step < 8 else 1)] += matrix @ spikes
        sim["s.input"] = spikes
        sim.step()
        np.testing.assert_array_equal(sim["s"], due[step])


def test_spikes_of_all_parts_reach_their_reader(monkeypatch):
    """A cell that charges from 0 towards d passes 1 in step ceil(log(1 - 1 / d) / log(0.95))."""
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "3")
    drive = np.where(np.arange(30_011) % 97 == 37, np.linspace(1.1, 9, 30_011), 0)
    cells = {"type": "LIF", "rest": 0, "reset": -1e9, "threshold": 1, "input": drive}
    sim = sf.load({"blocks": {"c": cells}})
    sim["c.output"] = 1
    with np.errstate(all="ignore"):
        due = np.ceil(np.log(1 - 1 / drive) / np.log(0.95))
    assert sim._machine.table.helpers == 2 and drive[-1]
    for step in range(1, 50):
        sim.step()
        np.testing.assert_array_equal(sim["c"], due == step)


def test_one_stall_does_not_send_the_team_away_but_a_busy_machine_does(monkeypatch):
    monkeypatch.undo()
    trials = Trials()

    def share_with_team(seconds_with_team):
        wanted = []
        for seconds in seconds_with_team:
            wanted.append(trials.wants_team())
            trials.note(wanted[-1], seconds if wanted[-1] else 1.0)
        return np.mean(wanted)

    assert share_with_team([0.6] * 10 + [50] + [0.6] * 89) > 0.9
    assert share_with_team([3] * 10 + [0.6] * 30) > 0.7
    assert share_with_team([3] * 200) < 0.1
    assert share_with_team([0.6] * 100) > 0.7


@pytest.mark.parametrize("threads", ["1", "3"])
def test_synapses_with_a_delay_each_deliver_on_time(threads, monkeypatch):
    """Busy sources make long runs, which are shared. The others' short runs are not."""
    monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
    rng, sources, targets, count = np.random.default_rng(2), 20_000, 30_003, 2_000_000
    pre = np.where(np.arange(count) % 4, rng.integers(0, sources, count), np.arange(count) % 997)
    post, lags = rng.integers(0, targets, count), rng.integers(0, 5, count)
    weights = rng.integers(-8, 9, count) / 8
    entry = {"type": "Synapses", "pre": pre, "post": post, "weights": weights}
    entry |= {"delays": lags / 1000, "inputs": sources, "outputs": targets}
    sim, due = sf.load({"blocks": {"s": entry}}), np.zeros((30, targets))
    assert len(sim._machine.table.shared) == (threads != "1")
    firing = [[3, 3, 900], [], [5000], [*range(200)], [], [], [], [], [], [7000], [8], [], [], []]
    for step, fired in enumerate(firing):
        sim["s.input"] = spikes = np.bincount(np.array(fired, int), None, sources)
        used = np.flatnonzero(spikes[pre])
        np.add.at(due, (step + lags[used], post[used]), spikes[pre[used]] * weights[used])
        sim.step()
        np.testing.assert_array_equal(sim["s"], due[step])


def test_graded_synapses_sum_alike_on_any_number_of_threads(monkeypatch):
    rng, cells, count, outputs = np.random.default_rng(3), 300, 40_001, []
    (pre, post), weights = rng.integers(0, cells, (2, count)), rng.normal(size=count)
    entry = {"type": "Synapses", "pre": pre, "post": post, "weights": weights}
    entry |= {"equations": ["dg/dt = (input - g) / (10 ms)", "output = w * g"], "outputs": cells}
    for threads in ("1", "3"):
        monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
        sim = sf.load({"blocks": {"s": entry | {"input": np.arange(cells)}}})
        sim.step(20)
        outputs.append(sim["s"])
    assert sim._machine.table.helpers == 2
    np.testing.assert_array_equal(*outputs)
    exact = np.bincount(post, weights * pre) * (1 - np.exp(-2))
    np.testing.assert_allclose(outputs[0], exact, atol=1e-9)


def test_much_noise_is_white_and_the_same_on_any_number_of_threads(monkeypatch):
    lines, traces = ["dv/dt = 3 * xi", "normal = randn()", "even = rand()"], []
    for threads in ("1", "3"):
        monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
        sim = sf.load({"blocks": {"c": {"type": "Equations", "shape": 20_001, "equations": lines}}})
        recorded = [sim.record(f"c.{name}") for name in ("v", "normal", "even")]
        sim.step(21)
        traces.append([each.values for each in recorded])
    assert sim._machine.table.helpers == 2
    np.testing.assert_array_equal(*traces)
    kicks, normal, even = np.diff(traces[0][0], axis=0) / (3 * sim.dt**0.5), *traces[0][1:]
    for drawn, law in ((kicks, "norm"), (normal, "norm"), (even, "uniform")):
        assert scipy.stats.kstest(drawn.ravel(), law).pvalue > 0.001
    assert (np.abs(kicks) > 3.5).mean() == pytest.approx(2 * scipy.stats.norm.sf(3.5), rel=0.25)
    others = (kicks[:-1, 1:], kicks[1:, :-1], normal[2:, 1:], even[2:, 1:])
    for power in (1, 2):
        table = np.corrcoef([each.ravel() ** power for each in (kicks[1:, 1:], *others)])
        assert np.abs(table - np.eye(5)).max() < 0.01


class Normaliser(sf.Block):
    """Sums its input alone, and shares the dividing unless the sum is small."""

    input = sf.In(shape="n")
    output = sf.Out(shape="n")
    total = sf.State()
    endings = sf.State()
    part = sf.Part(turns=("alone", "shared", "alone", "shared"))

    def setup(self):
        self.part = self.input.size, 10**6

    def step(self, dt):
        if has_turn(self.part, 0):
            self.total = self.input[0] + self.input[1] + self.input[2]
            if self.total < 1:
                go_on_alone(self.part)
        for i in range(self.part[0], self.part[1]):
            self.output[i] = self.input[i] / self.total + 10 * self.part[2]
        if has_turn(self.part, 2):
            go_on_alone(self.part)
            self.endings += 1
        if has_turn(self.part, 3) and self.part[0] == 0 and self.part[1] > 0:
            self.endings += 1


def test_turns_follow_each_other_and_a_step_may_go_on_alone(monkeypatch):
    monkeypatch.setenv("SCHEMAFLOW_THREADS", "3")
    sim = sf.load({"blocks": {"s": {"type": Normaliser, "n": 3}}})
    for scale, stamps in ((1, [0, 10, 20]), (1 / 8, [0, 0, 0]), (2, [0, 10, 20])):
        sim["s.input"] = scale * np.array([1, 1, 2])
        sim.step(2)
        assert (sim["s"] - [0.25, 0.25, 0.5]).tolist() == stamps
    assert sim["s.endings"] == 12
    with pytest.raises(sf.InputError, match="one must be shared"):
        sf.Part(turns=("alone",))


def test_shares_follow_the_threads_speeds_and_no_bit_follows_the_shares(monkeypatch):
    drive = np.linspace(10, 90, 30_011)
    blocks = {"c": {"type": "LIF", "input": drive}, "p": {"type": "Poisson", "shape": drive.size}}
    blocks["p"]["rate"] = 900
    sims = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
        sims.append(sf.load({"blocks": blocks, "wires": ["p -> c.excitation"]}))
    balance, adapt = sims[1]._machine.table.balance, Balance.adapt
    monkeypatch.setattr(Balance, "adapt", lambda self: None)
    for true_speeds in ([1, 0.5, 0.8], [0.4, 1, 1]):
        for _ in range(15):
            balance._ticks[:] = 10**6 * balance.speeds / true_speeds
            adapt(balance)
            for sim in sims:
                sim.step(2)
            for port in ("c.v", "c.output", "p.age"):
                np.testing.assert_array_equal(sims[0][port], sims[1][port])
        np.testing.assert_allclose(balance.speeds, true_speeds, rtol=0.05)
    assert sims[0]["c.output"].any()


def test_a_thread_that_is_called_as_it_leaves_comes_back():
    box, called, calls = np.zeros(16, np.int64), threading.Event(), []

    def attend():
        calls.append(None)
        box[team.WANTED // 8] = 1
        if len(calls) == 2:
            raise SystemExit

    called.set()
    called.wait = called.is_set
    with pytest.raises(SystemExit):
        team._serve(attend, called, box)
