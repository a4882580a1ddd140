"""Due dates, weights, release dates and setups, from the files that hold them."""

import json
from datetime import datetime

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import lines, workbook

TIMES = [[6, 2], [3, 6], [1, 3]]
TABLE = [["job", "cut", "weld"], *([name, *row] for name, row in zip("ABC", TIMES, strict=True))]
BY_PAIR = [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [9, 0, 1], [2, 3, 0]]]
BY_JOB = [[1, 2], [3, 4], [5, 6]]
# The jobs in another order, and nothing on the diagonal.
LABELLED = [
    [
        ["", "C", "A", "B"],
        *([a, *(m[i][j] or "-" for j in (2, 0, 1))] for a, i in zip("BCA", (1, 2, 0), strict=True)),
    ]
    for m in BY_PAIR
]
PAIR_ROWS = [["from", "to", "machine", "minutes"]] + [
    ["ABC"[i], "ABC"[j], TABLE[0][1 + m], int(time)]
    for (m, i, j), time in np.ndenumerate(BY_PAIR)
    if time
]


def table(between=",", **columns):
    more = [[name.replace("_", " "), *cells] for name, cells in columns.items()]
    return lines(([*row, *rest] for row, *rest in zip(TABLE, *more, strict=True)), between)


def test_due_dates_and_weights_are_known_by_their_headings(read):
    shop = read(table(Due_date=[9, -2, 14], Weight=[1, 2, 3]))
    assert (shop.times.tolist(), shop.due.tolist(), shop.weights.tolist()) == (
        TIMES,
        [9, -2, 14],
        [1, 2, 3],
    )
    assert read(table(**{"weight (kg)": [1, 2, 3]})).weights is None
    assert read(table(";", due=["1.200", "900", "950"]).replace("6;2", "6,5;2")).due[0] == 1200


def test_release_dates_count_and_a_priority_in_numbers_must_be_asked_for(read, caplog):
    content = table(release=[0, 50, ""], priority=[3, 1, 2])
    assert (gp.Schedule(read(content), range(3)).makespan, read(content).weights) == (62, None)
    assert "--weights priority" in caplog.text
    assert read(content, weights="priority").weights.tolist() == [3, 1, 2]
    assert gp.Schedule(read(content, ignore="release"), range(3)).makespan == 18


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"due": [9, "#N/A", 14]}, "row 3, column 4: '#N/A' is not a due date"),
        ({"due": [46391.375, 46392, 46393]}, "a date that has lost its format"),
        ({"due": [9, "soon", 14]}, "row 3, column 4: 'soon' is not a due date"),
        ({"due": ["8:00", "9:30", "14:00"]}, "times of day.*--start"),
        ({"due": [9, 8, 7], "deadline": [9, 9, 9]}, "name one with --due"),
        ({"due": ["2026-01-05"] * 3}, "calendar dates.*--start .*--unit"),
    ],
)
def test_bad_due_dates_stop_only_a_run_that_needs_them(read, columns, message):
    shop = read(table(**columns))
    assert gp.solve(shop, generations=1).makespan == 12
    with pytest.raises(gp.InputError, match=message):
        gp.solve(shop, objective="tardiness")


@pytest.mark.parametrize(
    "dates",
    [
        ["2026-01-13 09:30", "2026-01-14", "2026-01-13T07:00:00"],
        ["13.01.2026 9:30", "14.01.2026", "13.1.2026 07:00"],
        ["1/13/2026 9:30 AM", "1/14/2026", "1/13/2026 7:00"],
        [datetime(2026, 1, 13, 9, 30), datetime(2026, 1, 14), datetime(2026, 1, 13, 7)],
    ],
)
def test_calendar_dates(read, dates):
    content = workbook(
        plan=[[*row, date] for row, date in zip(TABLE, ["due", *dates], strict=True)]
    )
    assert read(content, start="2026-01-13 08:00", unit="h").due.tolist() == [1.5, 40, -1]


def test_dates_are_not_guessed(read):
    with pytest.raises(gp.InputError, match="which is the day"):
        read(table(due=["01/02/2026"] * 3), due="due", start="2026-01-01", unit="h")


SETUPS = {
    "columns": (table(setup_weld=[2, 4, 6], setup_cut=[1, 3, 5]), BY_JOB),
    "operations": (
        "job,machine,time,setup\n"
        + lines((("ABC"[j], "xy"[m], t, BY_JOB[j][m]) for (j, m), t in np.ndenumerate(TIMES)), ","),
        BY_JOB,
    ),
    "a block by job": (f"3 2\n{lines(TIMES)}setup times\n{lines(BY_JOB)}", BY_JOB),
    "blocks below a table": (
        table()
        + f"\nSetups weld\n{lines(LABELLED[1], ',')}\nSetups cut\n{lines(LABELLED[0], ',')}",
        BY_PAIR,
    ),
    "a sheet for each machine": (workbook(plan=TABLE, weld=LABELLED[1], cut=LABELLED[0]), BY_PAIR),
    "a sheet for all": (workbook(plan=TABLE, Changeovers=LABELLED[0]), [BY_PAIR[0]] * 2),
    "a sheet by job": (
        workbook(
            plan=TABLE, setups=[["job", "weld", "cut"], ["C", 6, 5], ["A", 2, 1], ["B", 4, 3]]
        ),
        BY_JOB,
    ),
    "a sheet of pairs": (workbook(plan=TABLE, setups=PAIR_ROWS), BY_PAIR),
    "Ruiz": (
        f"3 2\n0 6 1 2\n0 3 1 6\n0 1 1 3\nSSD\nM0\n{lines(BY_PAIR[0])}M1\n{lines(BY_PAIR[1])}",
        BY_PAIR,
    ),
    "Naderi": (f"3\n2\n{lines(TIMES)}{lines(BY_PAIR[0])}{lines(BY_PAIR[1])}", BY_PAIR),
    "JSON": (json.dumps({"times": TIMES, "setups": BY_PAIR}), BY_PAIR),
}


