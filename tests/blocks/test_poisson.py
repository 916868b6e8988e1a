"""Many busy cells are drawn all at once, and must have the same statistics as a few."""

import numpy as np
import pytest
from scipy import stats

import schemaflow as sf


@pytest.mark.parametrize("cells", [500, 5000])
@pytest.mark.parametrize("mean", [0.2, 2, 30])
def test_counts_and_ages_follow_their_distributions(cells, mean):
    sim = sf.load({"blocks": {"p": {"type": "Poisson", "shape": cells, "rate": 1000 * mean}}})
    counts, ages = sim.record("p.output"), sim.record("p.age")
    sim.step(200_000 // cells)
    counts, ages = counts.values.astype(int), ages.values
    levels = np.arange(100)
    seen = (counts.reshape(-1, 1) <= levels).mean(axis=0)
    assert np.abs(seen - stats.poisson.cdf(levels, mean)).max() < 0.004
    for a, b in ((counts[1:], counts[:-1]), (counts[:, 1:], counts[:, :-1])):
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.01
    # The last of n spikes is the least of n uniform times, counted back from the step's end.
    fired = counts > 0
    assert stats.kstest((1 - ages[fired] / 0.001) ** counts[fired], "uniform").pvalue > 0.001
    assert not ages[~fired].any()


def test_a_large_layer_keeps_the_contract_and_refuses_too_many_spikes():
    rates = np.linspace(-500, 9000, 1000)
    kind = type(sf.load({"blocks": {"p": {"type": "Poisson"}}}).graph.order[0].outline())
    sf.testing.check_block(kind, inputs={"rate": rates}, shape=1000, steps=2)
    for debug in (False, True):
        graph = {"blocks": {"p": {"type": "Poisson", "shape": 1000, "rate": 1e9}}}
        with pytest.raises(sf.RunError, match="over 255"):
            sf.load(graph, debug=debug).step()
