"""The workloads in ANNarchy, which generates and compiles C++."""

import harness

# isort: split
import os

import ANNarchy as ann
import numpy as np
import workloads
from ANNarchy.extensions.convolution import Convolution
from harness import Model, Options, Run
from scipy.sparse import csr_matrix


def new_network(dt: float = 1.0, single_precision: bool = False) -> ann.Network:
    network = ann.Network(dt=dt, seed=1)
    network.config(dtype=ann.float32 if single_precision else ann.float64, num_threads=1)
    return network


def compile_network(network: ann.Network, options: Options) -> Run:
    options.cache.mkdir(parents=True, exist_ok=True)
    # ANNarchy appends this path to the working directory, even an absolute one.
    network.compile(directory=os.path.relpath(options.cache), silent=True)
    return lambda: network.simulate(options.steps * network.dt)


def per_cell(name: str) -> dict[str, ann.Parameter]:
    return {name: ann.Parameter(0.0, locality="local")}


def ring(options: Options) -> Model:
    data = workloads.ring_data()
    network = new_network()
    plain = ann.Neuron(equations=["10*dx/dt = -x + sum(exc)", "r = tanh(x)"])
    driven = ann.Neuron(
        equations=[f"10*dx/dt = -x + sum(exc) + sin({data.omega!r}*t)", "r = tanh(x)"]
    )
    blocks = [network.create(1, plain if index else driven) for index in range(data.blocks)]
    for index, block in enumerate(blocks):
        network.connect(blocks[index - 1], block, "exc").one_to_one(data.gain)
    run = compile_network(network, options)
    return run, lambda: workloads.digest([block.x for block in blocks])


def competition() -> tuple[ann.Network, ann.Population, ann.Population]:
    stimulus = workloads.wta_data()
    network = new_network()
    competitor = ann.Neuron(
        parameters=per_cell("s"),
        equations=["10*du/dt = -u + r - sum(inh) - 0.1 + s", "r = if u > 0.0: 1.0 else: 0.0"],
    )
    units = network.create(stimulus.size, competitor)
    units.s = stimulus
    inhibitor = network.create(
        1, ann.Neuron(equations=["10*dv/dt = -v + sum(exc) - 0.5", "r = pos(v)"])
    )
    network.connect(units, inhibitor, "exc").all_to_all(1.0)
    network.connect(inhibitor, units, "inh").all_to_all(1.0)
    return network, units, inhibitor


def wta(options: Options) -> Model:
    network, units, inhibitor = competition()
    return compile_network(network, options), lambda: workloads.digest(units.u, inhibitor.v)


def loop(options: Options) -> Model:
    network, units, inhibitor = competition()
    compile_network(network, options)
    world = workloads.loop_world()
    # `network.step` asks the system for its free memory on every call, and is five times slower.
    step = network.instance.step

    def run() -> None:
        for _ in range(options.steps):
            units.s = world(units.r)
            step()

    return run, lambda: workloads.digest(units.u, inhibitor.v)


def field(options: Options) -> Model:
    data = workloads.field_data()
    network = new_network(single_precision=True)
    cell = ann.Neuron(
        parameters=per_cell("drive"),
        equations=["10*dx/dt = -x + sum(exc) + drive", "r = 1/(1 + exp(-4*x))"],
    )
    sheet = network.create(data.drive.shape, cell)
    sheet.drive = data.drive
    sheet.r = 0.5  # the rate at x = 0
    # Every projection takes a step, so two passes of a separable kernel would change the maths.
    network.connect(Convolution(sheet, sheet, "exc")).connect_filter(data.kernel)
    return compile_network(network, options), lambda: workloads.digest(sheet.x)


def cuba(options: Options) -> Model:
    data = workloads.cuba_data()
    network = new_network(dt=0.1)
    cell = ann.Neuron(
        equations=[
            "20*dv/dt = g_exc + g_inh - v - 49",
            "5*dg_exc/dt = -g_exc",
            "10*dg_inh/dt = -g_inh",
            "count = count",
        ],
        spike="v > -50",
        reset="v = -60\ncount += 1",
        refractory=4.9,
    )
    cells = network.create(data.cells, cell)
    cells.v = data.voltage
    excitatory = data.pre < data.excitatory
    for target, chosen, weight in ("exc", excitatory, 1.62), ("inh", ~excitatory, -9.0):
        pre, post = data.pre[chosen], data.post[chosen]
        weights = csr_matrix((np.full(pre.size, weight), (pre, post)), (data.cells, data.cells))
        network.connect(cells, cells, target).from_sparse(weights)
    return compile_network(network, options), lambda: data.rate(cells.count.sum(), options.steps)


def mushroom(options: Options) -> Model:
    data = workloads.mushroom_data()
    network = new_network(single_precision=True)
    # Each of the two projections takes a step, so the patterns are shown two steps early.
    early = np.roll(data.patterns, -2, axis=0)
    pns = network.create(ann.TimedArray(rates=early, period=float(len(early))))
    kcs = network.create(
        data.weights.size,
        ann.Neuron(equations=[f"r = if sum(exc) > {data.threshold}: 1.0 else: 0.0"]),
    )
    output = network.create(1, ann.Neuron(equations=["r = sum(exc)"]))
    claws = csr_matrix((np.ones(data.inputs.size), data.synapses()))
    # Lists of lists run faster here than compressed rows.
    network.connect(pns, kcs, "exc").from_sparse(claws, storage_format="lil")
    network.connect(kcs, output, "exc").from_matrix(data.weights[None].astype(np.float64))
    return compile_network(network, options), lambda: output.r[0]


if __name__ == "__main__":
    builders = ring, wta, field, cuba, mushroom, loop
    harness.main("annarchy", {builder.__name__: builder for builder in builders})
