"""`branch-and-bound`: the default search, with nearly all the work given to its prover."""

import logging
from typing import Any, ClassVar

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
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return {}

    @classmethod
    def fitting(cls, *request: Any) -> dict[str, Any]:
        """More time goes to the tree, and not to a larger colony."""
        return {}

    def start(self, initial: list[int] | None) -> None:
        if not self.proofs.effort:
            log.warning("Branch and bound cannot take this shop, so it only gets a short search.")
        super().start(initial)

    def step(self, generation: int) -> None:
        super().step(generation)
        self.finished |= not self.proofs.effort and generation >= GENERATIONS_WITHOUT_A_TREE
