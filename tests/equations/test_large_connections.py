"""Long lists of connections: little memory, and the same network as a short list gives."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import schemaflow as sf
from schemaflow.blocks.synapses import drawing

pytestmark = pytest.mark.usefixtures("write")

CELLS, COUNT = 500, 120_000


def edges(count=COUNT):
    rng = np.random.default_rng(1)
    pre, post = rng.integers(0, CELLS, (2, count), np.int32)
    return pre, post, rng.integers(1, 9, count) / 4


def load(kind="Synapses", **settings):
    block = {"type": kind, "inputs": CELLS, "outputs": CELLS, **settings}
    return sf.load({"blocks": {"s": block}}, debug=True)


def settings_for(way, pre, post, weights):
    table = pd.DataFrame({"source": pre, "target": post, "note": "x", "weight": weights})
    if way == "lists":
        return {"pre": pre, "post": post, "weights": weights}
    if way == "sorted":
        order = np.argsort(pre)
        return {"pre": pre[order] * 1.0, "post": post[order], "weights": weights[order]}
    if way == "npy":
        for name, values in (("pre", pre), ("post", post), ("weights", weights)):
            np.save(name, values)
        return {name: f"{name}.npy" for name in ("pre", "post", "weights")}
    if way == "csv":
        table.to_csv("e.csv", index=False)
    elif way == "parquet":
        table.to_parquet("e.parquet")
    elif way == "npz":
        np.savez("e.npz", source=pre, target=post, weight=weights)
    else:
        matrix = scipy.sparse.coo_array((weights, (post, pre)), (CELLS, CELLS))
        scipy.sparse.save_npz("e.npz", matrix.asformat(way), compressed=False)
    return {"file": f"e.{way if way in ('csv', 'parquet') else 'npz'}"}


@pytest.mark.parametrize(
    "way", ["lists", "sorted", "npy", "csv", "parquet", "npz", "coo", "csr", "csc"]
)
def test_every_way_gives_the_matrix_of_the_list(way):
    pre, post, weights = edges()
    sim = load(**settings_for(way, pre, post, weights), where="i != j")
    wanted, found = np.zeros((2, CELLS, CELLS))
    np.add.at(wanted, (post, pre), weights * (pre != post))
    sources = np.repeat(np.arange(CELLS), np.diff(sim["s.starts"]))
    np.add.at(found, (sim["s.targets"], sources), sim["s.strengths"])
    np.testing.assert_array_equal(found, wanted)


def test_the_connections_of_one_cell_keep_their_delays():
    pre, post, weights = edges()
    sim = load(pre=pre, post=post, weights=weights, delays=post % 7 * 0.001)
    sim["s.input"] = np.arange(CELLS) == 3
    sim.step()
    sim["s.input"] = 0
    sim.step(5)
    due = (pre == 3) & (post % 7 == 5)
    np.testing.assert_array_equal(sim["s.output"], np.bincount(post[due], weights[due], CELLS))


@pytest.mark.parametrize(
    ("kind", "way"), [("Synapses", "npy"), ("Sparse", "lists"), ("Sparse", "coo")]
)
def test_a_connection_takes_at_most_16_bytes(kind, way):
    pre, post, weights = edges(1_000_000)
    settings = settings_for(way, pre, post, weights)
    load(kind, probability=0.01)
    tracemalloc.start()
    sim = load(kind, **settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * sim["s.strengths"].size


@pytest.mark.parametrize("has_room", [True, False])
def test_a_graph_keeps_the_long_arrays_that_it_was_given(has_room, monkeypatch):
    if not has_room:
        monkeypatch.setattr("tempfile.tempdir", "no such folder")
    pre, post, weights = edges()
    sim = load("Sparse", pre=pre, post=post, weights=weights)
    before = sim["s.strengths"]
    assert before.sum() == weights.sum() and sim["s.pre"].dtype == np.int64
    weights *= 2
    sim.reset()
    sim.add_block("other", type="Constant")
    np.testing.assert_array_equal(sim["s.strengths"], before)
    sim["s.weights"] = weights
    np.testing.assert_array_equal(sim["s.strengths"], 2 * before)
    sim["s.weights"] *= 3
    np.testing.assert_array_equal(sim["s.strengths"], 6 * before)


def test_an_edit_does_not_write_long_arrays_out_as_text():
    pre, post, weights = edges(1_000_001)
    sim = load(pre=pre, post=post, weights=weights)
    sim.add_block("other", type="Constant", value=weights[:COUNT])
    assert len(sim.graph.document.text) < 1000
    with pytest.raises(sf.InputError, match="it would list 1,000,001 numbers; save it with numpy"):
        sim.write_yaml("g.yaml")
    sim.save("state.h5")
    again = sf.resume("state.h5", debug=True)
    np.testing.assert_array_equal(again["s.strengths"], sim["s.strengths"])
    np.testing.assert_array_equal(again["other.value"], weights[:COUNT])


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("pre", -1, "must be at least 0, got -1"),
        ("pre", 0.5, "expected a whole number, got 0.5"),
        ("post", CELLS, "has 500, but the cells are 0 to 499"),
        ("weights", np.nan, "expected a number"),
        ("delays", 0.0005, "whole numbers of steps"),
    ],
)
def test_one_bad_entry_in_a_long_array_is_refused(name, value, words):
    settings = {key: np.zeros(COUNT) for key in ("pre", "post", "weights", "delays")}
    settings[name][-7] = value
    with pytest.raises(sf.InputError, match=words):
        load(**settings)


def test_late_rows_of_a_long_table_are_read_as_closely_as_early_ones(write):
    rows = "source,target,weight\n" + "1,2,0.5\n" * 20_000 + "007,7,1\n" + "1,2,0.5\n" * 40_000
    write("named.csv", rows + "AVAL,AVAR,1\n")
    names = ["1", "2", "007", "7", "AVAL", "AVAR"]
    sim = load(file="named.csv", cells=names, inputs=6, outputs=6)
    assert np.diff(sim["s.starts"]).tolist() == [60_000, 0, 1, 0, 1, 0]
    for last, words in (("1,2,x", "column 3 has 'x'"), ("1,,2", "column 2 has an empty cell")):
        write("bad.csv", f"{rows}{last}\n")
        with pytest.raises(sf.InputError, match=f"bad.csv:60003: {words}"):
            load(file="bad.csv")


@pytest.mark.parametrize(("choices", "count"), [(10**6, 40_000), (10**12, 70_000), (3000, 2999)])
def test_a_sample_of_very_many_is_the_one_that_numpy_draws(choices, count):
    ours, theirs = np.random.default_rng(5), np.random.default_rng(5)
    wanted = np.sort(theirs.choice(choices, count, replace=False, shuffle=False))
    np.testing.assert_array_equal(drawing._sample_of_very_many(ours, choices, count), wanted)
    assert ours.random() == theirs.random()
