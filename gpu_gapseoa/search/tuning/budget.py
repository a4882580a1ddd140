"""Fits a kind of shop's usual tuning to the user's parameters, the time and the hardware."""

import math
from dataclasses import replace

from ...backends.protocol.colony import Backend
from ...dynamic import Keywords, Params
from ...problem.problem import Problem
from ..annealing.rounds import Round, round_for
from ..relaxation import relaxed
from .kinds import usual_tuning
from .record import Crowd, Tuning

# A generation's nominal nanoseconds for a group: short, so that limits and callbacks stay prompt.
LEAST_EFFORT, USUAL_EFFORT = 1_000_000, 16_000_000
LEAST_ROUNDS = 2
# Where beams suit the shop, a run gets more and shorter generations. Narrow passes can then find
# out early which style of ranking does best.
MORE_FOR_BEAMS, SHORT_SECONDS = 6, 0.008
# On cores, more groups of penguins than this gained nothing over more generations.
MOST_GROUPS = 16

# A large population has few generations. So that it can use them, its tuning moves away from the
# usual one with each doubling between these sizes.
SMALL_POPULATION, LARGE_POPULATION = 128, 2048
# It is kept further apart, and settles at a higher heat before anything is selected. Its parents
# halve so many times in a cycle.
WIDER_APART, FIRST_HEAT, HALVINGS = 1.7, 1.8, 3
# More parents would make the choice of survivors a large part of a generation on a device.
MOST_PARENTS = 1000
# The broods of a generation hold at most so many jobs, which take half a gigabyte.
MOST_BROOD_JOBS = 2**28
# A time limit is enough for a population, or feeds it, if each penguin gets this many rounds for
# each job of the shop.
ROUNDS_FOR_A_JOB = 4
# A falling population starts at no more than this times its final size, or a single generation
# could take all of the time.
STEEPEST_FALL = 32


def round_of(problem: Problem, tuning: Tuning) -> Round:
    """A round of annealing under this tuning."""
    return round_for(relaxed(problem), tuning.window, tuning.removed)


def generation_effort(problem: Problem, tuning: Tuning) -> float:
    """Of the annealing of one group."""
    return max(tuning.dives * round_of(problem, tuning).effort, LEAST_EFFORT)


def tuning_for(problem: Problem, given: Params) -> Tuning:
    """The `given` parameters, and defaults for the others that suit them."""
    usual = replace(usual_tuning(problem), **given)
    final = min(given.get("final_population", usual.population), usual.population)
    first = min(usual.population, STEEPEST_FALL * final)
    size = math.isqrt(first * final)
    largeness = min(_doublings(size) / _doublings(LARGE_POPULATION), 1)
    crowd = usual.crowd if largeness else Crowd()
    rounds = min(usual.dives, round(USUAL_EFFORT / round_of(problem, usual).effort))
    most_brood = MOST_BROOD_JOBS // (first * len(problem.times))
    defaults = {
        "dives": max(crowd.least_dives, round(rounds * min(math.sqrt(SMALL_POPULATION / size), 1))),
        "parents": min(size, math.isqrt(SMALL_POPULATION * size), MOST_PARENTS),
        "apart": round(usual.apart * (1 + (WIDER_APART - 1) * largeness), 3),
        "brood": max(1, min(max(usual.brood, crowd.least_brood), most_brood)),
        "temperature": round(usual.temperature * crowd.heat, 3),
        "final_temperature": round(usual.final_temperature * crowd.heat, 3),
    }
    tuning = replace(usual, **{**defaults, **given, "population": first, "final_population": final})
    milliseconds = min(round(generation_effort(problem, tuning) / 1e6, 1), 10_000)
    return replace(
        tuning,
        beam_effort=given.get("beam_effort", milliseconds),
        final_parents=max(1, tuning.parents >> round(HALVINGS * largeness)),
        first_dives=round(crowd.first_dives * largeness),
        first_heat=1 + (FIRST_HEAT - 1) * largeness,
        ends=usual.ends * largeness,
    )


def fitted_to_time(
    problem: Problem, given: Params, seconds: float, backend: Backend, room: int
) -> Keywords:
    """Defaults for a run that has only a time limit, and memory for `room` penguins."""
    usual, busy = usual_tuning(problem), backend.busy_penguins(relaxed(problem))
    # `busy` penguins fill the hardware. Together they take about as long for a round as one group
    # does on one core.
    penguin_rounds = busy * seconds * 1e9 / round_of(problem, replace(usual, **given)).effort
    fed = int(penguin_rounds / (ROUNDS_FOR_A_JOB * len(problem.times)))
    chosen = _population_for(problem, usual, seconds, backend, min(fed, room))
    first = given.get("population", chosen)
    # A population that the time cannot feed shrinks as it goes. Ending at half of `fed` leaves it
    # about as many generations as `fed` penguins would have.
    final = first if first <= max(fed, chosen, SMALL_POPULATION) else max(fed // 2, chosen)
    tuning = tuning_for(problem, {"population": first, "final_population": final, **given})

    wanted = tuning.wanted_generations
    for_beams = wanted * (1 + MORE_FOR_BEAMS * tuning.suits_beams)
    generations = max(wanted, min(for_beams, seconds / SHORT_SECONDS))
    mean_size = math.isqrt(tuning.population * tuning.final_population)
    rounds = penguin_rounds / max(mean_size, busy) / generations
    # On a CPU the prover's work grows with the population, to keep its share of the time. Beside a
    # device it has all of the host's cores to itself.
    groups = tuning.final_population / usual.population
    cores = max(groups, 1) if backend.name == "cpu" else backend.threads
    return {
        "population": first,
        "final_population": tuning.final_population,
        "dives": max(LEAST_ROUNDS, min(usual.dives, round(rounds))),
        "proving": tuning.proving * cores,
    }


def _population_for(
    problem: Problem, usual: Tuning, seconds: float, backend: Backend, fed: int
) -> int:
    """A multiple of what keeps the hardware busy. Where beams do the work, more gains nothing."""
    busy = backend.busy_penguins(relaxed(problem))
    if usual.suits_beams == 1:
        wanted = 0.0
    elif backend.name == "cpu":  # More time buys both more generations and more groups.
        group = round_of(problem, usual).scan.group
        work = seconds * busy / group  # In seconds of one core.
        groups = max(
            math.sqrt(work / usual.seconds_for_a_group), work * usual.crowd.groups_a_second
        )
        wanted = group * min(groups, MOST_GROUPS)
    else:  # A device does the more work a second, the more penguins it holds.
        wanted = min(fed, backend.crowding_penguins(problem))
    return max(busy * max(1, int(wanted / busy)), usual.population)


def _doublings(population: int) -> int:
    """Counted in integers, so that every processor agrees."""
    return max(population // SMALL_POPULATION, 1).bit_length() - 1
