"""What a `step` may contain, and the engine's use of numba's internals."""

import math
import platform
import re

import numpy as np
import pytest

import schemaflow as sf
from schemaflow.engine.compiler.build import optimised
from schemaflow.engine.slots import lay_out
from schemaflow.testing import check_block

SCALE = np.array([1.0, 2.0, 3.0])


def alone(block, debug=False, **settings):
    return sf.load({"blocks": {"it": {"type": block, **settings}}}, debug=debug)


def square(x):
    return x * x


class Everything(sf.Block):
    input = sf.In(shape=3)
    output = sf.Out(shape=3, dtype="float32")
    count = sf.Out(dtype="int32")
    grid = sf.State(shape=(2, 3))
    odd = sf.State(dtype=bool)
    mode = sf.Param("plain", choices=("plain", "noisy"))
    OFFSET = 0.5

    def shifted(self, x):
        self.count += 1
        return x + self.OFFSET

    def step(self, dt):
        self.grid = 0
        self.grid[1] += square(self.input) * SCALE
        self.output = self.grid.sum(axis=0) + self.shifted(self.time)
        self.odd = not self.odd
        if self.mode != "plain":
            self.output[0] += self.rng.normal() + self.rng.integers(0, 9)


def test_helpers_methods_constants_and_array_expressions():
    sim = alone(Everything, input=[1, 2, 3])
    sim.step(3)
    np.testing.assert_allclose(sim["it"], np.array([1, 8, 27]) + 0.502, rtol=1e-6)
    assert (sim["it.count"], sim["it.odd"]) == (3, True)
    check_block(Everything, mode="noisy")


def test_a_constant_changed_in_this_process_is_seen():
    level = 1.0

    class Level(sf.Block):
        output = sf.Out()

        def step(self, dt):
            self.output = level

    for level in (1.0, 2.0):
        sim = alone(Level)
        sim.step()
        assert sim["it"] == level


class Functions(sf.Block):
    input = sf.In(shape=..., dtype=...)
    exp = sf.State(math.inf, shape=..., dtype=...)
    tanh = sf.State(math.inf, shape=..., dtype=...)

    def step(self, dt):
        for i in range(self.input.size):
            self.exp[i], self.tanh[i] = math.exp(self.input[i]), math.tanh(self.input[i])


@pytest.mark.parametrize(("dtype", "reach"), [("float64", 700), ("float32", 80)])
def test_exp_and_tanh_are_good_to_rounding(dtype, reach):
    small = np.geomspace(1e-30, 20, 20_000)
    x = np.concatenate([np.linspace(-reach, reach, 100_001), small, -small]).astype(dtype)
    sim = alone(Functions, input=x, dtype=dtype)
    sim.step()
    for name in ("exp", "tanh"):
        exact = getattr(np, name)(x.astype(np.longdouble)).astype(dtype)
        np.testing.assert_array_max_ulp(sim[f"it.{name}"], exact, 4)
    sim._machine.instances["it"].buffers["input"][:5] = [np.inf, -np.inf, np.nan, 1e30, -1e30]
    sim.step()
    np.testing.assert_array_equal(sim["it.exp"][:5], [np.inf, 0, np.nan, np.inf, 0])
    np.testing.assert_array_equal(sim["it.tanh"][:5], [1, -1, np.nan, 1, -1])


@pytest.mark.parametrize(
    "settings",
    [
        {"type": "Leaky", "shape": 100, "activation": "tanh"},
        {"type": "Sigmoid", "shape": 100, "dtype": "float32"},
        {"type": "LIF", "shape": 100},
        {"type": "Dense", "inputs": 100, "outputs": 1},
        {"type": "Convolve", "shape": [9, 9], "sigma": 1},
    ],
    ids=lambda settings: settings["type"],
)
def test_hot_loops_use_vector_instructions_and_call_nothing(settings):
    block = sf.load({"blocks": {"it": settings}})._machine.instances["it"].block
    code = optimised(type(block), lay_out(block)[0], "entry").get_llvm_str()
    # The search for NaN multiplies by zero, and does not count.
    sums = re.findall(r"(?:fmul|fmuladd\S*\()[a-z ]*<(?:2|4|8|16) x (?:double|float)>.*", code)
    assert [line for line in sums if "zeroinitializer" not in line]
    assert not re.search(
        r"call .*@(NRT_MemInfo_alloc|tanh|exp|llvm\.exp\.|llvm\.masked\.gather)", code
    )


class Scattered(sf.Block):
    a = b = c = sf.In(shape="n")
    x = y = z = sf.State(shape="n")

    def mix(self):
        for i in range(self.a.size):
            self.x[i] += self.a[i] * self.b[i]
            self.y[i] += self.b[i] * self.c[i]
            self.z[i] += self.c[i] * self.a[i]

    def step(self, dt):
        self.mix()


