"""Cycles double while no end is known, and follow the marks of a clock once there are some."""

from itertools import pairwise

import numpy as np

from gpu_gapseoa.search.annealing.heat import unevenness
from gpu_gapseoa.search.cycles import AFTER, MAIN, STAGES, Cycle

from helpers import random_times


def course(pace, generations):
    """(whether a cycle starts, its kind, its progress) by generation, from 1."""
    cycle = Cycle(pace=pace)
    steps = range(1, generations + 1)
    return {g: (cycle.advance(g), cycle.kind, cycle.progress) for g in steps}


def starts(found):
    return [generation for generation, (fresh, _, _) in found.items() if fresh]


def test_cycles_double_and_each_reaches_its_end():
    found = course([], 70)
    assert starts(found) == [1, 5, 9, 17, 33, 65]
    assert {found[last][2] for last in (4, 8, 16, 32, 64)} == {1}


def test_one_mark_sets_the_length_and_then_cycles_double_again():
    found = course([10], 700)
    assert starts(found) == [1, 5, 9, 11, 41, 321, 641]
    assert (found[320], found[321][1]) == ((False, MAIN, 1), AFTER)


def test_the_main_cycle_follows_a_machine_that_slows_down():
    pace = np.cumsum([20] * 16 + [5] * (STAGES - 17)).tolist()
    main = [progress for _, kind, progress in course(pace, pace[-1] + 5).values() if kind == MAIN]
    assert all(one <= other for one, other in pairwise(main))
    assert (len(main), main[-1]) == (pace[-1] + 5 - 80, 1)


def test_a_generation_goes_by_earlier_marks_alone():
    pace = [3, 3, 9, 20, 22, 40]
    for count, mark in enumerate(pace):
        assert course(pace[:count], mark) == course(pace, mark)


def test_long_jobs_and_slow_machines_need_no_more_heat():
    times = random_times(1, 40, 9)
    shifted = times + 1000 * np.arange(40)[:, None] + 500 * np.arange(9)
    assert 20 < unevenness(times) == unevenness(shifted) < 26
