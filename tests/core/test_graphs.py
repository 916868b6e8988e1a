"""What a graph means, checked against hand arithmetic and a plain numpy simulator."""

import random

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import schemaflow as sf
from schemaflow.graph.catalogue import shipped

COUNTER = {"type": "Integrator", "input": 1}


def history(graph, port, steps, **options):
    sim = sf.load({"dt": 1} | graph, **options)
    trace = sim.record(port)
    sim.step(steps)
    return trace.values.tolist()


@pytest.mark.parametrize(
    ("wire", "expected"),
    [
        ("a -> b", [1, 2, 3, 4]),
        ("a ~> b", [0, 1, 2, 3]),
        ({"a -> b": -2}, [-2, -4, -6, -8]),
        ({"a -> b": {"delay": 1}}, [0, 1, 2, 3]),
        ({"a ~> b": {"delay": 3, "gain": 5}}, [0, 0, 0, 5]),
    ],
)
def test_wires(wire, expected):
    assert (
        history({"blocks": {"a": COUNTER, "b": {"type": "Sum"}}, "wires": [wire]}, "b", 4)
        == expected
    )


def test_a_buffered_wire_gives_zero_before_its_first_value():
    blocks = {"a": COUNTER | {"state": 7}, "b": {"type": "Sum"}}
    for options in (None, {"delay": 2}):
        assert history({"blocks": blocks, "wires": [{"a.state ~> b": options}]}, "b", 1) == [0]


SIZE = 20
SLICES = st.sampled_from(
    [
        slice(None),
        slice(0, 10),
        slice(10, 20),
        slice(5, 15),
        slice(0, 20, 2),
        slice(3, 5),
        slice(4, 6),
        7,
    ]
)
WIRES = st.tuples(
    st.integers(0, 2),
    SLICES,
    st.integers(0, 2),
    SLICES,
    st.sampled_from([None, 0.5, -0.25]),
    st.integers(0, 3),
)


def as_text(part):
    if isinstance(part, int):
        return f"[{part}]"
    return "" if part == slice(None) else f"[{part.start}:{part.stop}:{part.step or 1}]"


@settings(max_examples=120)
@given(st.lists(WIRES, max_size=14, unique_by=lambda wire: str((*wire[:4], wire[5]))))
def test_any_wiring_equals_a_plain_simulator(wires):
    cells = np.zeros(SIZE)
    wires = [
        w for w in wires if cells[w[1]].shape in ((), cells[w[3]].shape) and (w[5] or w[0] < w[2])
    ]
    bias = np.random.default_rng(0).normal(size=(3, SIZE))
    past = [np.zeros((3, SIZE))] * 3
    for _ in range(6):
        now = bias.copy()
        for target in range(3):
            for source, picked, _, part, gain, delay in (w for w in wires if w[2] == target):
                now[target, part] += (gain or 1) * (past[-delay] if delay else now)[source, picked]
        past.append(now)

    lines = [
        {
            f"b{source}{as_text(picked)} -> b{target}{as_text(part)}": {"delay": delay}
            | ({"gain": gain} if gain else {})
        }
        for source, picked, target, part, gain, delay in wires
    ]
    sim = sf.load(
        {
            "dt": 1,
            "blocks": {f"b{n}": {"type": "Sum", "bias": bias[n]} for n in range(3)},
            "wires": lines,
        }
    )
    sim.step(6)
    np.testing.assert_allclose([sim[f"b{n}"] for n in range(3)], past[-1], atol=1e-12)


def test_unwired_elements_hold_their_default():
    blocks = {"a": COUNTER, "p": {"type": "Product", "shape": 3}}
    assert history({"blocks": blocks, "wires": [{"a -> p.a[1]": 5}]}, "p", 2) == [
        [1, 5, 1],
        [1, 10, 1],
    ]


def test_a_slow_block_gets_its_own_dt_and_holds_its_output():
    assert history({"blocks": {"a": COUNTER | {"every": 3}}}, "a", 7) == [3, 3, 3, 6, 6, 6, 9]


def test_sizes_are_solved_in_both_directions():
    blocks = {
        "noise": {"type": "Noise"},
        "before": {"type": "Leaky"},
        "project": {"type": "Dense", "weights": np.ones((2, 5))},
        "after": {"type": "WTA"},
        "scalar": {"type": "Constant"},
    }
    sim = sf.load(
        {"blocks": blocks, "wires": ["noise -> before -> project -> after", "scalar -> after"]}
    )
    assert [np.shape(sim[name]) for name in blocks] == [(5,), (5,), (2,), (2,), ()]


def test_float32_spreads_along_wires():
    blocks = {
        "a": {"type": "Constant", "value": [1, 2]},
        "b": {"type": "Leaky", "dtype": "float32"},
    }
    assert sf.load({"blocks": blocks, "wires": ["a -> b"]})["a"].dtype == np.float32


def test_subgraphs_nest_take_params_and_add_no_latency(write):
    write(
        "parts/scale.yaml",
        """
        params: {by: 1}
        blocks: {gain: {type: Sum, gain: $by}, copy: {type: Sum}}
        inputs: {input: [gain.input, copy.input]}
        outputs: {output: gain.output, same: copy.output}
        """,
    )
    write(
        "parts/twice.yaml",
        """
        params: {by: 1}
        blocks: {a: {graph: scale.yaml, by: $by}, b: {graph: scale.yaml, by: $by + 1}}
        wires: [a -> b]
        inputs: {x: a}
        outputs: {y: b}
        """,
    )
    graph = {
        "blocks": {"n": COUNTER, "s": {"graph": "parts/twice.yaml", "by": 2}},
        "wires": ["n -> s"],
    }
    assert history(graph, "s.y", 2) == [6, 12]
    assert history(graph, "s.b.same", 2) == [2, 4]
    assert history(graph, "s.y", 1, params={"s.by": 3}) == [12]
    assert history(graph, "s.y", 1, params={"s.b.gain.gain": 10}) == [20]


