"""Fit the lamprey's steering, and try the result on seeds that the search never saw.

    python examples/fit_lamprey.py [PICTURE]

It takes a minute or two of processor time.
"""

import sys

import schemaflow as sf

RANGES = {"turn_gain": (0.02, 1.0), "smoothing": "0.05s:1.5s"}
HUNTS, ESCAPES = [1, 3, 5, 7], [2, 4, 6]
# Hitting the wall also ends a run. Neither that nor braving the predator counts as a quick catch.
COST = "swim_time + 30 * (1 - reached) + 30 * (nearest_predator < 2)"


def main() -> None:
    vary = RANGES | {"scenario": HUNTS}
    found = sf.fit("lamprey/pool", vary, minimize=COST, candidates=40, seeds=2, test_seeds=10)
    print(found.summary())
    if len(sys.argv) > 1:
        found.plot(sys.argv[1])
    # What the fit gains in hunting it may lose in scenarios that it was not shown.
    for title, params in (("as written", {}), ("fitted", found.params)):
        scenarios = {"scenario": HUNTS + ESCAPES}
        table = sf.sweep("lamprey/pool", scenarios, seeds=range(100, 105), params=params)
        print(f"\n{title}: {table.summary()}")


if __name__ == "__main__":
    main()
