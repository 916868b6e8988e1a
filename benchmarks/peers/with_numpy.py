"""The workloads in plain numpy: the reference for every checksum."""

import harness

# isort: split
import numpy as np
import workloads
from harness import Model, Options


def ring(options: Options) -> Model:
    blocks, gain, omega = workloads.ring_data()
    x = np.zeros(blocks)
    previous = np.arange(blocks) - 1

    def run() -> None:
        for step in range(options.steps):
            drive = gain * np.tanh(x)[previous]
            drive[0] += np.sin(omega * step)
            x[:] += 0.1 * (drive - x)

    return run, lambda: workloads.digest(x)


def competition(options: Options, world: workloads.World) -> Model:
    u, v = np.zeros_like(workloads.wta_data()), 0.0

    def run() -> None:
        nonlocal u, v
        for _ in range(options.steps):
            firing = u > 0
            u += 0.1 * (firing - u - (max(v, 0) + 0.1) + world(firing))
            v += 0.1 * (np.count_nonzero(firing) - v - 0.5)

    return run, lambda: workloads.digest(u, v)


def wta(options: Options) -> Model:
    stimulus = workloads.wta_data()
    return competition(options, lambda firing: stimulus)


def loop(options: Options) -> Model:
    return competition(options, workloads.loop_world())


def band_matrix(taps: np.ndarray, size: int) -> np.ndarray:
    """Return the matrix that convolves with symmetric taps, taking zeros beyond the border."""
    diagonals = enumerate(taps, start=-(taps.size // 2))
    return sum(tap * np.eye(size, k=offset, dtype=taps.dtype) for offset, tap in diagonals)


def field(options: Options) -> Model:
    data = workloads.field_data()
    x = np.zeros_like(data.drive)
    excite, inhibit = band_matrix(data.excitation, len(x)), band_matrix(data.inhibition, len(x))

    def run() -> None:
        for _ in range(options.steps):
            rate = 1 / (1 + np.exp(-4 * x))
            lateral = excite @ rate @ excite - inhibit @ rate @ inhibit
            x[:] += 0.1 * (lateral + data.drive - x)

    return run, lambda: workloads.digest(x)


def cuba(options: Options) -> Model:
    data = workloads.cuba_data()
    targets = np.split(data.post, np.searchsorted(data.pre, np.arange(1, data.cells)))
    v, ge, gi = data.voltage.copy(), np.zeros(data.cells), np.zeros(data.cells)
    wakes_at = np.zeros(data.cells, np.int32)
    now = spikes = 0

    def run() -> None:
        nonlocal v, ge, gi, now, spikes
        for _ in range(options.steps):
            v += 0.005 * (ge + gi - v - 49) * (wakes_at <= now)
            ge *= 0.98
            gi *= 0.99
            for cell in np.flatnonzero(v > -50):
                if cell < data.excitatory:
                    ge[targets[cell]] += 1.62
                else:
                    gi[targets[cell]] -= 9
                v[cell], wakes_at[cell] = -60, now + 50
                spikes += 1
            now += 1

    return run, lambda: data.rate(spikes, options.steps)


def mushroom(options: Options) -> Model:
    data = workloads.mushroom_data()
    claws = np.ascontiguousarray(data.inputs.T)  # ten long rows sum faster than many short ones
    out = 0.0

    def run() -> None:
        nonlocal out
        for step in range(options.steps):
            pattern = data.patterns[step % len(data.patterns)]
            out = data.weights @ (pattern.take(claws).sum(axis=0) > data.threshold)

    return run, lambda: out


if __name__ == "__main__":
    builders = ring, wta, field, cuba, mushroom, loop
    harness.main("numpy", {builder.__name__: builder for builder in builders})
