"""A tie in the user's numbers stays one, also in thirds, or in minutes written as hours."""

from datetime import datetime, timedelta
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem.objectives import OBJECTIVES

from reference_lines import random_line, replayed, value_of

START = datetime(2027, 1, 4, 6)
# How a whole number of parts may become a float.
SPELLINGS = {
    "divided": lambda count, parts: count / parts,
    "multiplied": lambda count, parts: count * (1 / parts),
    "whole and rest": lambda count, parts: count // parts + count % parts / parts,
    "15 digits": np.vectorize(lambda count, parts: float(f"{count / parts:.15g}")),
}
MIXES = (), ("down",), ("down", "skip"), ("parallel", "down")


def in_parts(shop, parts, spell):
    """The same shop, in a unit that is so many times as long."""
    given = shop.arguments()
    for name in "times", "due", "release", "setups":
        given[name] = None if given[name] is None else spell(given[name], parts)
    given["down"] = {
        key: spell(np.array(s), parts).tolist() for key, s in (shop.down or {}).items()
    }
    return gp.Instance(**given)


def exact_values(whole, order, parts):
    """By a simulation in whole numbers."""
    completion = replayed(whole, gp.Schedule(whole, order))[:, -1]
    values = {name: int(value_of(whole, name, completion)) for name in OBJECTIVES}
    return {name: Fraction(v, 1 if name == "late-jobs" else parts) for name, v in values.items()}


@pytest.mark.parametrize("parts", [3, 60, 3600])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_values_equal_exact_fractions_and_no_bound_passes_the_optimum(parts, spelling):
    for seed, (additions, setups) in enumerate(product(MIXES, range(3))):
        whole = random_line(seed + parts, additions, 4, 3, setups, release=seed % 2)
        shop, orders = in_parts(whole, parts, SPELLINGS[spelling]), list(permutations(range(4)))
        exact = [exact_values(whole, order, parts) for order in orders]
        for name, objective in OBJECTIVES.items():
            found = [gp.Schedule(shop, order, name).value for order in orders[::5]]
            assert found == [float(values[name]) for values in exact[::5]]
            ticks = shop.ticks_for(objective)
            assert ticks.to_value(ticks.lower_bound) <= float(min(v[name] for v in exact))
        lateness = gp.Schedule(whole, orders[0]).lateness / parts
        assert gp.Schedule(shop, orders[0]).lateness.tolist() == lateness.tolist()


@pytest.mark.parametrize("hours", [None, "Mon-Fri 06:00-06:20,06:30-06:50"])
@pytest.mark.parametrize(("unit", "minutes"), [("h", 60), ("d", 1440)])
def test_dates_in_a_shop_of_hours_or_days(hours, unit, minutes):
    for seed in range(20):
        random = np.random.default_rng(seed)
        times = random.integers(1, 9, (5, 2))
        dates = [START + timedelta(minutes=int(at)) for at in np.sort(random.integers(0, 55, 7))]
        given = {"due": dates[2:], "down": {1: [dates[:2]]}, "weights": [1, 2, 3, 4, 5]}
        whole = gp.Instance(times, calendar=gp.Calendar(START, "min", hours, day_hours=24), **given)
        shop = gp.Instance(
            times / minutes, calendar=gp.Calendar(START, unit, hours, day_hours=24), **given
        )
        for name, value in exact_values(whole, range(5), minutes).items():
            assert gp.Schedule(shop, range(5), name).value == float(value)


def test_a_time_that_is_no_fraction_leaves_the_ties_of_the_others():
    for one, two in product(range(1, 60, 7), range(1, 60, 3)):
        times, end = [[one / 60, two / 60], [2**0.5, 1]], (one + two) / 60
        shop = gp.Instance(times, due=[end, 99], down={1: [(end, 10)]})
        schedule = gp.Schedule(shop, [0, 1], "late-jobs")
        assert (schedule.value, schedule.lateness[0], shop.ticks.exact) == (0, 0, False)
        assert gp.Schedule(shop, [0, 1], "tardiness").value == 0
        assert shop.ticks_for(OBJECTIVES["late-jobs"]).lower_bound == 0
    late = gp.Instance(times, due=[end - 1e-11, 99])
    assert gp.Schedule(late, [0, 1], "late-jobs").value == 1


def test_a_search_proves_the_true_value():
    result = gp.solve(gp.Instance([[5 / 60, 15 / 60]], due=[20 / 60]), objective="late-jobs")
    assert (result.value, result.lower_bound, result.optimal) == (0, 0, True)
    assert gp.solve(gp.Instance([[np.pi, 2**0.5]], due=[9]), objective="tardiness").optimal
    assert (
        gp.Schedule(gp.Instance([[2 / 60, 16 / 60]], down={1: [(0.3, 31 / 3)]}), [0]).value == 0.3
    )
