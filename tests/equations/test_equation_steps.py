import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import schemaflow as sf

SQUID = """
    C * dv/dt = I - gNa * m^3 * h * (v - 50 mV) - gK * n^4 * (v + 77 mV) - gL * (v + 54.4 mV)
    dm/dt = (1 - m) / exprel(-(v + 40 mV) / 10 mV) / ms - m * 4 * exp(-(v + 65 mV) / 18 mV) / ms
    dh/dt = (1 - h) * alpha_h - h * beta_h
    ms * dn/dt = (1 - n) * 0.1 / exprel(-(v + 55 mV) / 10 mV) - n * exp(-(v + 65 mV) / 80 mV) / 8
    alpha_h = 0.07 * exp(-(v + 65 mV) / 20 mV) / ms
    beta_h = sigmoid((v + 35 mV) / 10 mV) / ms
"""


def squid_spike_times():
    def slopes(_, state):
        v, m, h, n = state
        return [
            10 - 120 * m**3 * h * (v - 50) - 36 * n**4 * (v + 77) - 0.3 * (v + 54.4),
            (1 - m) * 0.1 * (v + 40) / -np.expm1(-(v + 40) / 10) - m * 4 * np.exp(-(v + 65) / 18),
            (1 - h) * 0.07 * np.exp(-(v + 65) / 20) - h / (1 + np.exp(-(v + 35) / 10)),
            (1 - n) * 0.01 * (v + 55) / -np.expm1(-(v + 55) / 10) - n * np.exp(-(v + 65) / 80) / 8,
        ]

    def crossing(_, state):
        return state[0]

    crossing.direction = 1
    start = [-65, 0.05, 0.6, 0.32]
    return solve_ivp(slopes, (0, 60), start, "LSODA", events=crossing, rtol=1e-8).t_events[0]


@pytest.mark.parametrize(("dt", "tolerance"), [(0.1, 0.07), (0.01, 0.007)])
def test_a_hodgkin_huxley_cell_by_the_exponential_method(block, history, dt, tolerance):
    params = {"C": "1 uF/cm^2", "I": "10 uA/cm^2", "gNa": "120 mS/cm^2"}
    params |= {"gK": "36 mS/cm^2", "gL": "3 S/m^2"}
    start = {"v": "-65 mV", "m": 0.05, "h": 0.6, "n": 0.32}
    firing = {"threshold": "v > 0", "refractory_while": "v > 0", "method": "exponential"}
    sim = block(SQUID, dt / 1000, debug=False, params=params, **start, **firing)
    times = dt * np.flatnonzero(history(sim, "b.spikes", round(60 / dt)))
    assert_allclose(times, squid_spike_times(), rtol=tolerance, atol=3 * dt)


def test_the_exponential_method_is_exact_for_linear_decay_through_a_formula(block, history):
    sim = block(["dv/dt = leak", "leak = (2 - v) / 0.0001"], method="exponential")
    assert_allclose(history(sim, "b.v", 3), 2 - 2 * np.exp(-10 * np.arange(1, 4)))


@pytest.mark.parametrize(("method", "order"), [("exponential", 1), ("rk2", 2)])
def test_a_method_converges_at_its_order(block, history, method, order):
    def error(steps):
        sim = block("dx/dt = t - x", 1 / steps, method=method)
        return abs(history(sim, "b.x", steps)[-1] - np.exp(-1))

    assert np.log2(error(50) / error(100)) == pytest.approx(order, abs=0.1)


def test_when_comes_before_the_equations_and_update_after(block):
    rules = {"when": {"input": "x += 10 * input"}, "update": ["y = x", "x = 0; z = x + y"]}
    sim = block("dx/dt = x", dt=1, input=[0, 2], x=1, **rules)
    sim.step()
    assert [sim[f"b.{name}"].tolist() for name in "xyz"] == [[0, 0], [2, 42], [2, 42]]


def test_a_map_needs_no_equations(block, history):
    assert_allclose(history(block(update="x = 4 * x * (1 - x)", x=0.25), "b", 2), [0.75, 0.75])


def test_an_input_does_not_move_what_is_held(block, history):
    cell = {"threshold": "v > 1.5", "reset": "v = 0", "refractory": 3, "input": 1}
    sim = block("dv/dt = 0", dt=1, when={"input": "v += input"}, **cell)
    assert history(sim, "b.v", 6).tolist() == [1, 0, 0, 0, 1, 0]


@pytest.mark.parametrize(("format", "expected"), [(1, [101, 101, 101]), (2, [101, 102, 103])])
def test_a_reset_that_adds_is_held_only_in_format_1(block, history, format, expected):
    cell = {"threshold": "w > 0", "reset": "w = w + 100", "refractory": 5}
    sim = block("dw/dt = 1", dt=1, format=format, **cell)
    assert history(sim, "b.w", 3).tolist() == expected
    assert len(sim.graph.warnings) == (format == 1)


