"""The settings of annealing, for each way of scoring moves."""

from ...backends.protocol.annealing import Scan
from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from .base import Cooling
from .gaps import GapCooling
from .stages import StageCooling
from .sums import LatenessCooling, SumCooling
from .tails import PlainCooling, TailCooling


def cooling_for(problem: Problem) -> Cooling:
    if (scan := Scan.of(problem)) is Scan.GAPS:
        return GapCooling(problem)
    if scan is Scan.TAILS:
        return PlainCooling(problem) if TAILLARD.serves(problem) else TailCooling(problem)
    if problem.is_makespan and problem.rule.holds_jobs:
        return StageCooling(problem)
    return LatenessCooling(problem) if problem.objective.uses_due else SumCooling(problem)
