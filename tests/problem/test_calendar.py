"""Working time and dates."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import gpu_gapseoa as gp

HOURS = "Mon-Fri 06:00-12:00,12:30-14:00; Sat 22:00-02:00"


def is_open(moment, holidays):
    clock, shift_day = moment.hour + moment.minute / 60, (moment - timedelta(hours=3)).date()
    if moment.weekday() < 5:
        works = 6 <= clock < 12 or 12.5 <= clock < 14
    else:
        works = clock >= 22 if moment.weekday() == 5 else clock < 2
    return works and shift_day.isoformat() not in holidays


@pytest.mark.parametrize("start", ["2027-01-04 06:00", "2027-01-06 12:10", "2027-01-10 01:00"])
def test_against_a_clock_that_ticks(start):
    holidays = ["2027-01-11", "2027-01-16"]
    calendar = gp.Calendar(start, "min", HOURS, holidays)
    clock = [datetime.fromisoformat(start) + timedelta(minutes=at) for at in range(30_000)]
    working = [moment for moment in clock if is_open(moment, holidays)]
    worked = np.cumsum([0, *(is_open(moment, holidays) for moment in clock[:-1])])
    assert calendar.to_times(clock[::7]).tolist() == worked[::7].tolist()
    assert calendar.to_dates(range(len(working))).tolist() == working
    ends = calendar.to_dates(range(1, len(working) + 1), ending=True).tolist()
    assert ends == [moment + timedelta(minutes=1) for moment in working]


@pytest.mark.parametrize("hours", ["", "Mon", "Mon 25:00-26:00", "Moon 06:00-14:00"])
def test_hours_that_make_no_sense(hours):
    with pytest.raises(gp.InputError, match="hours"):
        gp.Calendar("2027-01-04", "min", hours)


def test_hours_leave_the_search_its_plain_shop():
    plain = gp.read("ta001")
    dated = plain.changed(calendar=gp.Calendar("2027-01-04 06:00", "min", HOURS))
    assert dated.ticks.problem.features == plain.ticks.problem.features
