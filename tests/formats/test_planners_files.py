"""Files as planners keep them: nothing in one is dropped or misread."""

import csv
import json
import shlex
from datetime import datetime
from pathlib import Path

import pytest

import gpu_gapseoa as gp

from helpers import ROOT, lines, workbook

INPUTS = Path(__file__).with_name("inputs")
EXPECTED, ORDINARY = (
    list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    for folder in (INPUTS, INPUTS.with_name("planners"))
)
REFUSED = {
    "job-shop-two-sheets.xlsx:Times": "That is a job shop",
    "lekin.job": "LEKIN",
    "hybrid.json": "hybrid flow shop",
    "factories-first.txt": "distributed flow shop",
}
ASKED = {
    "text-thousands.xlsx": "--decimal point",
    "non-time-column.csv": "--ignore bufferSlots",
    "hidden-rows.xlsx": "--hidden use",
}
TIMES = [[12, 7], [5, 16], [21, 4], [8, 14]]
JOBS = [[name, *row] for name, row in zip("ABCD", TIMES, strict=True)]


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_expected(gapseoa, monkeypatch, row):
    monkeypatch.chdir(INPUTS)
    command = "evaluate", row["file"], *shlex.split(row["flags"]), "--json"
    outcome = gapseoa(*command)
    if answer := ASKED.get(row["file"]):
        assert (outcome.code, answer in outcome.err) == (2, True)
        outcome = gapseoa(*command, *answer.split())
    if row["file"] in REFUSED:
        assert (outcome.code, REFUSED[row["file"]] in outcome.err) == (2, True), outcome.err
        return
    found = [outcome.json[name] for name in ("jobs", "machines", "value")]
    assert found == [float(row[name]) for name in ("jobs", "machines", "value")]


@pytest.mark.parametrize("row", ORDINARY, ids=lambda row: row["file"])
def test_ordinary_files_need_no_further_flag(gapseoa, monkeypatch, row):
    monkeypatch.chdir(INPUTS.with_name("planners"))
    outcome = gapseoa("evaluate", row["file"], *shlex.split(row["flags"]), "--json")
    if row["value"] == "refusal":
        assert (outcome.code, row["may_ask"] in outcome.err.lower()) == (2, True)
        assert "cell C4" in outcome.err or "error" not in row["file"]
    else:
        found = [outcome.json[name] for name in ("objective", "jobs", "machines", "value")]
        assert found == [row["objective"], *(float(row[n]) for n in ("jobs", "machines", "value"))]


@pytest.mark.parametrize(
    ("cells", "options", "times"),
    [
        (["6 min", "1 h", "1h30", "54min"], {}, [[6, 60], [90, 54]]),
        (["6h", "2h", "3h", "6h"], {}, [[6, 2], [3, 6]]),
        (["1:30", "0:45", "2:00", "0:05"], {}, [[90, 45], [120, 5]]),
        (["1:30", "0:45", "2:00", "0:06"], {"unit": "h"}, [[1.5, 0.75], [2, 0.1]]),
        (["1:30", "20", "2:00", "5"], {"unit": "s"}, [[90, 20], [120, 5]]),
        (["0:01:30", "0:00:45", "1:00:00", "0:00:05"], {}, [[90, 45], [3600, 5]]),
    ],
)
def test_durations(read, cells, options, times):
    content = "job,cut,weld\nA,{},{}\nB,{},{}\n".format(*cells)
    assert read(content, **options).times.tolist() == times


def test_a_duration_among_plain_numbers_gets_a_question(read):
    with pytest.raises(gp.InputError, match=r"may be in different units.*--unit min reads"):
        read("job,cut,weld\nA,1:30,20\nB,2:00,5\n")


def test_an_empty_column_and_a_remark_are_left_out(read, caplog):
    assert read(lines([["job", "a", "b", "finish"], *JOBS], ",")).times.tolist() == TIMES
    assert "left out column 4" in caplog.text
    for head in "4 2\n", "":
        assert read(head + lines(TIMES) + "best found: 512\n").times.tolist() == TIMES


