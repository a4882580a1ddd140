"""How far apart survivors are kept."""

from typing import NamedTuple

import numpy as np


class Spacing(NamedTuple):
    """The distance of two orders is the sum over the jobs of how far apart their places lie."""

    # For each run, the distance that survivors keep while there is a choice.
    aparts: np.ndarray
    # uint16, rising: where each position of an order lies.
    places: np.ndarray
    # Only so many of the cheapest orders are looked at. No fewer than are to survive.
    shortlist: int
