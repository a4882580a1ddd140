"""Fits a kind of shop's usual tuning to the user's parameters, the time and the hardware."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...backends.protocol.colony import Backend
from ...problem.problem import Problem
from ..annealing.rounds import Round, round_for
from .kinds import usual_tuning
from .record import Tuning

# A generation's nominal nanoseconds for a group: short, so that limits and callbacks stay prompt.
LEAST_EFFORT, USUAL_EFFORT = 1_000_000, 16_000_000
LEAST_ROUNDS = 2
# Beams want more and shorter generations, in which narrow passes find the style that pays.
MORE_FOR_BEAMS, SHORT_SECONDS = 6, 0.008
MOST_GROUPS, MOST_PARENTS = 16, 128


def round_of(problem: Problem, tuning: Tuning) -> Round:
    return round_for(problem, tuning.window, tuning.removed)


def generation_effort(problem: Problem, tuning: Tuning) -> float:
    """Of the annealing of one group."""
    return max(tuning.dives * round_of(problem, tuning).effort, LEAST_EFFORT)


def tuning_for(problem: Problem, given: Mapping[str, Any]) -> Tuning:
    """The `given` parameters, and defaults for the others that suit them."""
    tuning = replace(usual_tuning(problem), **given)

    def with_default(name: str, value: float) -> Tuning:
        return replace(tuning, **{name: given.get(name, value)})

    affordable = round(USUAL_EFFORT / round_of(problem, tuning).effort)
    tuning = with_default("dives", max(LEAST_ROUNDS, min(tuning.dives, affordable)))
    tuning = with_default("parents", min(tuning.population, MOST_PARENTS))
    milliseconds = generation_effort(problem, tuning) / 1e6
    return with_default("beam_effort", min(round(milliseconds, 1), 10_000))


def fitted_to_time(
    problem: Problem, given: Mapping[str, Any], seconds: float, backend: Backend
) -> dict[str, Any]:
    """Unless beams do the work, more time buys both more generations and more groups."""
    usual, busy = usual_tuning(problem), backend.busy_penguins(problem)
    busy_groups = busy // round_for(problem).scan.group
    groups = min(math.sqrt(seconds * busy_groups / usual.seconds_for_a_group), MOST_GROUPS)
    population = busy * max(1, int(groups * (usual.suits_beams < 1) / busy_groups))
    tuning = tuning_for(problem, {"population": max(population, usual.population), **given})

    for_a_round = round_of(problem, tuning).effort * max(tuning.population / busy, 1) / 1e9
    wanted = usual.wanted_generations
    for_beams = wanted * (1 + MORE_FOR_BEAMS * usual.suits_beams)
    generations = max(wanted, min(for_beams, seconds / SHORT_SECONDS))
    rounds = min(usual.dives, round(seconds / generations / for_a_round))
    # On cores a generation lasts as long as its groups take, and the prover keeps its share.
    cores = tuning.population / usual.population if backend.name == "cpu" else backend.threads
    return {
        "population": tuning.population,
        "dives": max(rounds, LEAST_ROUNDS),
        "proving": usual.proving * max(cores, 1),
    }