def test_what_is_learned_survives_a_trial(block):
    sim = block(update="w += 1; x += 1", learned=["w"])
    sim.step(3)
    sim.reset(keep_learned=True)
    assert (sim["b.w"], sim["b.x"]) == (3, 0)


@pytest.mark.parametrize("dt", [0.001, 0.0002])
def test_white_noise_gives_the_same_spread_at_any_step(block, dt):
    line = "dv/dt = -v / tau + sigma * sqrt(2 / tau) * xi"
    params = {"tau": "20 ms", "sigma": "0.003 V"}
    sim = block(line, dt, debug=False, shape=4000, params=params, v="0 mV")
    sim.run(0.1)
    assert sim["b.v"].std() == pytest.approx(3, rel=0.05)


def test_draws_are_separate_unless_they_share_a_name(block):
    lines = "a = rand(); b = 2 * a; c = randn(); d = xi_1; e = xi_1; f = xi; g = xi; dx/dt = a"
    sim = block(lines, dt=1, shape=2000, method="rk4")
    sim.step()
    a, b, c, d, e, f, g, x = (sim[f"b.{name}"] for name in "abcdefgx")
    assert_allclose([b, e, x], [2 * a, d, a])
    assert_allclose([a.mean(), a.var(), c.var(), f.var()], [0.5, 1 / 12, 1, 1], rtol=0.1)
    assert abs(np.corrcoef(f, g)[0, 1]) < 0.1


@pytest.mark.parametrize("first", [0, 3 * 10**10])
def test_time_meets_the_grid(block, history, first):
    lines = [
        "a = t >= at; b = t > at; c = t == at; d = since < 0; since = t - at",
        "e = t % 1.5 ms < 0.6 ms; f = t // 1.5 ms; g = floor(t / 1.5 ms); h = step(since)",
    ]
    sim = block(lines, "0.3 ms", params={"at": f"{(first + 5) * 3}e-4 s"})
    sim._machine.clock.steps[...], sim._machine.clock.now[...] = first, first * 0.0003
    got = []
    for _ in range(40):
        sim.step()
        got.append([sim[f"b.{name}"] for name in "abcdefgh"])
    n = np.arange(40)
    turns = (first + n) // 5
    expected = [n >= 5, n > 5, n == 5, n < 5, n % 5 < 2, turns, turns, n > 5]
    assert np.array_equal(np.transpose(got), expected)


def test_a_cell_does_not_fire_or_jump_while_refractory(history):
    cells = {"type": "LIF", "threshold": [-70, -50], "jumps": [0, 10], "refractory": "5 ms"}
    sim = sf.load({"blocks": {"c": cells}}, debug=True)
    spikes = history(sim, "c", 14)
    assert [np.flatnonzero(column).tolist() for column in spikes.T] == [[0, 5, 10], [1, 7, 13]]


def test_a_decay_that_would_ring_is_refused_or_in_format_1_warned_of():
    blocks = {"c": {"type": "LIF", "tau_e": "0.7 ms"}}
    with pytest.raises(sf.InputError, match=r"tau_e.*ring below zero"):
        sf.load({"schemaflow": 2, "blocks": blocks})
    assert sf.load({"blocks": blocks}, debug=True).graph.warnings


def test_older_graphs_may_use_the_newer_words_as_names(block):
    names = {"update": 2, "i": 3, "xi": 4, "N": 5, "border": 6}
    sim = block("y = update + i + xi + N + border + when", inputs=["when"], params=names, when=1)
    sim.step()
    assert sim["b.y"] == 21


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"equations": "dv/dt = 1", "threshold": "v > 1", "reset": "V = 0"}, "did you mean 'v'"),
        ({"equations": "y = 1", "update": "y += 1"}, "a formula"),
        ({"equations": "dge/dt = -ge", "when": {"input": "g_e += 1"}}, "did you mean 'ge'"),
        ({"equations": "tau * dv/dt = -v", "params": {"tau": [1, 0.0009]}}, "decays in 0.0009 s"),
        ({"equations": "d2x/dt2 = -x"}, "write two lines"),
        ({"equations": "y = 1", "params": {"lambda": 1}}, "write lambda_"),
        ({"equations": "y += 1"}, "belongs under `update`"),
        ({"update": "w += 1", "learned": ["W"]}, "no state variable"),
        ({"equations": "dv/dt = 1 : volt (linked)"}, "unknown flag"),
        ({"equations": "dv/dt = 0 : volt", "v": "1 nA"}, "starts in nA"),
        ({"equations": "y = 2 input"}, r"as in 2 \* input"),
        ({"equations": "y = 2 mVolts"}, "unknown unit"),
        ({"equations": ["y = max(1", "2)"]}, "needs quotes"),
        ({"equations": "y = " + "(0 < " * 25 + "t" + " < 1)" * 25}, "too intricate"),
    ],
)
def test_mistakes_are_named(block, settings, words):
    with pytest.raises(sf.InputError, match=words):
        block(**settings)