def test_pairs_from_one_with_release_and_due_dates(read):
    pairs = lines([1, one, 2, two] for one, two in TIMES)
    shop = read(f"4 2\n{pairs}Reldue\n" + lines([-1, 30 + job, -1, job + 1] for job in range(4)))
    assert (shop.times.tolist(), shop.release) == (TIMES, None)
    assert (shop.due.tolist(), shop.weights.tolist()) == ([30, 31, 32, 33], [1, 2, 3, 4])


def test_downtime_from_a_sheet_or_a_file(read, tmp_path):
    down = [["to", "machine", "from"], [datetime(2027, 1, 5, 7), "b", datetime(2027, 1, 4, 13)]]
    dated = {"start": "2027-01-04 06:00", "unit": "min", "hours": "Mon-Fri 06:00-14:00"}
    content = workbook(jobs=[["job", "a (min)", "b (min)"], *JOBS], maintenance=down)
    assert read(content, **dated).down == {(1, 0): [(420, 540)]}
    with pytest.raises(gp.InputError, match=r"calendar dates\. Give when the shop starts"):
        read(content, down="maintenance")
    (tmp_path / "stops.csv").write_text("machine,from,to\na #2,0,15\n")
    shop = read(lines([["job", "a", "b"], *JOBS], ","), parallel="2,1", down=tmp_path / "stops.csv")
    assert shop.down == {(0, 1): [(0, 15)]}


def test_the_files_of_stages_need_no_flags(data_dir):
    known = csv.DictReader((data_dir / "stages" / "best-known.csv").read_text().splitlines())
    for row in known:
        shop = gp.read(next((data_dir / "stages").rglob(f"{row['instance']}.*")))
        assert (shop.jobs, " ".join(map(str, shop.counts))) == (
            int(row["jobs"]),
            row["machines_per_stage"],
        )
        assert 0.9 * int(row["simple_bound"]) < shop.ticks.lower_bound <= int(row["best_known"])


def test_the_template_reads_back_with_no_note(gapseoa, tmp_path):
    path = tmp_path / "week.xlsx"
    assert gapseoa("template", path).code == 0
    assert gapseoa("inspect", path, "--json").json["notes"] == []
    shop = gp.read(path)
    assert (shop.parallel, shop.down) == ((1, 2, 1), {(1, 1): [(120, 180)]})
    for detail in shop.due, shop.weights, shop.release, shop.quantities:
        assert len(detail) == shop.jobs == 4
    assert shop.setups[2, :2, :2].tolist() == [[0, 10], [30, 0]]
    assert "exists, and is left as it is" in gapseoa("template", path).err


def test_inspect_shows_rows_roles_and_what_was_left_out(gapseoa):
    seen = gapseoa("inspect", INPUTS / "non-time-column.csv", "--ignore", "4", "--json").json
    assert seen["understood"][:2] == [
        ["job", "sawTime", "oilTime", "due"],
        ["PA", "17", "20", "105"],
    ]
    assert sorted(seen["roles"].items()) == [
        ("column 1 ('job')", "job name"),
        ("column 2 ('sawTime')", "processing time"),
        ("column 3 ('oilTime')", "processing time"),
        ("column 4 ('bufferSlots')", "left out"),
        ("column 5 ('due')", "due date"),
    ]
    text = gapseoa("inspect", ROOT / "examples" / "week.xlsx").out
    assert "sheet 'Downtime': downtime" in text


def test_inspect_shows_what_it_saw_before_a_refusal(gapseoa, tmp_path):
    (path := tmp_path / "shop.csv").write_text("job,a,b\nA,1,x2\nB,3,4\nC,5,6\n")
    assert f"`gapseoa inspect {path}`" in gapseoa("solve", path).err
    outcome = gapseoa("inspect", path)
    assert (outcome.code, "row 2  A    1  x2" in outcome.out) == (2, True)
    assert "x2" in json.loads(gapseoa("inspect", path, "--json").out)["error"]


@pytest.mark.parametrize("due", ["5 Jan 2027 12:00", "January 5, 2027 12:00", "05-Jan-2027 12:00"])
def test_months_by_name_and_counts_among_other_columns(read, due):
    content = f"a;b;job;note;due\n1;2;machines;new;\n30;40;A;rush;{due}\n50;60;B;x;{due}\n"
    shop = read(content, start="2027-01-05", unit="h")
    assert (shop.due.tolist(), shop.parallel, shop.job_names) == ([12, 12], (1, 2), ("A", "B"))
