"""Instances, timetables, bounds and the catalog."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.problem.bounds import lower_bound
from gpu_gapseoa.problem.problem import Problem

import reference
from helpers import PAPER_TABLE_1, random_times


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([], "jobs x machines"),
        ([[]], "at least 1 job and 1 machine"),
        ([[1, 2], [3]], "ragged"),
        ([[1, -2]], r"times\[0, 1\] is -2"),
        ([[1], [np.nan]], r"times\[1, 0\] is nan"),
        ([[1, "2"]], r"times\[0, 1\] is '2'"),
        ([[1, None]], "is None"),
        ([[True]], "not a number"),
        ([[10**400]], "too large"),
        ([[2**52], [2**52]], "add up"),
        (np.ma.masked_equal([[1, 2]], 2), "masked"),
        (np.zeros((10_001, 1)), "past the limit"),
    ],
)
def test_bad_times_are_named(times, message):
    with pytest.raises(gp.InputError, match=message):
        gp.Instance(times)


def test_times_are_a_frozen_copy():
    times = np.array(PAPER_TABLE_1)
    shop = gp.Instance(times)
    times[0, 0] = 99
    assert shop.times[0, 0] == 6
    with pytest.raises(ValueError, match="read-only"):
        shop.times[0, 0] = 1


def test_paper_example_ends_at_21_and_job_4_at_20():
    schedule = gp.Schedule(gp.Instance(PAPER_TABLE_1), [1, 0, 3, 2])
    assert (schedule.makespan, schedule.end[3, -1]) == (21, 20)
    assert schedule.start[1].tolist() == [0, 3, 9]


@pytest.mark.parametrize("seed", range(20))
def test_timetable_and_critical_path(seed):
    times = random_times(seed, 1 + seed % 7, 1 + seed % 4, high=9)
    order = np.random.default_rng(seed).permutation(len(times)).tolist()
    schedule = gp.Schedule(gp.Instance(times), order)
    for count, job in enumerate(order, 1):
        assert schedule.end[job].tolist() == reference.fronts(times.tolist(), order[:count])
    path = schedule.critical_path()
    assert sum(times[step] for step in path) == schedule.makespan
    assert all(schedule.end[one] == schedule.start[other] for one, other in pairwise(path))
    assert lower_bound(Problem(times)) <= reference.brute_force(times.tolist())


@pytest.mark.parametrize(("jobs", "machines"), [(1, 100), (700, 130), (700, 99)])
def test_wide_and_narrow_timetables(jobs, machines):
    times, order = random_times(1, jobs, machines), list(range(jobs))[::-1]
    schedule = gp.Schedule(gp.Instance(times), order)
    assert schedule.end[0].tolist() == reference.fronts(times.tolist(), order)
    assert schedule.makespan == schedule.end[0, -1]


def test_times_that_no_decimal_holds():
    times = np.random.default_rng(0).random((30, 4))
    expected = reference.evaluate(times.tolist(), range(30))
    assert gp.Schedule(gp.Instance(times), range(30)).makespan == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Rec05", "rec05"),
        ("reC5", "rec05"),
        ("Car01", "car1"),
        ("tail51", "ta051"),
        ("vfr400_40_1_Gap", "VFR400_40_1"),
    ],
)
def test_spellings(spelling, name):
    assert catalog.canonical(spelling) == name


def test_taillard_instances_match_their_fingerprints_and_bounds():
    assert gp.read("ta001").times[:3, 0].tolist() == [54, 83, 15]
    for number in range(1, 121):
        shop, entry = gp.read(f"ta{number}"), catalog.entries()[f"ta{number:03}"]
        assert lower_bound(Problem(shop.times)) <= shop.best_known == entry.best_known


def test_best_known_follows_the_matrix_and_not_the_name():
    times = gp.read("ta051").times.copy()
    assert gp.Instance(times, "mine").best_known == 3846
    times[0, 0] += 1
    assert gp.Instance(times, "ta051").best_known is None


def test_catalog_equals_its_source(data_dir):
    with (data_dir / "bounds.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(catalog.entries()) == 631
    for row in rows:
        entry = catalog.entries()[row["name"]]
        for field in "jobs", "machines", "best_known", "lower_bound", "proven_optimal":
            assert getattr(entry, field) == int(row[field])
        assert entry.source == row["source"]


def test_every_instance_has_a_fingerprint_of_its_own():
    digests = {entry.digest for entry in catalog.entries().values()}
    assert (len(digests), {len(digest) for digest in digests}) == (631, {16})


def test_fingerprints_equal_their_source(data_dir):
    with (data_dir / "vrf-fingerprints.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [catalog.find(row["digest"]).name for row in rows] == [row["name"] for row in rows]
    assert len(rows) == 384