def random_term(rng, depth):
    leaves = "x y[i] y[j] y[i+1] y[-1] W[i,j] W[j,i] p q input t dt i j N 0 2 0.5 xi rand() 3mV 2ms"
    if depth == 0 or rng.random() < 0.2:
        return rng.choice([*leaves.split(), *leaves.split(), "'", "__import__", "x.y", "1e999"])
    forms = "({}+{}) ({}-{}) {}*{} {}/{} {}//{} {}%{} {}^{} ({}>{}) -{} y[{}] sum({}) max({})"
    forms += " argmax({}) exp({}) floor({}) sqrt({}) min({},{}) ({}_if_{}_else_{}) ({}_and_{})"
    form = rng.choice(forms.split()).replace("_", " ")
    return form.format(*(random_term(rng, depth - 1) for _ in range(3)))


def test_random_text_runs_or_is_refused(block):
    rng, ran = random.Random(0), 0
    for _ in range(500):
        left = rng.choice(["z", "z[i]", "z[i, j]", "dz/dt", "dz[i]/dt"])
        lines = ["dx/dt = -x", "dy[i]/dt = 1", f"{left} = {random_term(rng, 3)}"]
        settings = {"params": {"W": np.eye(3), "p": "2 mV", "q": 3}, "y": [1, 2, 3], "format": 1}
        settings["update"] = f"{rng.choice(['x', 'y', 'y[i]', 'y[0]'])} += {random_term(rng, 1)}"
        try:
            sim = block(lines, method=rng.choice(["rk4", "exponential"]), **settings)
            with np.errstate(all="ignore"):
                sim.step()
            ran += 1
        except sf.InputError as error:
            assert "Error" not in str(error), (lines, settings)
        except sf.RunError as error:
            assert not any(kind in str(error) for kind in ("Index", "Name", "Local")), lines
    assert ran > 30


@pytest.mark.parametrize("cell", ["LIF, threshold: -70", "Equations, threshold: t >= 0"])
def test_a_refractory_cell_keeps_its_time_through_a_change_of_rate(write, cell):
    text = f"blocks: {{c: {{type: {cell}, refractory: 21 ms, every: 1 ms}}}}"
    sim = sf.load(write("g.yaml", text), debug=True)
    sim.step(3)
    write("g.yaml", text.replace("every: 1", "every: 3"))
    sim.reload()
    assert sim["c.wait"] == 6


def test_an_edit_keeps_the_state_even_in_another_unit(write):
    text = "blocks: {c: {type: Equations, equations: dv/dt = 1 V/s, v: 0 mV}}"
    sim = sf.load(write("g.yaml", text), debug=True)
    sim.step(5)
    write("g.yaml", text.replace("0 mV", "0 V").replace("= 1", "= 2"))
    sim.reload()
    sim.step()
    assert sim["c.v"] == pytest.approx(0.007)


def test_each_cell_may_have_its_own_refractory_period(block, history):
    sim = block("τ = 1", threshold="t >= 0 * τ", refractory="(2 + i) * 1 ms", shape=2)
    assert history(sim, "b.spikes", 12).sum(axis=0).tolist() == [6, 4]


def test_threads_do_not_change_a_bit(monkeypatch):
    rng = np.random.default_rng(0)
    weights, drive = rng.normal(size=(901, 901)), rng.random(901)
    product = {"equations": "output[i] = sum(W[i, j] * input[j])", "params": {"W": weights}}
    blocks = {
        "a": {"type": "Equations", "input": drive, **product},
        "b": {"type": "Dense", "input": drive, "weights": weights},
        "c": {"type": "Sparse", "input": drive, "outputs": 901, "fan_in": 901},
        "d": {"type": "Equations", "input": rng.random(10**5), "equations": "dv/dt = exp(input)"},
    }
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SCHEMAFLOW_THREADS", threads)
        (sim := sf.load({"blocks": blocks})).step()
        results.append([sim[name] for name in blocks])
    assert all(map(np.array_equal, *results))
    assert_allclose(results[1][:3], [weights @ drive, weights @ drive, np.full(901, drive.sum())])


def test_many_single_cells_run_as_one_array():
    cell = {"type": "Equations", "equations": "dv/dt = a", "threshold": "v > 1", "reset": "v = 0"}
    blocks = {f"c{n}": cell | {"params": {"a": n}, "refractory": n % 3} for n in range(20)}
    together, apart = (sf.load({"dt": 1, "blocks": blocks}, debug=flag) for flag in (False, True))
    for _ in range(5):
        together.step(), apart.step()
        for port in (f"{name}.{field}" for name in blocks for field in ("v", "wait", "spikes")):
            assert together[port] == apart[port]


def test_a_quotient_that_is_counted_or_compared_is_exact():
    """49 * (1 / 49) is just below 1."""
    lines = ["dx/dt = floor(input / n) + (input / 49 >= 1)", "share = input / n"]
    block = {"type": "Equations", "equations": lines, "params": {"n": 49}, "input": 49}
    sim = sf.load({"dt": 1, "blocks": {"e": block}}, debug=True)
    sim.step()
    assert (sim["e.x"], sim["e.share"]) == (2, 1)
