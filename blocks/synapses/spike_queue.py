"""The parts of a step that all synapses share: each spike waits in one queue, in order of firing.

They are functions and not methods, which compile several times more slowly. Indices go through
`int64`, since in compiled code the sum of an unsigned and a signed number is a float.
"""

from typing import Any

from numpy import int64, uint64

from schemaflow.core.kernels import list_spikes, prefetch

# Steps are counted round and round, so that they fit 32 bits.
CLOCK = (1 << 30) - 1

# The columns of `flying`. NEXT is the spike's next synapse, in the order of their delays.
DUE, COUNT, SOURCE, NEXT = range(4)
# The further columns of `pending`. Where SYNAPSE is -1, only the amount is left to deliver.
# IS_LAST marks the last synapse that a spike reaches.
TARGET, AMOUNT, SYNAPSE, IS_LAST = range(2, 6)
_TOO_MANY = -1


def begin(block: Any) -> None:
    """Move on to this step, and note what `settle` has to do."""
    is_few = block.arrivals <= block.touched.size // 4
    row, block.stale_runs = block.settled, block.run_count if is_few else _TOO_MANY
    block.due_from, block.arrivals, block.run_count = row, 0, 0
    block.now += 1
    while row < len(block.pending) and block.pending[row, DUE] <= block.now:
        block.arrivals, row = block.touched.size, row + 1
    block.settled = row


def note_run(block: Any, first: Any, last: Any) -> None:
    """These synapses add to the output. Odd and even steps list theirs in halves of `touched`."""
    block.arrivals += last - first
    if block.arrivals <= block.touched.size // 4:
        at = (block.now & 1) * (block.touched.size // 2) + 2 * block.run_count
        block.touched[at], block.touched[at + 1] = first, last
        block.run_count += 1


def settle(block: Any, low: int, high: int) -> None:
    """For some targets: clear as little as will do, and pay what an edit left pending."""
    output, pending, targets = block.output, block.pending, block.targets
    if block.stale_runs == _TOO_MANY:
        for cell in range(uint64(low), uint64(high)):
            output[cell] = 0.0
    for n in range(block.stale_runs):
        at = (~block.now & 1) * (block.touched.size // 2) + 2 * n
        first, last = int64(block.touched[at]), int64(block.touched[at + 1])
        start = place_of(targets, first, last, low, output.size)
        for k in range(start, place_of(targets, first, last, high, output.size)):
            output[targets[k]] = 0.0
    for row in range(block.due_from, block.settled):
        if pending[row, SYNAPSE] < 0 and low <= pending[row, TARGET] < high:
            output[int64(pending[row, TARGET])] += pending[row, AMOUNT]


def take_off(block: Any) -> None:
    """Queue this step's spikes."""
    flying, spikes, clock = block.flying, block.input, block.now & CLOCK
    oldest, newest, is_varied = block.oldest, block.newest, block.lags.size > 1
    while oldest < newest and not flying[oldest, COUNT]:
        oldest += 1
    # Moving the queue to the front now and then keeps it in the cache.
    if oldest and (2 * oldest > newest or newest + spikes.size > len(flying)):
        for n in range(newest - oldest):
            for column in range(4):
                flying[n, column] = flying[oldest + n, column]
        oldest, newest = 0, newest - oldest
    for n in range(list_spikes(spikes, block.spiking_sources)):
        source = int64(block.spiking_sources[n])
        first = int64(block.starts[source])
        if first < block.starts[source + 1]:
            if newest == len(flying):
                raise ValueError("over 4 million spikes are on their way; shorten `delays`")
            flying[newest, DUE] = (clock + int64(block.lags[first * is_varied])) & CLOCK
            flying[newest, COUNT] = spikes[source]
            flying[newest, SOURCE] = source
            flying[newest, NEXT] = first
            newest += 1
    block.oldest, block.newest = oldest, newest


def land(block: Any, n: int) -> Any:
    """Where the run ends that a queued spike reaches now. The spike then waits for its next."""
    flying, lags, first = block.flying, block.lags, int64(block.flying[n, NEXT])
    end = int64(block.starts[flying[n, SOURCE] + 1])
    if block.lag_pattern == "varied":
        last, stride = first + 1, 16
        while stride:
            while last + stride <= end and lags[last + stride - 1] == lags[first]:
                last += stride
            stride //= 4
        if last < end:
            flying[n, DUE] = (block.now + int64(lags[last]) - int64(lags[first])) & CLOCK
            flying[n, NEXT] = last
            prefetch(lags, last, min(2 * last - first + 16, end))
            return last
    flying[n, COUNT] = 0
    return end


def land_all(block: Any) -> None:
    """List the runs of synapses that queued spikes reach now."""
    flying, landed, listed = block.flying, block.landed_runs, 0
    for n in range(block.oldest, block.newest):
        first, count = int64(flying[n, NEXT]), flying[n, COUNT]
        if count and flying[n, DUE] == block.now & CLOCK:
            last = land(block, n)
            note_run(block, first, last)
            landed[listed, 0], landed[listed, 1], landed[listed, 2] = first, last, count
            listed += 1
        elif block.lag_pattern == "one delay":
            break
    block.landed_count = listed


def arrival(block: Any, n: int) -> tuple[Any, Any, Any, Any]:
    """A run's ends, its spikes, and those of them that go no further. Below 0 it is pending."""
    if n >= 0:
        count = int64(block.landed_runs[n, 2])
        return int64(block.landed_runs[n, 0]), int64(block.landed_runs[n, 1]), count, count
    row = block.settled + n
    place, times = block.pending[row, SYNAPSE], block.pending[row, COUNT]
    if not (0 <= place < block.targets.size and 0 <= times < 256):
        return 0, 0, 0, 0
    count = int64(times)
    return int64(place), int64(place) + 1, count, count if block.pending[row, IS_LAST] else 0


def place_of(targets: Any, first: Any, last: Any, cell: int, cells: int) -> Any:
    """Where rising targets reach `cell`. For either end of the layer they may be in any order."""
    if cell == 0 or cell == cells:
        return uint64(last if cell else first)
    # Mostly they are evenly spread, so that this is a close guess.
    place = first + (last - first) * cell // cells
    while place > first and targets[place - 1] >= cell:
        place -= 1
    while place < last and targets[place] < cell:
        place += 1
    # Unsigned, an index needs no test for being negative.
    return uint64(place)
