"""A chart tells every job apart, in any script, and shows what the shop has."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.plots import fonts
from gpu_gapseoa.plots.canvas import offscreen, save
from gpu_gapseoa.plots.gantt_axes import closings

from helpers import random_times, random_variant


def test_each_of_50_jobs_with_long_names_has_a_tag_and_a_line_in_the_key():
    names = [f"Order 2026-{number:04} for the northern plant, second batch" for number in range(50)]
    shop = gp.Instance(random_times(1, 50, 5, low=1), job_names=names)
    ax = gp.plot_gantt(gp.Schedule(shop, range(49, -1, -1)), offscreen())
    assert {text.get_text() for text in ax.texts} == {f"#{at}" for at in range(1, 51)}
    key = [" ".join(text.get_text().split()) for text in ax.get_legend().get_texts()]
    assert key == [f"#{at} {name}" for at, name in enumerate(names[::-1], 1)]


def test_names_that_fit_stand_on_their_bars():
    shop = gp.Instance([[5, 6], [7, 4]], job_names=["frame", "door"])
    ax = gp.plot_gantt(gp.Schedule(shop, [0, 1]), offscreen())
    assert [text.get_text() for text in ax.texts] == ["frame", "frame", "door", "door"]


def test_setups_blocked_time_and_due_dates_are_drawn():
    schedule = gp.Schedule(random_variant(1, 6, 3, "blocking", "job", False, "")[0], range(6))
    ax = gp.plot_gantt(schedule, offscreen())
    drawn = [sum(np.ptp(path.vertices[:, 0]) for path in c.get_paths()) for c in ax.collections]
    blocked = (schedule.leave - schedule.end).sum()
    assert drawn[:3] == [schedule.instance.times.sum(), schedule.setup.sum(), blocked]
    assert {"setup", "blocked", "due date, missed"} <= {t.get_text() for t in ax.get_legend().texts}


@pytest.mark.parametrize("installed", [True, False])
def test_a_missing_letter_gets_another_font_or_a_message(monkeypatch, caplog, tmp_path, installed):
    # The second comes with matplotlib, and has this letter.
    monkeypatch.setattr(fonts, "FAMILIES", ["No Such Font", "STIXGeneral"][: 1 + installed])
    ax = gp.plot_gantt(gp.Schedule(gp.Instance([[5]], job_names=["の"]), [0]), offscreen())
    save(ax, tmp_path / "chart.pdf", ".pdf")
    assert ax.texts[0].get_fontfamily()[1:] == ["STIXGeneral"] * installed
    assert ("No font that matplotlib knows has の," in caplog.text) != installed


def test_a_line_has_a_row_for_each_machine_and_dates():
    calendar = gp.Calendar("2027-01-08 06:00", "h", "Mon-Fri 06:00-14:00")
    shop = gp.Instance(
        [[2, 6], [3, 9]], parallel=[1, 2], down={(1, 1): [(6, 7)]}, calendar=calendar
    )
    ax = gp.plot_gantt(gp.Schedule(shop, [0, 1]), offscreen())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["M1", "M2 #1", "M2 #2"]
    ticks = {label.get_position()[0]: label.get_text() for label in ax.get_xticklabels()}
    assert (ticks[0], ticks[8]) == ("Fri 8 Jan\n06:00", "Mon 11 Jan\n06:00")
    assert {"down", "weekend"} <= {text.get_text() for text in ax.get_legend().texts}


def test_a_holiday_does_not_look_like_a_break():
    calendar = gp.Calendar("2027-01-04 06:00", "h", "Mon-Fri 6-10,11-15", "2027-01-06..2027-01-07")
    kinds = closings(calendar, 26).kinds
    assert kinds == ["break", "night", "break", "holiday", "break", "weekend"]