def test_a_schema_follows_its_equation():
    blocks = {
        "see": {"type": "Constant", "schema": {"tau": 4, "evidence": 0.9}},
        "snap": {
            "type": "Constant",
            "value": 3,
            "schema": {"tau": 2, "threshold": 0.6, "reset": -0.5},
        },
    }
    graph = {"blocks": blocks, "support": [{"see -> snap": 1.0}, {"snap ~> see": -0.2}]}
    see = snap = snapping = 0.0
    expected = []
    for _ in range(30):
        see += (-see + 0.9 - 0.2 * snapping) / 4
        snap += (-snap + (3 * see - see**3) / 2) / 2
        snapping = (3 * snap - snap**3) / 2
        snap = -0.5 if snapping > 0.6 else snap
        expected.append(snapping)
    np.testing.assert_allclose(history(graph, "snap.activity", 30), expected)
    assert history(graph, "snap.output", 30) == [3 * (s > 0.6) for s in expected]
    assert 3 < sum(s > 0.6 for s in expected) < 20
    support = sf.load(graph | {"dt": 1}).support
    assert (support.names, support.values.tolist()) == (["see", "snap"], [[0, -0.2], [1, 0]])
    assert support["snap", "see"] == 1


def test_a_subgraph_that_is_a_schema_steps_only_while_asserted(write):
    write(
        "inner.yaml",
        """
        blocks:
          count: {type: Integrator, input: 1}
          nested: {type: Constant, schema: {evidence: 1}}
        outputs: {output: count}
        """,
    )
    blocks = {
        "cue": {"type": "Table", "values": [0, 1, 1, 0, 1]},
        "act": {"graph": "inner", "schema": {}},
    }
    graph = {"blocks": blocks, "wires": ["cue -> act.evidence"]}
    assert history(graph, "act", 5) == [0, 1, 2, 0, 3]
    assert history(graph, "act.nested", 5) == [0, 1, 1, 0, 1]


def traces_of(graph, extra=()):
    sim = sf.load(graph, seed=3)
    traces = [
        sim.record(port) for port in ("MHM.output", "world.position", "Forward.activity", *extra)
    ]
    sim.step(90)
    return [trace.values.tobytes() for trace in traces[:3]]


def test_order_recorders_and_bystanders_change_no_bit():
    graph = yaml.load(shipped()["frog/detour"].read_text(), yaml.BaseLoader)
    graph["blocks"]["world"]["graph"] = "frog/parts/world"
    graph["blocks"]["jitter"] = {"type": "Noise", "sigma": 0.01}
    graph["wires"].append("jitter -> MHM")
    reference = traces_of(graph)
    assert traces_of(graph, extra=["T5_2.input", "jitter"]) == reference
    for seed in range(3):
        shuffle = random.Random(seed).sample
        shuffled = graph | {
            key: shuffle(graph[key], len(graph[key])) for key in ("wires", "support")
        }
        shuffled["blocks"] = dict(shuffle(list(graph["blocks"].items()), len(graph["blocks"])))
        assert traces_of(shuffled) == reference
    graph["blocks"]["aside"] = {"type": "Noise", "shape": 7}
    assert traces_of(graph) == reference
    graph["blocks"]["jitter"]["sigma"] = 0.011
    assert traces_of(graph) != reference


def test_blocks_that_run_as_one_array_give_the_same_bits_as_alone():
    def chain(bystanders):
        blocks = {
            f"x{n}": {"type": "Leaky", "activation": "tanh", "bias": n / 7}
            for n in range(3 + bystanders)
        }
        sim = sf.load(
            {"blocks": blocks, "wires": [{f"x{n} ~> x{(n + 1) % 3}": 1.3} for n in range(3)]}
        )
        sim.step(50)
        sim["x1.tau"] = 0.004
        sim["x2.activation"] = "sigmoid"
        sim.step(50)
        return [sim[f"x{n}"] for n in range(3)], len(sim._machine.table.rows)

    (alone, _), (together, rows) = chain(0), chain(40)
    assert together == alone
    assert rows < 5


def test_yaml_scalars_mean_what_people_mean(write):
    sim = sf.load(
        write(
            "g.yaml",
            """
            params: {label: 010, answer: no, tau: 20 ms, slow: 5 * $tau, turn: 90 deg}
            dt: 1e-3
            blocks:
              on: &ten {type: Constant, value: 010}
              no: {<<: *ten, every: 2ms}
              layer: {type: Leaky, tau: $slow + 1 ms, bias: -2^3 + sin($turn)}
            wires:
              - on -> layer
            """,
        ),
        params={"tau": 0.05},
    )
    assert (sim["label"], sim["answer"], sim.dt) == ("010", "no", 0.001)
    assert (sim["on.value"], sim["no.value"], sim["layer.bias"]) == (10, 10, -7)
    assert sim["layer.tau"] == pytest.approx(0.251)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_encoding_and_line_end_reads_the_same(tmp_path, encoding, newline):
    text = "about: Müller\nblocks:\n  a:\n    type: Leaky\n    tau: 9000 µs\n"
    (tmp_path / "g.yaml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert sf.load(tmp_path / "g.yaml")["a.tau"] == 0.009


def test_a_stray_byte_does_not_change_the_rest_of_a_file(tmp_path):
    text = b"# M\xfcller\nblocks: {a: {type: Leaky, tau: 9000 " + "µs}}".encode()
    (tmp_path / "g.yaml").write_bytes(text)
    assert sf.load(tmp_path / "g.yaml")["a.tau"] == 0.009
