"""What a finished job adds to the cost, for each number in problem/objectives.py."""

from ..constants import LATE_JOBS, LATEST, WORST_LATENESS
from .jit import helper
from .lanes import Vector, maximum, minimum


@helper
def charged(charge: int, cost: Vector, completion: Vector, due: Vector, weight: Vector) -> Vector:
    """On 64-bit lanes, or scalars."""
    if charge == LATEST:
        return maximum(cost, completion)
    late = maximum(completion, due) - due
    if charge == WORST_LATENESS:
        return maximum(cost, late)
    return cost + (minimum(late, 1) if charge == LATE_JOBS else late * weight)
