"""Weighted connections from one layer to another."""

import numpy as np

import schemaflow as sf

from .connections import Connected, compact, group_by
from .functions import dot, fill


class Dense(sf.Block):
    """output = W input + bias, where W = weights + spread N(0, 1) has a row for each output."""

    input = sf.In(shape="inputs", dtype=...)
    output = sf.Out(shape="outputs", dtype=...)
    weights = sf.Param(0.0, shape=("outputs", "inputs"), dtype=...)
    spread = sf.Param(0.0, at_least=0)
    bias = sf.Param(0.0, shape="outputs", dtype=...)
    matrix = sf.Derived()

    def check(self) -> None:
        if self.sizes["inputs"] * self.sizes["outputs"] > 500_000_000:
            raise sf.InputError("that makes over 500,000,000 weights; use Sparse")

    def setup(self) -> None:
        drawn = self.rng.normal(0, self.spread, self.weights.shape) if self.spread else 0
        self.matrix = (self.weights + drawn).astype(self.input.dtype)

    def step(self, dt: float) -> None:
        for i in range(self.output.size):
            self.output[i] = dot(self.matrix[i], self.input) + self.bias[i]


class Sparse(Connected):
    """output[i] = the sum, over the connections into i, of weight * input[source].

    Connections are listed by `pre` and `post`, or drawn with a `probability` or a `fan_in`.
    """

    input = sf.In(shape="inputs", dtype=...)
    output = sf.Out(shape="outputs", dtype=...)
    starts = sf.Derived()
    sources = sf.Derived()
    strengths = sf.Derived()

    def setup(self) -> None:
        pre, post = self.connect()
        order, self.starts = group_by(post, self.output.size)
        self.sources = compact(pre[order], self.input.size)
        self.strengths = np.broadcast_to(self.weights, pre.shape)[order].astype(self.input.dtype)

    def step(self, dt: float) -> None:
        for i in range(self.output.size):
            total = 0.0
            for k in range(self.starts[i], self.starts[i + 1]):
                total += self.strengths[k] * self.input[self.sources[k]]
            self.output[i] = total


class Synapses(Connected):
    """Event-driven synapses: a spike adds each of its weights to that synapse's target.

    The output is the sum of what arrives in this step, each synapse's `delays` after the spike.
    Connections are listed by `pre` and `post`, or drawn with a `probability` or a `fan_in`.
    """

    input = sf.In(shape="inputs", kind="spikes")
    output = sf.Out(shape="outputs", unit=...)
    delays = sf.Param(0.0, shape=None, unit="s", at_least=0, about="one for all, or one for each")
    pending = sf.State(shape=None, about="what is on its way, for each of the coming steps")
    now = sf.State(dtype="int64")
    starts = sf.Derived()
    targets = sf.Derived()
    strengths = sf.Derived()
    lags = sf.Derived()

    def check(self) -> None:
        super().check()
        self.check_one_each("delays")
        steps = np.divide(self.delays, self.dt)
        if steps.max() * self.sizes["outputs"] > 500_000_000:
            raise sf.ParamError("delays", "so long a delay would take over 4 GB")
        if not np.allclose(steps, np.round(steps), rtol=1e-9):
            raise sf.ParamError("delays", f"must be whole numbers of steps of {self.dt:g} s")

    def setup(self) -> None:
        pre, post = self.connect()
        order, self.starts = group_by(pre, self.input.size)
        lags = np.round(np.divide(self.delays, self.dt)).astype(np.int32)
        self.targets = compact(post[order], self.output.size)
        self.strengths = np.broadcast_to(self.weights, pre.shape)[order]
        self.lags = np.broadcast_to(lags, pre.shape)[order]
        self.pending = np.zeros((lags.max(), self.output.size))

    def step(self, dt: float) -> None:
        depth = len(self.pending)
        if depth:
            self.now = (self.now + 1) % depth
            for i in range(self.output.size):
                self.output[i], self.pending[self.now, i] = self.pending[self.now, i], 0.0
        else:
            fill(self.output, 0.0)
        for source in range(self.input.size):
            if self.input[source]:
                for k in range(self.starts[source], self.starts[source + 1]):
                    amount = self.input[source] * self.strengths[k]
                    if depth and self.lags[k]:
                        self.pending[(self.now + self.lags[k]) % depth, self.targets[k]] += amount
                    else:
                        self.output[self.targets[k]] += amount
