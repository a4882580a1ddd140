"""The algorithms, each written once against the backend protocol."""

from ..errors import unknown
from .base import Search
from .beams.beam import BeamSearch
from .branch_and_bound import BranchAndBound
from .iterated_greedy import IteratedGreedy
from .neh import Neh
from .plus import GaPseoaPlus
from .published import Ga, GaPseoa, Pseoa

ALGORITHMS: dict[str, type[Search]] = {
    "ga-pseoa-plus": GaPseoaPlus,
    "ga-pseoa": GaPseoa,
    "ga": Ga,
    "pseoa": Pseoa,
    "neh": Neh,
    "beam": BeamSearch,
    "iterated-greedy": IteratedGreedy,
    "branch-and-bound": BranchAndBound,
}
DEFAULT_ALGORITHM = "ga-pseoa-plus"


def algorithm_named(name: str) -> type[Search]:
    """Refuses a name that none has."""
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name]