def test_a_method_knows_as_well_as_the_step_that_the_arrays_lie_apart():
    block = alone(Scattered, n=100, debug=True)._machine.instances["it"].block
    code = optimised(Scattered, lay_out(block)[0], "entry").get_llvm_str()
    assert re.search(r"fmul <\d+ x double>", code) and "memcheck" not in code


@pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="only x86 is slow on denormal numbers"
)
def test_a_long_silent_run_leaves_no_denormals_and_python_keeps_them():
    sim = alone("Leaky", state=[1.0] * 9, tau=0.004)
    trace = sim.record("it.state")
    sim.step(4000)
    assert not ((trace.values > 0) & (trace.values < np.finfo(float).tiny)).any()
    assert trace.values[-1].max() < 1e-300
    assert np.finfo(float).tiny / 4 > 0


class Failing(sf.Block):
    def step(self, dt):
        if self.time > 0.0015:
            raise ValueError("too late:", self.time)


@pytest.mark.parametrize("debug", [False, True])
def test_an_exception_names_the_block_and_keeps_its_values(debug):
    with pytest.raises(
        sf.RunError, match=r"it failed at 0.002 s: ValueError: .*too late.*0.002"
    ) as caught:
        alone(Failing, debug).step(5)
    assert isinstance(caught.value.__cause__, ValueError)


def test_debug_gives_index_errors_with_the_line():
    class Careless(sf.Block):
        output = sf.Out(shape=2)

        def step(self, dt):
            self.output[2] = 1

    with pytest.raises(sf.RunError, match=r"IndexError.*test_compiler.py:\d+"):
        alone(Careless, debug=True).step()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("json.dumps(1)", "compiled=False"),
        ("self.output[0] = self.tua", "self.tua is not a declared field; did you mean 'tau'"),
        ("self.input[0] = 1", "writes to an input"),
        ("self.tau = 1", "self.tau cannot be assigned"),
        ("self.memory = 1", "declare it with sf.State"),
    ],
)
def test_a_step_that_cannot_compile_names_the_users_line(write, line, words):
    write(
        "mine.py",
        f"""
        import json
        import schemaflow as sf
        class Mine(sf.Block):
            input = sf.In(shape=2)
            output = sf.Out(shape=2)
            tau = sf.Param(1.0)
            def step(self, dt):
                self.output[1] = dt
                {line}
        """,
    )
    with pytest.raises(sf.InputError, match=r"mine.py:9: cannot compile Mine.step") as caught:
        sf.load(write("g.yaml", "imports: [mine.py]\nblocks: {it: {type: Mine}}"))
    assert words in str(caught.value)
    assert "compiled=False" in str(caught.value)


class Burst(sf.Block):
    output = sf.Out(kind="events", shape=(3, 2))
    count = sf.State(dtype=int)

    def step(self, dt):
        for n in range(self.count):
            sf.emit(self.output, (float(n), self.time))
        self.count += 1


class Tally(sf.Block):
    input = sf.In(kind="events", shape=("capacity", 2))
    output = sf.Out()

    def step(self, dt):
        self.output = len(sf.received(self.input))


@pytest.mark.parametrize("debug", [False, True])
def test_events_travel_are_recorded_and_never_dropped(debug):
    blocks = {"a": {"type": Burst}, "now": {"type": Tally}, "later": {"type": Tally}}
    sim = sf.load({"dt": 1, "blocks": blocks, "wires": ["a -> now", "a ~> later"]}, debug=debug)
    events, later = sim.record("a"), sim.record("later")
    sim.step(4)
    assert (sim["now"], later.values.tolist()) == (3, [0, 0, 1, 2])
    assert events.time.tolist() == [2, 3, 3, 4, 4, 4]
    assert events.values[-3:].tolist() == sim["a"].tolist() == [[0, 3], [1, 3], [2, 3]]
    with pytest.raises(sf.RunError, match="raise its capacity"):
        sim.step()


def test_check_block_catches_state_that_is_not_declared():
    class Hoarder(sf.Block, compiled=False):
        output = sf.Out()

        def setup(self):
            self.total = 0

        def step(self, dt):
            self.output = self.total = self.total + 1

    class Gambler(Hoarder):
        def step(self, dt):
            self.output = np.random.default_rng().random()

    with pytest.raises(AssertionError, match="a resumed run differs"):
        check_block(Hoarder)
    with pytest.raises(AssertionError, match="a reset does not repeat"):
        check_block(Gambler)


def test_check_block_catches_a_difference_between_compiled_and_debug():
    class Wraps(sf.Block):
        output = sf.Out()
        big = sf.Param(2**40)

        def step(self, dt):
            self.output = self.big * self.big

    with pytest.raises(AssertionError, match="compiled and debug differ"):
        check_block(Wraps)
