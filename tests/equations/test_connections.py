import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import schemaflow as sf
from schemaflow.blocks.synapses import drawing
from schemaflow.core.block import random_stream


def load(kind="Sparse", **settings):
    return sf.load({"schemaflow": 2, "blocks": {"b": {"type": kind, **settings}}}, debug=True)


def matrix(kind="Sparse", **settings):
    """The weights, found by driving one source at a time."""
    sim, columns = load(kind, **settings), []
    for drive in np.eye(sim["b.input"].size, dtype=int):
        sim["b.input"] = drive
        sim.step()
        columns.append(sim["b.output"])
    return np.transpose(columns)


both_kinds = pytest.mark.parametrize("kind", ["Sparse", "Synapses"])


@pytest.mark.parametrize("choices", [7, 10_000, 10_020, 300_000, 2**33])
@pytest.mark.parametrize("share", [0, 0.01, 0.05, 0.051, 0.5, 0.999, 1])
def test_a_sample_is_the_one_that_numpy_draws(choices, share):
    count = min(int(choices * share), 200_000 if share < 1 else 300_000)
    expected = random_stream(0, "b").choice(choices, count, replace=False, shuffle=False)
    assert np.array_equal(drawing.sample(random_stream(0, "b"), choices, count), np.sort(expected))


@both_kinds
def test_a_seed_gives_the_connections_that_it_always_gave(kind):
    rng, expected = random_stream(0, "b"), np.zeros(40 * 30)
    expected[rng.choice(1200, rng.binomial(1200, 0.2), replace=False, shuffle=False)] = 1
    got = matrix(kind, inputs=40, outputs=30, probability=0.2)
    assert np.array_equal(got, expected.reshape(40, 30).T)
    rng = random_stream(0, "b")
    sources = [np.sort(rng.choice(40, 33, replace=False)) for _ in range(3)]
    got = matrix(kind, inputs=40, outputs=3, fan_in=33)
    assert np.array_equal([np.flatnonzero(row) for row in got], sources)


@both_kinds
@pytest.mark.parametrize("way", [{"probability": 0.06, "weights": "rand()"}, {"fan_in": 300}])
def test_drawing_takes_at_most_16_bytes_a_connection(kind, way):
    tracemalloc.start()
    load(kind, inputs=5000, outputs=5000, **way)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * 1_500_000


@both_kinds
def test_in_a_formula_i_is_the_target_and_j_the_source(kind):
    got = matrix(kind, inputs=4, outputs=3, where="i != j", weights="10 * i + j + 1")
    i, j = np.indices((3, 4))
    assert np.array_equal(got, (i != j) * (10 * i + j + 1))


def test_a_probability_may_fall_with_distance():
    sim = load("Synapses", inputs=2000, outputs=2000, probability="0.5^abs(i - j)", where="i != j")
    sources = np.repeat(np.arange(2000), np.diff(sim["b.starts"]))
    counts = np.bincount(np.abs(sim["b.targets"] - sources))
    assert_allclose(counts[:4] / 4000, [0, 0.5, 0.25, 0.125], atol=0.025)


@both_kinds
def test_where_holds_for_each_way_to_connect(kind):
    sizes = {"inputs": 6, "outputs": 6, "where": "i != j"}
    got = matrix(kind, fan_in=4, **sizes)
    assert (got.trace(), got.sum(axis=1).tolist()) == (0, [4] * 6)
    assert np.array_equal(matrix(kind, probability=1, **sizes), 1 - np.eye(6))
    got = matrix(kind, pre=[3, 1, 0], post=[2, 1, 5], weights=[7, 8, 9], **sizes)
    assert (got[2, 3], got[5, 0], got.sum()) == (7, 9, 16)


def test_the_drawn_weights_do_not_depend_on_the_delays():
    settings = {"inputs": 9, "outputs": 9, "probability": 0.5, "weights": "normal(0, 1)"}
    first, second = (load("Synapses", delays=d, **settings) for d in (0, "uniform(0, 5 ms)"))
    matrices = np.zeros((2, 9, 9))
    for sim, found in zip((first, second), matrices, strict=True):
        sources = np.repeat(np.arange(9), np.diff(sim["b.starts"]))
        found[sim["b.targets"], sources] = sim["b.strengths"]
    assert np.array_equal(*matrices) and matrices.any()


