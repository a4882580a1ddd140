"""Counter-based random numbers: SplitMix64 (Steele, Lea and Flood, 2014) as a keyed hash."""

import numpy as np

from ..jit import helper
from ..lanes import Scalar

# Each run's seed, and the number of the operator call.
Random = tuple[np.ndarray, int]


@helper
def fork(key: np.uint64, index: int) -> np.uint64:
    """Output `index` of the generator seeded with `key`."""
    bits = np.uint64(key) + np.uint64(0x9E3779B97F4A7C15) * np.uint64(index + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def stream_of(random: Random, penguin: int, size: int) -> np.uint64:
    """The key of one penguin's draws in one operator call."""
    seeds, call = random
    return fork(fork(seeds[penguin // size], call), penguin % size)


@helper
def below(stream: np.uint64, draw: int, bound: int) -> Scalar:
    """A number in 0 .. bound - 1, for a bound of at most 2^32."""
    return np.int64(((fork(stream, draw) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@helper
def distinct_pair(stream: np.uint64, draw: int, bound: int) -> tuple[int, int]:
    """Two different numbers below `bound`, the smaller first. Uses two draws."""
    one, other = below(stream, draw, bound), below(stream, draw + 1, bound - 1)
    return (one, other + 1) if other >= one else (other, one)


@helper
def run_stream_of(random: Random, run: int) -> np.uint64:
    """The key of the draws that all penguins of a run share."""
    seeds, call = random
    return fork(fork(seeds[run], call), -1)


@helper
def window_start(random: Random, run: int, jobs: int, window: int) -> int:
    """A random one, the same for all penguins of the run."""
    start = below(run_stream_of(random, run), 0, jobs) - window // 2
    return min(max(start, 0), jobs - window)
