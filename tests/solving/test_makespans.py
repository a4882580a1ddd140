"""`makespans` equals the plain timetable, and checks its input."""

import numpy as np
import pytest

import gpu_gapseoa as gp

import reference
from helpers import random_times


def random_orders(count, jobs):
    return np.random.default_rng(1).permuted(np.tile(np.arange(jobs), (count, 1)), axis=1)


@pytest.mark.parametrize("high", [0, 99, 10**6, 10**13])
@pytest.mark.parametrize(("jobs", "machines", "count"), [(1, 1, 1), (7, 5, 33), (30, 20, 95)])
def test_equals_reference(backend, jobs, machines, count, high):
    times, orders = random_times(3, jobs, machines, high), random_orders(count, jobs)
    found = gp.makespans(gp.Instance(times), orders, backend=backend.name)
    assert found.tolist() == [reference.evaluate(times.tolist(), order) for order in orders]


@pytest.mark.parametrize("total", [65_533, 65_534, 65_535, 65_536, 2**31, 2**32 - 1, 2**32])
def test_at_the_edge_of_each_width(backend, total):
    shop = gp.Instance([[total - 3], [1], [2]])
    assert gp.makespans(shop, [[2, 0, 1]], backend=backend.name).tolist() == [total]


def test_threads_layouts_and_dtypes_agree():
    shop, orders = gp.read("ta051"), random_orders(9001, 50)
    expected = gp.makespans(shop, orders, threads=1)
    assert expected[-1] == gp.Schedule(shop, orders[-1]).makespan
    for same in orders, np.asfortranarray(orders), orders.astype(">i8"), orders.astype(np.uint8):
        assert np.array_equal(gp.makespans(shop, same, threads=3), expected)
    assert gp.makespans(shop, orders[:0]).shape == (0,)


def test_decimal_times_have_no_rounding_error(backend):
    assert gp.makespans(gp.Instance([[0.1, 0.2]]), [[0]], backend=backend.name).tolist() == [0.3]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([0, 1, 1], "Row 40 of orders repeats job 1 and lacks job 2"),
        ([0, 1, 3], "Row 40 of orders holds job 3"),
        ([0, 1, -1], "holds job -1"),
        ([0, 1, 2**32 + 2], "holds job 4294967298"),
    ],
)
def test_names_the_first_bad_row(backend, row, message):
    orders = random_orders(70, 3)
    orders[40] = orders[66] = row
    with pytest.raises(gp.InputError, match=message):
        gp.makespans(gp.Instance(random_times(0, 3, 5)), orders, backend=backend.name)


@pytest.mark.parametrize(
    ("orders", "message"),
    [([0, 1], "penguins x 2"), ([[0.0, 1.0]], "integers"), ([[0, 1], [0]], "ragged")],
)
def test_refuses_other_arrays(orders, message):
    with pytest.raises(gp.InputError, match=message):
        gp.makespans(gp.Instance([[1], [2]]), orders)


def test_a_call_is_not_misled_by_the_one_before():
    one, other = gp.Instance([[1, 2], [3, 1], [2, 2]]), gp.Instance([[5, 2], [3, 1], [2, 9]])
    for _ in range(2):
        assert [gp.makespans(shop, [[0, 1, 2]])[0] for shop in (one, other)] == [8, 19]
        with pytest.raises(gp.InputError, match="Row 0"):
            gp.makespans(one, [[0, 1, 1]])
