"""`branch-and-bound`: the default search, with nearly all the work given to its prover."""

import logging
from typing import ClassVar

from typing_extensions import override

from ..dynamic import Keywords
from .parameters import Parameter
from .plus import GaPseoaPlus

log = logging.getLogger(__name__)

# Where no proof can come, a run ends after so many generations.
GENERATIONS_WITHOUT_A_TREE = 64


class BranchAndBound(GaPseoaPlus):
    """A tree is small only under a good order, which the colony and the beams supply."""

    VERSION = 4
    PARAMETERS: ClassVar = {**GaPseoaPlus.PARAMETERS, "proving": Parameter(30.0, 0.01, 10**6)}
    INSISTS_ON_A_PROOF = True

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return {}

    @classmethod
    def fitting(cls, *request: object) -> Keywords:
        """More time goes to the tree, and not to a larger colony."""
        return {}

    @override
    def start(self, initial: list[int] | None) -> None:
        if not self.proofs.effort:
            log.warning("Branch and bound cannot take this shop, so it only gets a short search.")
        super().start(initial)

    @override
    def step(self, generation: int) -> None:
        super().step(generation)
        self.finished |= not self.proofs.effort and generation >= GENERATIONS_WITHOUT_A_TREE
