"""What earlier releases stored, in the form that today's code reads."""

import numpy as np

from ..backends.constants import NO_COST
from ..dynamic import Json
from ..problem.objectives import MAKESPAN
from ..search.base import State
from .attributes import ATTRIBUTES, as_array

# Version 1 of the default search used these. Up to release 0.4.0, later ones recorded them too.
_DROPPED = "migration", "oxygen", "partial_oxygen"


def without_dropped(algorithm: str, params: dict[str, Json]) -> dict[str, Json]:
    """Only the parameters that the algorithm still has."""
    has_lost_some = algorithm in ("ga-pseoa-plus", "branch-and-bound")
    return {
        name: value for name, value in params.items() if not (has_lost_some and name in _DROPPED)
    }


def of_a_checkpoint(header: dict[str, Json], state: State) -> tuple[dict[str, Json], State]:
    """With every field of today's format."""
    record, identity = header["record"], {"objective": MAKESPAN.name, **header["identity"]}
    identity["parameter set"] = without_dropped(identity["algorithm"], identity["parameter set"])
    if header["format"] == 1 and "scout_arms" in state:
        state["beam_styles"] = state.pop("scout_arms")
        state["beam_counts"] = np.append(state.pop("scout_counts"), NO_COST)
    if header.get("users") and ATTRIBUTES not in state:
        # It has only the attributes that the class listed, each as an array named "kind name".
        keys = [key for key in state if " " in key]
        attributes = {key.partition(" ")[2]: [at] for at, key in enumerate(keys)}
        state[ATTRIBUTES] = as_array(attributes, [[key.partition(" ")[0], key] for key in keys])
    later = {"algorithm_version": 1, "state_generation": record["generations"], "pace": []}
    return later | header | {"identity": identity}, state
