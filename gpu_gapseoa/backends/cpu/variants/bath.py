"""What the two scans by trials share: the heat bath on 64-bit costs, and a dive's window."""

from typing import Any

import numpy as np

from ...protocol import FULL_HEAT
from ..jit import helper
from ..operators.random import below, run_stream_of


@helper
def key_of(heat: Any, change: int, noise: int, share: int) -> int:
    limit, shift, gain = heat
    return (min(max(change + limit, 0), 2 * limit) >> shift) * gain * FULL_HEAT + noise * share


@helper
def window_start(seeds: np.ndarray, tick: int, run: int, dive: int, jobs: int, window: int) -> int:
    start = below(run_stream_of(seeds, tick, run), dive, jobs) - window // 2
    return min(max(start, 0), jobs - window)
