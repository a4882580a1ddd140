"""The annealing colony's settings, for each way of scoring moves."""

from typing import Any

from ...backends.protocol import Scan
from ...problem.problem import Problem
from .base import Cooling
from .gaps import GapCooling
from .sums import SumCooling
from .tails import PlainCooling, TailCooling


def cooling_for(problem: Problem) -> Cooling:
    kinds: dict[Scan, Any] = {Scan.TAILS: TailCooling, Scan.SUMS: SumCooling, Scan.GAPS: GapCooling}
    return (PlainCooling if problem.is_plain else kinds[Scan.of(problem)])(problem)
