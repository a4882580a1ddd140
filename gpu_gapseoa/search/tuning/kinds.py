"""The usual tuning of each kind of shop: one row each, as a function of the shop's size."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...backends.protocol.annealing import Scan
from ...problem.fast_paths import TAILLARD_ANNEALING, TIMETABLE_POLISH
from ...problem.objectives import LATENESS
from ...problem.problem import Problem
from ..annealing.rounds import TourRound, round_for
from ..beams.two_ended import jobs_are_alike
from ..broods import MOST_TRIES
from ..relaxation import relaxed
from .record import Crowd, Tuning

# On an order of up to so many jobs, a brood gains nothing, and a population soon agrees on where
# each job goes.
SHORT_ORDER = 50
# Past this, to rebuild a child takes longer than to anneal it.
MOST_REBUILT_JOBS = 300


def _makespan(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    # The more jobs to a machine, the more moves cost nothing, and the less heat is needed.
    warmth = min(max(math.sqrt(2.5 * machines / jobs), 0.7), 1.35)
    # With many jobs to a machine, one machine sets the pace. The middle of the order then hardly
    # matters, and the first and last few jobs decide. A beam has many jobs to choose those from.
    has_slack = _share(jobs / machines - machines / 50 - 2, 1.7)
    # A short order settles in a few rounds, and the result depends on how many regions are tried.
    # So a large population does better to start selecting early, and to spend more on each child.
    shortness = _share(2 * SHORT_ORDER - jobs, SHORT_ORDER)
    seconds_for_a_group = 1.4 * (jobs / 50) ** 2 * machines / 20
    crowd = Crowd(
        first_dives=12 - round(8 * shortness),
        least_dives=2 + round(2 * shortness),
        least_brood=1 + round(11 * shortness),
        heat=1 - 0.15 * shortness,
        groups_a_second=shortness / (2 * seconds_for_a_group),
    )
    return Tuning(
        window=window,
        temperature=round(0.105 * warmth, 3),
        final_temperature=round(0.045 * warmth, 3),
        polish=(1.3, 0.5),
        dives=min(max(window // 8, 4), 24),  # A longer order takes longer to settle.
        apart=_apart(0.2, jobs, 0.5),
        brood=_brood(machines, jobs, window),
        ends=4 * has_slack,
        suits_beams=has_slack,
        beams_can_choose=jobs_are_alike(problem.times.sum(axis=1), machines),
        crowd=crowd,
        seconds_for_a_group=seconds_for_a_group,
    )


def _makespan_under_a_rule(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """With blocking, setups, release dates, waits or buffers. A longer order wants less heat."""
    plain = _makespan(problem, jobs, machines, window)
    warmth = min(max(math.sqrt(SHORT_ORDER / jobs), 0.75), 1)
    return replace(
        plain,
        temperature=round(0.13 * warmth, 3),
        final_temperature=round(0.06 * warmth, 3),
        polish=(1.5, 0.7),
        dives=3,
        apart=_apart(0.4, jobs, 1.5),
        ends=0.0,
        crowd=Crowd(),
        brood=_brood(16, jobs, window),
        beams_until=0.8,
        suits_beams=_share(jobs - 100, 100),
        seconds_for_a_group=8 * plain.seconds_for_a_group,
    )


def _with_downtime(usual: Tuning, problem: Problem) -> Tuning:
    """Only the polish sees the stops. Long ones need more of it, unless the order is too long."""
    longest = np.diff(problem.rule.data["down"].reshape(-1, 2)).max() / max(problem.times.mean(), 1)
    severity = _share(float(longest) - 1, 2)
    polish_at = round(0.8 - 0.5 * severity * min(100 / len(problem.times), 1), 2)
    beams_until = usual.beams_until * polish_at / usual.polish_at
    return replace(
        usual, polish_at=polish_at, polish=(2 + 1.5 * severity, 0.6), beams_until=beams_until
    )


def _no_idle(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """Most moves change nothing here, and heat does less than to rebuild a part of each child."""
    return replace(
        _makespan_under_a_rule(problem, jobs, machines, window),
        temperature=0.07,
        final_temperature=0.01,
        cooling=0.9,
        dives=2,
        rebuilt=8 if window == jobs <= MOST_REBUILT_JOBS else 0,
        brood=1,
        beams_until=0.0,
        suits_beams=0.0,
    )


def _sum(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    return Tuning(
        population=2 * Scan.SUMS.group,
        window=window,
        temperature=0.12,
        final_temperature=0.03,
        polish_at=0.5,
        polish=(2.7, 0.5),
        dives=8,
        apart=_apart(0.2, jobs, 0.5),
        beams_until=0.5,
        suits_beams=_share(jobs - 40, 60),
        seconds_for_a_group=(jobs / 50) ** 3 * machines / 20,
    )


def _lateness(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """Which jobs end up late is settled in the heat, and a beam seldom picks them as well."""
    # A long order does not settle at the heat that suits a short one. For a count of late jobs, or
    # on parallel machines, less heat gained nothing.
    is_plain = problem.objective.charge == LATENESS and not problem.rule.holds_jobs
    warmth = max(0.7 * min(SHORT_ORDER / jobs, 1), 0.4) if is_plain else 1
    return replace(
        _sum(problem, jobs, machines, window),
        temperature=round(0.11 * warmth, 3),
        final_temperature=round(0.012 * math.sqrt(warmth), 3),
        cooling=0.15,
        polish_at=0.85,
        polish=(2.0, 0.8),
        dives=16,
        apart=_apart(0.25, jobs, 1.5),
        beams_until=0.85,
        suits_beams=_share(jobs - 400, 400),
        wanted_generations=64,
    )


def _makespan_in_stages(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """With parallel machines, which beams cannot see."""
    summed = _sum(problem, jobs, machines, window)
    return replace(
        summed,
        population=Scan.SUMS.group,
        temperature=0.04,
        final_temperature=0.015,
        polish=(3.0, 0.6),
        beams_until=0.0,
        suits_beams=0.0,
        seconds_for_a_group=4 * summed.seconds_for_a_group,
    )


def _makespan_in_factories(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """Orders that number their factories differently look far apart, so distance is no guide."""
    return Tuning(
        population=Scan.FACTORIES.group,
        window=window,
        temperature=0.38,
        final_temperature=0.12,
        polish=(1.3, 0.5),
        dives=16,
        apart=0.01,
        crossover=0.5,
        seconds_for_a_group=(jobs / 50) ** 2 * machines / 20,
        wanted_generations=48,
    )


def _unlike_machines(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    """Whatever the objective, the polish has a large part, since only it can choose machines."""
    if not problem.is_makespan:
        usual = (_lateness if problem.objective.uses_due else _sum)(problem, jobs, machines, window)
        polish_at, (hot, cold) = 0.7, (0.3, 0.06)
    else:
        usual = _makespan_in_stages(problem, jobs, machines, window)
        polish_at, (hot, cold) = (
            0.4,
            (0.015, 0.004) if TIMETABLE_POLISH.serves(problem) else (0.06, 0.01),
        )
    polish = hot / usual.final_temperature, cold / usual.final_temperature
    return replace(usual, beams_until=0.0, suits_beams=0.0, polish_at=polish_at, polish=polish)


def _no_wait(problem: Problem, jobs: int, machines: int, window: int) -> Tuning:
    return Tuning(
        population=2 * Scan.GAPS.group,
        window=window,
        temperature=0.14,
        final_temperature=0.05,
        cooling=0.6,
        polish=(1.2, 0.4),
        dives=16,
        apart=_apart(0.2, jobs, 0.5),
        seconds_for_a_group=TourRound(problem).step_effort * jobs**2 / 10**8,
    )


def usual_tuning(problem: Problem) -> Tuning:
    """For a small population, with no thought of the budget."""
    usual = unrelaxed_tuning(simpler := relaxed(problem))
    if simpler is problem:
        return usual
    if "down" in problem.features:
        return _with_downtime(usual, problem)
    return replace(usual, beams_until=0.0, suits_beams=0.0)  # They would not see the mirror.


def unrelaxed_tuning(problem: Problem) -> Tuning:
    """The same for annealing that sees every rule."""
    usual = _row_for(problem)(problem, *problem.shape, max(2, round_for(problem).window))
    # A beam would take all factories for one line.
    return replace(usual, beams_until=0.0) if "factories" in problem.features else usual


def _row_for(problem: Problem) -> Callable[[Problem, int, int, int], Tuning]:
    if (scan := Scan.of(problem)) is Scan.GAPS:
        return _no_wait
    if scan is Scan.FACTORIES:
        return _makespan_in_factories
    if "no-idle" in problem.features and scan is Scan.TAILS:
        return _no_idle
    if scan is Scan.TAILS:
        return _makespan if TAILLARD_ANNEALING.serves(problem) else _makespan_under_a_rule
    if "unlike" in problem.features and not problem.fixed:
        return _unlike_machines
    if problem.is_makespan and problem.rule.holds_jobs:
        return _makespan_in_stages
    return _lateness if problem.objective.uses_due else _sum


def _apart(usual: float, jobs: int, power: float) -> float:
    """Less on a long order, since its population takes longer to agree."""
    return round(usual * min(SHORT_ORDER / jobs, 1) ** power, 3)


def _brood(tries: int, jobs: int, window: int) -> int:
    """None where a generation anneals only a part of the order."""
    return max(min(tries, jobs - SHORT_ORDER, MOST_TRIES), 1) if window == jobs else 1


def _share(part: float, whole: float) -> float:
    return min(max(part / whole, 0), 1)
