"""Random numbers from an explicit state, so that threads never share a stream."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...jit import helper_kernel, inline_kernel

Chance = NDArray[np.uint64]


def new_chance(seed: int, stream: int = 0) -> Chance:
    """The state of one stream of numbers."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@inline_kernel
def uniform(chance: Chance) -> float:
    """A number in [0, 1), by SplitMix64."""
    bits = chance[0] + np.uint64(0x9E3779B97F4A7C15)
    chance[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline_kernel
def below(chance: Chance, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return int(uniform(chance) * limit)


@helper_kernel
def shuffle(chance: Chance, items: NDArray[np.integer], count: int) -> None:
    """Shuffle the first `count` items."""
    for last in range(count - 1, 0, -1):
        other = below(chance, last + 1)
        items[last], items[other] = items[other], items[last]
