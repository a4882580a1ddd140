"""A planner's week, from the workbook to the plan and the next one."""

from datetime import datetime

import pytest

from helpers import ROOT, needed

openpyxl = needed("openpyxl")

WEEK = ROOT / "examples" / "week.xlsx"
DATED = "--start", "2027-01-04 06:00", "--unit", "min", "--hours", "Mon-Fri 06:00-14:00"
SHOP = "job,cut,weld\nframe,6,2\ndoor,3,6\nlid,1,3\n"


def test_the_timetable_has_dates_machines_and_a_sheet_for_each_stage(gapseoa, tmp_path):
    path = tmp_path / "plan.xlsx"
    run = "--objective", "tardiness", "--out", path, "--json"
    value = gapseoa("evaluate", WEEK, *DATED, *run).json["value"]
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    assert list(book) == ["summary", "timetable", "jobs", "Saw", "Weld", "Paint", "Pack"]
    header, *operations = book["timetable"]
    assert header[:5] == ("job", "stage", "machine", "start", "end")
    assert {row[2] for row in book["Weld"][1:]} == {"Weld #1", "Weld #2"}
    assert min(row[3] for row in operations) == datetime(2027, 1, 4, 6)
    for _, _, _, start, end, *_ in operations:
        assert start.weekday() < 5 and 6 <= start.hour < 14 and 6 <= end.hour <= 14
    assert (
        sum(max(row[book["jobs"][0].index("lateness (min)")], 0) for row in book["jobs"][1:])
        == value
    )


def test_the_workbook_is_fit_to_print(gapseoa, tmp_path):
    fields = gapseoa("evaluate", WEEK, "--out", path := tmp_path / "plan.xlsx", "--json").json
    book = openpyxl.load_workbook(path)
    summary = {row[0]: row[1:] for row in book.active.values}
    late = {row["job"] for row in fields["timetable"] if row["lateness"] > 0}
    assert late and late == summary.keys() & set(fields["order_names"])
    assert (summary["tardiness (min)"][0], summary["Saw"][:2]) == (fields["value"], (12, 1446))
    for sheet in book.worksheets[1:]:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        assert sheet.auto_filter.ref and sheet.print_title_rows
    assert [row[:2] for row in book["Saw"].values][1:] == [*enumerate(fields["order_names"], 1)]
    assert gapseoa("evaluate", WEEK, "--out", path).code == 0


def test_an_objective_that_ignores_due_dates_says_so(gapseoa):
    assert "of 12; --objective tardiness" in gapseoa("evaluate", WEEK, "--objective=makespan").out
    assert "--objective" not in gapseoa("evaluate", WEEK).out


@pytest.fixture
def planned(gapseoa, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(SHOP)
    gapseoa("evaluate", "shop.csv", "--order", "lid,door,frame", "--out", "plan.json")
    return tmp_path / "shop.csv"


def test_a_plan_is_matched_by_name_after_sorting(gapseoa, planned):
    planned.write_text("job,cut,weld\ndoor,3,6\nframe,6,2\nlid,1,3\n")
    fields = gapseoa("evaluate", planned, "--order", "plan.json", "--json").json
    assert (fields["order_names"], fields["value"]) == (["lid", "door", "frame"], 12)


def test_new_jobs_are_inserted_and_missing_ones_dropped(gapseoa, planned):
    planned.write_text(SHOP.replace("door,3,6", "hood,9,1"))
    refusal = gapseoa("evaluate", planned, "--order", "plan.json")
    assert (refusal.code, "is for other jobs" in refusal.err) == (2, True)
    outcome = gapseoa("solve", planned, "--initial", "plan.json", "--generations", 0, "--json")
    assert outcome.json["order_names"] == ["lid", "frame", "hood"]
    assert "inserted the new job 'hood'" in outcome.err
    assert "dropped job 'door'" in outcome.err
