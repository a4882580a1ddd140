"""What a finished job adds to the cost, for each number in problem/objectives.py."""

from typing import Any

from ..constants import LATEST
from .jit import helper
from .lanes import maximum


@helper
def charged(charge: int, cost: Any, completion: Any, due: Any, weight: Any) -> Any:
    """On 64-bit lanes, or scalars."""
    if charge == LATEST:
        return completion
    return cost + (maximum(completion, due) - due) * weight