@pytest.mark.parametrize("kind", SETUPS)
def test_setups(read, kind):
    shop = read(SETUPS[kind][0])
    assert (shop.times.tolist(), shop.setups.tolist()) == (TIMES, SETUPS[kind][1])


def test_setups_from_a_file_of_their_own(read, tmp_path):
    path = tmp_path / "changes.csv"
    path.write_text(lines(PAIR_ROWS, ","))
    assert read(table(), setups=path).setups.tolist() == BY_PAIR
    path.write_text(lines(PAIR_ROWS[:-1], ","))
    with pytest.raises(gp.InputError, match=r"changes\.csv.*a setup from 'C' to 'B' is missing"):
        read(table(), setups=path)
    with pytest.raises(gp.InputError, match="--setups nowhere names nothing"):
        read(table(), setups="nowhere")


def test_setups_count_when_the_times_are_picked_or_have_a_copy(read):
    sheets = {"setups": PAIR_ROWS, "dates": [["job", "due"], ["C", 7], ["A", 9], ["B", 8]]}
    changed = [*TABLE[:3], ["C", 2, 2]]
    for content, options in (
        (workbook(plan=TABLE, **sheets), {}),
        (workbook(plan=TABLE, **sheets), {"member": ":plan"}),
        (workbook(times=TABLE, copy=TABLE, **sheets), {}),
        (workbook(old=changed, plan=TABLE, **sheets), {"member": ":plan"}),
        (workbook(times=TABLE, old=changed, **sheets), {"ignore": "old"}),
    ):
        shop = read(content, **options)
        assert (shop.setups.tolist(), shop.due.tolist()) == (BY_PAIR, [9, 8, 7])
    with pytest.raises(gp.InputError, match=r"sheet 'old'.*pick one.*--ignore old reads"):
        read(workbook(times=TABLE, old=changed, **sheets))


@pytest.mark.parametrize(
    "setups", [PAIR_ROWS, LABELLED[0], [["job", "cut"], ["A", 1], ["B", 2], ["C", 3]]]
)
def test_a_job_that_the_setups_lack_is_named(read, setups):
    with pytest.raises(gp.InputError, match="sheet 'setups': job 'D' is not in this table"):
        read(workbook(plan=[*TABLE, ["D", 4, 4]], setups=setups))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SETUPS["Naderi"][0].replace("9 0 1", "9 0 -1"), "row 10, column 3: -1 is negative"),
        (json.dumps({"times": TIMES, "setups": BY_PAIR[:1]}), "2 x 3 x 3, not 1 x 3 x 3"),
        (json.dumps({"times": TIMES, "release": [1, 2]}), "job '3' has none"),
        (json.dumps({"times": TIMES, "constraint": "buffers"}), "Unknown constraint"),
    ],
)
def test_errors_name_the_job_or_the_cell(read, content, message):
    with pytest.raises(gp.InputError, match=message):
        read(content)


def test_a_json_shop_has_every_key(read):
    fields = {"due": [9, 8, 7], "weights": [1, 2, 3], "release": [0, 4, 0], "setups": BY_JOB}
    content = json.dumps({"times": TIMES, **fields, "constraint": "blocking"})
    shop = read(content)
    assert {name: getattr(shop, name).tolist() for name in fields} == fields
    assert (shop.constraint, read(content, constraint="none").constraint) == ("blocking", "none")
    jobs = [
        {"name": name, "times": row, "due": 5, "release": 2}
        for name, row in zip("ABC", TIMES, strict=True)
    ]
    assert read(json.dumps({"jobs": jobs})).release.tolist() == [2, 2, 2]


def test_a_catalog_name_keeps_its_setups_and_due_dates(data_dir):
    assert gp.read("SDST10_ta041", data_dir=data_dir).setups.shape == (10, 50, 50)
    assert len(gp.read("I_0.4_0.2_50_30_1", data_dir=data_dir).due) == 50


def test_due_dates_may_stand_twice(read):
    assert read("4 2\n40 50 60 70\n1 2\n3 4\n5 6\n7 8\ndue\n40 50 60 70\n").due[-1] == 70


@pytest.mark.slow
def test_the_benchmark_files_need_no_flags(data_dir, caplog):
    for folder, objective in ("tardiness", "tardiness"), ("setups", "makespan"):
        for path in sorted((data_dir / "variants" / folder).glob("*.txt")):
            assert gp.read(path).best_known_for(objective) is not None, path.name
    assert not caplog.text
