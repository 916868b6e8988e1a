"""The frog's rates (Corbacho and Weitzenfeld 2002), from a variant with noise.

The model is deterministic. Here the width of the worm's pull is drawn for each trial from a
log-normal distribution, and the learned field grows a little at a time. The three constants below
were fitted to the animals' three rates on other seeds, so the agreement predicts nothing.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import schemaflow as sf

MEDIAN_WIDTH, LOG_SPREAD, LEARNING_RATE = 6.25, 0.19, 0.075
MOST_TRIALS = 8


def is_clean(sim: sf.Simulation, rng: np.random.Generator, keep_learned: bool = False) -> bool:
    """One trial from a random start: was the worm caught without a bump?"""
    sim["T5_2.sigma"] = rng.lognormal(np.log(MEDIAN_WIDTH), LOG_SPREAD)
    sim["world.body.x"], sim["world.body.y"] = rng.integers(-4, 5), -rng.integers(15, 26)
    sim.reset(keep_learned=keep_learned)
    sim.run()
    return sim.results == {"caught": True, "bumps": 0}


def noisy_rates(trials: int = 1000, seed: int = 1) -> Iterator[tuple[str, str, str, str]]:
    rng = np.random.default_rng(seed)
    short = sf.load("frog/detour", params={"barrier": 10})
    long = sf.load("frog/detour", params={"barrier": 20, "learned_field.rate": LEARNING_RATE})
    fitted = f"fitted; {trials} noisy trials"
    detours = np.mean([is_clean(short, rng) for _ in range(trials)])
    yield "10 cm fence: detour at first sight", f"{detours:.0%}", "95%", fitted
    bumps = np.mean([not is_clean(long, rng) for _ in range(trials)])
    yield "20 cm fence, naive: goes for a gap", f"{bumps:.0%}", "88%", fitted

    def trials_to_learn() -> int:
        clean = (n for n in range(MOST_TRIALS) if is_clean(long, rng, keep_learned=n > 0))
        return next(clean, MOST_TRIALS)

    needed = np.array([count for _ in range(trials // 2) if (count := trials_to_learn())])
    shares = (np.mean(part) for part in (needed == 1, needed == 2, needed == 3, needed > 3))
    yield (
        "Clean detour after 1, 2, 3 or more trials",
        ", ".join(f"{share:.0%}" for share in shares),
        "0%, 43%, 57%, 0%",
        f"mean fitted ({needed.mean():.1f} against 2.6); ours is more spread; {len(needed)} frogs",
    )


def without_noise() -> Iterator[tuple[str, str, str, str]]:
    starts = [{"distance": d, "offset": x} for d in range(15, 26) for x in range(-4, 5)]
    cases = {
        "10 cm fence: no bump": ({"barrier": 10}, 1, 0, "no bump"),
        "20 cm fence, naive: three bumps": ({"barrier": 20}, 1, 3, "three bumps"),
        "20 cm fence, second trial: no bump": ({"barrier": 20}, 2, 0, "no bump"),
        "3 cm opening: no bump": ({"opening": 3}, 1, 0, "passable"),
    }
    for measure, (params, trials, bumps, published) in cases.items():
        passed = 0
        for start in starts:
            sim = sf.load("frog/detour", params=params | start)
            for _ in range(trials):
                sim.reset(keep_learned=True)
                sim.run()
            passed += sim.results == {"caught": True, "bumps": bumps}
        yield measure, f"{passed} of {len(starts)} starts", published, "no noise"


def experiments(figures: Path) -> Iterator[tuple[str, str, str, str]]:
    from frog_detour import main as draw

    draw(figures / "frog_result.png")
    yield from without_noise()
    yield from noisy_rates()


if __name__ == "__main__":
    for measure, ours, animals, remark in noisy_rates(300):
        print(f"{measure}: {ours}; the animals: {animals} ({remark})")
