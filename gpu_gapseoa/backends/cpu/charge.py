"""What a finished job adds to the cost, for each number in problem/objectives.py."""

from typing import Any

from ..constants import LATE_JOBS, LATEST, WORST_LATENESS
from .jit import helper
from .lanes import maximum, minimum


@helper
def charged(charge: int, cost: Any, completion: Any, due: Any, weight: Any) -> Any:
    """On 64-bit lanes, or scalars."""
    if charge == LATEST:
        return maximum(cost, completion)
    late = maximum(completion, due) - due
    if charge == WORST_LATENESS:
        return maximum(cost, late)
    return cost + (minimum(late, 1) if charge == LATE_JOBS else late * weight)
