"""The workloads in Nengo's reference simulator, wired neuron to neuron with no decoding."""

import harness

# isort: split
import nengo
import numpy as np
import workloads
from harness import Model, Options
from nengo import Connection, Node
from nengo.ensemble import Neurons

DT = 0.001
# Nengo discretises a filter exactly. With this time constant the result is x += 0.1 (input - x).
EULER = nengo.Lowpass(-DT / np.log(1 - 0.1))


class Heaviside(nengo.neurons.NeuronType):
    """A unit that gives 1 for a positive input, else 0."""

    def step(self, dt: float, J: np.ndarray, output: np.ndarray) -> None:
        output[...] = J > 0

    def max_rates_intercepts(
        self, gain: np.ndarray, bias: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        return gain, bias  # the builder asks for these, but nothing here uses them


def layer(
    size: int, kind: nengo.neurons.NeuronType, gain: float = 1.0, bias: float = 0.0
) -> Neurons:
    gains, biases = np.full(size, gain), np.full(size, bias)
    return nengo.Ensemble(size, 1, neuron_type=kind, gain=gains, bias=biases).neurons


def integrate(target: Neurons, *inputs: tuple[Node | Neurons, object]) -> None:
    """Sum the (source, transform) pairs first, so that the target needs only one filter."""
    total = Node(size_in=target.size_in)
    for source, transform in inputs:
        Connection(source, total, transform=transform, synapse=None)
    Connection(total, target, synapse=EULER)


def build(network: nengo.Network, dt: float = DT) -> nengo.Simulator:
    return nengo.Simulator(network, dt=dt, seed=1, progress_bar=False, optimize=True)


def rate_model(
    options: Options, network: nengo.Network, layers: list[Neurons], gain: float = 1.0
) -> Model:
    """Return a model whose checksum is the digest of the layers' potentials."""
    simulator = build(network)

    def checksum() -> float:
        simulator.step()  # a filter's state reaches its neurons one step later
        currents = [simulator.signals[simulator.model.sig[neurons]["in"]] for neurons in layers]
        return workloads.digest(*currents) / gain

    return lambda: simulator.run_steps(options.steps), checksum


def ring(options: Options) -> Model:
    data = workloads.ring_data()
    with nengo.Network(seed=1) as network:
        blocks = [layer(1, nengo.Tanh(tau_ref=1)) for _ in range(data.blocks)]
        sine = Node(lambda t: np.sin(data.omega * (t / DT - 1)))  # the first step is at t = dt
        Connection(sine, blocks[0], synapse=EULER)
        for index, block in enumerate(blocks):
            Connection(blocks[index - 1], block, transform=data.gain, synapse=EULER)
    return rate_model(options, network, blocks)


def competition(drive: Node) -> tuple[Neurons, Neurons]:
    size = drive.size_out
    units, inhibitor = layer(size, Heaviside()), layer(1, nengo.RectifiedLinear())
    integrate(units, (units, None), (inhibitor, -np.ones((size, 1))), (drive, None))
    integrate(inhibitor, (units, np.ones((1, size))), (Node(-0.5), None))
    return units, inhibitor


def wta(options: Options) -> Model:
    with nengo.Network(seed=1) as network:
        units, inhibitor = competition(Node(workloads.wta_data() - 0.1))
    return rate_model(options, network, [units, inhibitor])


def loop(options: Options) -> Model:
    world, size = workloads.loop_world(), workloads.wta_data().size
    with nengo.Network(seed=1) as network:
        # Without size_out, Nengo would call the world once to find it.
        drive = Node(lambda t, firing: world(firing) - 0.1, size_in=size, size_out=size)
        units, inhibitor = competition(drive)
        Connection(units, drive, synapse=None)
    return rate_model(options, network, [units, inhibitor])


def field(options: Options) -> Model:
    nengo.rc["precision"]["bits"] = "32"
    data = workloads.field_data()

    def convolution(kernel: np.ndarray) -> nengo.Convolution:
        image = (*data.drive.shape, 1)
        return nengo.Convolution(
            1, image, kernel.shape, padding="same", init=kernel[..., None, None]
        )

    with nengo.Network(seed=1) as network:
        sheet = layer(data.drive.size, nengo.Sigmoid(tau_ref=1), gain=4.0)
        # Two passes for each Gaussian are four times faster than the full kernel.
        lateral = []
        for taps, sign in (data.excitation, 1), (data.inhibition, -1):
            blurred = Node(size_in=data.drive.size)
            Connection(sheet, blurred, transform=convolution(taps[:, None]), synapse=None)
            lateral.append((blurred, convolution(sign * taps[None, :])))
        integrate(sheet, *lateral, (Node(data.drive.ravel()), None))
    return rate_model(options, network, [sheet], gain=4.0)


def cuba(options: Options) -> Model:
    """Nengo's LIF integrates exactly and interpolates spike times: only the rate is comparable."""
    data = workloads.cuba_data()
    counts: list[int] = []
    with nengo.Network(seed=1) as network:
        # Nengo's voltage runs from 0 at the reset to 1 at the threshold: a unit is 10 mV.
        start = {"voltage": (data.voltage + 60) / 10}
        lif = nengo.LIF(tau_rc=0.02, tau_ref=0.005, min_voltage=-1e9, initial_state=start)
        cells = layer(data.cells, lif, bias=1.1)
        excitatory = data.pre < data.excitatory
        synapses = np.column_stack([data.post, data.pre])
        for chosen, jump, tau in (excitatory, 0.162, 0.005), (~excitatory, -0.9, 0.01):
            weights = nengo.Sparse((data.cells, data.cells), synapses[chosen], init=jump * tau)
            Connection(cells, cells, transform=weights, synapse=tau)
        counter = Node(
            lambda t, spikes: counts.append(np.count_nonzero(spikes)),
            size_in=data.cells,
            size_out=0,
        )
        Connection(cells, counter, synapse=None)
    simulator = build(network, dt=0.0001)
    return lambda: simulator.run_steps(options.steps), lambda: data.rate(sum(counts), options.steps)


def mushroom(options: Options) -> Model:
    nengo.rc["precision"]["bits"] = "32"
    data = workloads.mushroom_data()
    outputs: list[float] = []
    with nengo.Network(seed=1) as network:
        pns = Node(nengo.processes.PresentInput(data.patterns, presentation_time=DT))
        kcs = layer(data.weights.size, Heaviside(), bias=-data.threshold)
        output = Node(lambda t, total: outputs.append(total[0]), size_in=1, size_out=0)
        pre, post = data.synapses()
        claws = nengo.Sparse((kcs.size_in, pns.size_out), np.column_stack([post, pre]))
        Connection(pns, kcs, transform=claws, synapse=None)
        Connection(kcs, output, transform=data.weights[None], synapse=None)
    simulator = build(network)
    return lambda: simulator.run_steps(options.steps), lambda: outputs[-1]


if __name__ == "__main__":
    builders = ring, wta, field, cuba, mushroom, loop
    harness.main("nengo", {builder.__name__: builder for builder in builders})