IDS = [720575940600000001, 720575940600000002, 720575940600000003]
WEIGHTS = [[0, 0, 4], [2, 0, 0], [3, 0, 0]]
TABLES = {
    "names": ("source,target,weight\nAVA,AVB,2\nRIM,AVA,4\nAVA,RIM,3\n", {}),
    "ids": ("pre_root_id,post_root_id,area,syn_count\n{0},{1},x,2\n{2},{0},y,4\n{0},{2},x,3\n", {}),
    "places": ("0 1 2\n2 0 4\n0 2 3\n", {"inputs": 3, "outputs": 3}),
    "twice": ("target;source\nb;a\nb;a\nc;a\nc;a\nc;a\n" + "a;c\n" * 4, {}),
    "scaled": (
        "a,b,n\nx,y,4\nz,x,8\nx,z,6\n",
        {"weights": 0.5, "columns": {"source": "a", "target": "b", "weight": "n"}},
    ),
    "ordered": ("pre,post,w\n{2},{1},2\n{0},{2},4\n{2},{0},3\n", {"cells": IDS[::-1]}),
    "from a table": ("pre,post,w\nc,b,2\na,c,4\nc,a,3\n", {"cells": "cells.csv"}),
    "two sides": (
        "pre,post,w\na,y,2\nc,x,4\na,z,3\n",
        {"cells": [*"abc"], "target_cells": [*"xyz"]},
    ),
}


@pytest.mark.parametrize("case", TABLES)
def test_a_table_of_edges(write, case):
    text, settings = TABLES[case]
    write("cells.csv", "name,kind\nc,motor\nb,motor\na,sensory\n")
    file = write("edges.csv", text.format(*IDS))
    for kind in ("Sparse", "Synapses"):
        assert matrix(kind, file=file, **settings).tolist() == WEIGHTS


def test_parquet_and_scipy_files(tmp_path):
    scipy.sparse.save_npz(tmp_path / "w.npz", scipy.sparse.csr_array(np.array(WEIGHTS)))
    assert matrix(file=tmp_path / "w.npz").tolist() == WEIGHTS
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    ids = np.array(IDS)
    edges = {"source": ids[[0, 2, 0]], "target": ids[[1, 0, 2]], "weight": [2, 4, 3]}
    parquet.write_table(arrow.table(edges), tmp_path / "w.parquet")
    assert matrix("Synapses", file=tmp_path / "w.parquet").tolist() == WEIGHTS


def test_units_in_the_headings_hold(write, history):
    file = write("edges.csv", "source,target,weight (nS),delay (ms)\na,b,2,3\n")
    sim = load("Synapses", file=file, delays="1 ms", input=[1, 0])
    assert history(sim, "b", 5)[:, 1].tolist() == [0, 0, 0, 0, 2]
    assert sim.graph.order[0].unit_of("output") == "nS"


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("source,target\na,b\nb,c\n", {"cells": ["a", "b"]}, "edges.csv:3: the cell c is not"),
        ("source,target,size\na,b,2\n", {}, "which column .* is the weight"),
        ("a,b,w\n0,1,2\n", {}, "which column .* is the source"),
        ("source,target\n0,7\n", {"inputs": 2, "outputs": 2}, "has 7, but the cells are 0 to 1"),
        ("source,target,delay\na,b,1\n", {}, "Sparse cannot honour"),
        ("source,target,delay (ticks)\na,b,1\n", {}, "in ticks, which is no time"),
        ("source,target\na,b\n", {"probability": 1}, "exactly one of"),
        ("source,target\na,b\n", {"columns": {"wieght": 2}}, "did you mean 'weight'"),
    ],
)
def test_mistakes_in_a_table_are_named(write, text, settings, words):
    with pytest.raises(sf.InputError, match=words):
        load(file=write("edges.csv", text), **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"inputs": 10**5, "outputs": 10**5, "probability": 0.5},
        {"inputs": 10**5, "outputs": 10**5, "where": "i == j"},
        {"inputs": 50_000, "outputs": 50_000, "where": "i != j"},
        {"inputs": 10**4, "outputs": 10**4, "probability": 1, "update": "a += 1; b += 1; c += 1"},
    ],
)
def test_too_many_connections_are_refused_before_they_are_drawn(settings):
    with pytest.raises(sf.InputError, match=r"over|at most"):
        load("Synapses", **settings)
