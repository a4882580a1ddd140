"""Every filled column and sheet has a role, or the reading stops and says how to give it one."""

import io
import json
import re
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.formats.reading import vocabulary
from gpu_gapseoa.formats.reading.headings import meaning_of

from helpers import ROOT, lines, needed, offered_options, workbook

pd, pl, pa, openpyxl = map(needed, ("pandas", "polars", "pyarrow", "openpyxl"))

TIMES = [[60, 20], [30, 65], [10, 35]]
JOBS = [["Job", "Cut", "Weld"], *([name, *row] for name, row in zip("ABC", TIMES, strict=True))]
DATED = {"start": "2027-01-04 06:00", "unit": "min"}
WEEK = DATED | {"hours": "Mon-Fri 06:00-14:00"}
MONDAY, TUESDAY = date(2027, 1, 4), date(2027, 1, 5)


def jobs(*columns):
    return [[*row, *more] for row, *more in zip(JOBS, *columns, strict=True)]


def rows(text):
    return text.replace(" / ", "\n") + "\n"


def best(shop):
    return gp.solve(shop, algorithm="branch-and-bound").value


def answers(read, content, cause, **options):
    """The shop under each set of flags that the refusal offers."""
    with pytest.raises(gp.InputError, match=cause) as refusal:
        read(content, **options)
    offered = [flags for flags, _ in offered_options(str(refusal.value))]
    return {" ".join(flags): read(content, **options | flags) for flags in offered}


def test_release_dates_are_honoured(read):
    assert best(read(rows("job,cut,weld,release / A,1,2,100 / B,3,4,0 / C,2,1,0"))) == 103
    content = workbook(s=jobs(["Material available", datetime(2027, 1, 4, 8), None, TUESDAY]))
    assert read(content, **DATED).release.tolist() == [120, 0, 1080]
    with pytest.raises(gp.InputError, match=r"release dates are calendar dates.*--start"):
        read(content)


def test_quantities_are_asked_about_unless_the_headings_tell(read):
    shops = answers(read, rows("job,qty,cut,weld / A,100,1,2 / B,1,30,40 / C,50,2,1"), "one piece")
    assert {flag: best(shop) for flag, shop in shops.items()} == {"quantities": 380, "ignore": 72}
    assert read(rows("job,qty,cut,weld / A,1,1,2 / B,1,30,40")).machines == 2


@pytest.mark.parametrize("count", ["Lot size", "Batch size", "Order qty", "Menge", "Qty (pcs)"])
@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        (" (min per piece)", 1),
        (" min/part", 1),
        (" [min/pc]", 1),
        ("_min_per_unit", 1),
        (" per piece", 1),
        (" (min each)", 1),
        (" (s/pc)", 1 / 60),
        (" (h per 100 pcs)", 0.6),
    ],
)
def test_times_for_a_piece_are_multiplied(read, count, unit, factor):
    content = rows(f"job,{count},cut{unit},weld{unit} / A,100,1,2 / B,1,30,40 / C,50,2,1")
    assert best(read(content, unit="min")) == pytest.approx(380 * factor)


@pytest.mark.parametrize(
    ("column", "asks"),
    [
        (["Week", 2, 2, 3], False),
        (["Line", 1, 1, 1], False),
        (["Line", 1, 2, 1], True),
        (["Drawing", 4711, 4712, 5120], False),
        (["Drawing", 40, 25, 50], True),
        (["Drawing no.", 40, 25, 50], False),
        (["changeover", 5, 10, 5], True),
        (["Batch size", 10, 20, 5], True),
        (["Unit price (€)", 30, 25, 50], False),
        (["Weight (kg)", 30, 25, 50], False),
        (["PO number", 30, 25, 50], False),
        (["Transport (min)", 5, 5, 5], True),
        (["Order date", MONDAY, MONDAY, TUESDAY], False),
        (["Abholung", MONDAY, MONDAY, TUESDAY], True),
        (["Start", 0, 60, 90], True),
        (["Customer", "Ito", "Roe", ""], False),
        (["Info", "", "cancelled", ""], True),
    ],
)
def test_other_columns_are_no_machines(read, column, asks):
    content = workbook(s=jobs(column))
    shop = answers(read, content, re.escape(column[0]))["ignore"] if asks else read(content)
    assert shop.times.tolist() == TIMES


@pytest.mark.parametrize("name", ["Oven", "Paint line", "Wire drawing", "Drawing (min)", "Finish"])
def test_machines_with_words_that_mean_more(read, name):
    assert read(workbook(s=jobs([name, 70, 90, 80])), unit="min").machines == 3


def test_the_index_of_pandas_is_no_machine():
    table = pa.Table.from_pandas(pd.DataFrame(JOBS[1:], [7, 3, 9], JOBS[0]))
    for frame in table, pl.from_arrow(table):
        assert (gp.read(frame).times.tolist(), gp.read(frame).job_names) == (TIMES, tuple("ABC"))


def test_types_of_a_frame_are_kept():
    frame = pd.DataFrame({"a": pd.array([0.1, 2], "Float32"), "b": [1, 2], "release": [None, 3]})
    assert (gp.read(frame).times[0, 0], gp.read(frame).release.tolist()) == (0.1, [0, 3])


def edited(change, **sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_time_of_over_a_day_that_is_shown_as_a_time_of_day(read):
    def as_clock(book):
        for cell in book["s"][2][1:]:
            cell.number_format = "h:mm"

    content = edited(as_clock, s=[JOBS[0], ["A", 26 / 24, 1], ["B", time(2), timedelta(0, 1800)]])
    assert read(content, unit="h").times.tolist() == [[26, 24], [2, 0.5]]


def test_a_formula_that_was_never_worked_out_is_no_zero(read, tmp_path):
    with needed("xlsxwriter").Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([*JOBS, ["D", "=B2", 4]]):
            sheet.write_row(at, 0, row)
    with pytest.raises(gp.InputError, match=r"cell B5.*no saved value"):
        gp.read(path)


def test_a_zero_under_a_named_machine_skips_it(read):
    content = rows("job,cut,weld,setup cut,setup weld / A,5,0,1,30 / B,1,5,1,30")
    assert (best(read(content)), best(read(content, zeros="queue"))) == (35, 65)
    assert read(content, constraint="blocking").zeros == "queue"
    for bare in "2 2\n5 0\n1 5\n", "5,0\n1,5\n2,2\n", "[[5, 0], [1, 5]]":
        assert read(bare, rows="jobs").zeros == "queue"
    frame = pd.read_csv(io.StringIO(content))
    given = {}, {"zeros": "queue"}, {"constraint": "no-wait"}
    assert [gp.Instance(frame, **one).zeros for one in given] == ["skip", "queue", "queue"]


@pytest.mark.parametrize(
    "column",
    [
        ["Status", "open", "Done", "In progress"],
        ["Order status", "", "cancelled by customer", "not done"],
        ["Done?", None, "x", "no"],
        ["Completed", None, MONDAY, None],
        ["Cancelled", False, True, False],
    ],
)
def test_jobs_that_are_over_are_left_out(read, column):
    table = jobs(column)
    table[2][1] = None
    assert read(workbook(s=table)).job_names == ("A", "C")


def test_a_strange_status_and_hidden_rows_are_asked_about(read):
    content = workbook(s=jobs(["Status", "open", "on hold", "done"]))
    assert answers(read, content, "'on hold'") and read(content, done="on hold").jobs == 1
    assert read(content, done="done").jobs == 2
    hidden = edited(lambda book: setattr(book["s"].row_dimensions[3], "hidden", True), s=JOBS)
    assert answers(read, hidden, "hidden")
    assert [read(hidden, hidden=answer).jobs for answer in ("use", "skip")] == [3, 2]


@pytest.mark.parametrize(
    ("cells", "due"),
    [
        ([46391.375, 46391.5, 46392], [180, 360, 960]),
        ([20270104, 20270105, None], [480, 960, np.inf]),
        (["08:00", "1:30 pm", "-"], [120, 450, np.inf]),
        ([MONDAY, "Tue 5 Jan", "9.1.27"], [480, 960, 2400]),
        (["05/01/2027 07:00", "06/01/2027", "04/01/2027"], [540, 1440, 480]),
        (["01/05/2027 07:00", "01/06/2027", "01/04/2027"], [540, 1440, 480]),
    ],
)
def test_due_dates_as_people_have_them(read, cells, due):
    assert read(workbook(s=jobs(["Due", *cells])), **WEEK).due.tolist() == due


def test_a_due_date_and_its_time_may_have_a_column_each(read):
    table = jobs(["Due date", MONDAY, TUESDAY, TUESDAY], ["Due time", time(8), "07:00", None])
    assert read(workbook(s=table), **WEEK).due.tolist() == [120, 540, 960]


def test_an_option_settles_the_day_and_the_month_where_nothing_else_does(read):
    content = lines(jobs(["Due", *["02/03/2027"] * 3]), ",")
    with pytest.raises(gp.InputError, match="--dates day-first or --dates month-first"):
        gp.solve(read(content, **DATED), objective="tardiness")
    found = [
        read(content, **DATED, dates=one).dates["due"][0] for one in ("day-first", "month-first")
    ]
    assert found == [date(2027, 3, 2), date(2027, 2, 3)]
    assert read(content, start="25/01/2027", unit="h").dates["due"][0] == date(2027, 3, 2)


def test_a_job_with_no_due_date_reaches_every_output(gapseoa, tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(workbook(s=jobs(["Due", MONDAY, None, TUESDAY])))
    outputs = [f"--out={tmp_path}/plan.{kind}" for kind in ("csv", "xlsx", "json")]
    flags = [f"--{name}={value}" for name, value in WEEK.items()]
    for picture in "html", "png":
        assert (
            gapseoa("evaluate", path, *flags, *outputs, f"--gantt={tmp_path}/a.{picture}").code == 0
        )
    due = [row["due"] for row in json.loads((tmp_path / "plan.json").read_text())["timetable"]]
    assert due[::2] == ["2027-01-04T14:00:00", None, "2027-01-05T14:00:00"]
    assert "Infinity," not in (tmp_path / "a.html").read_text().partition("use strict")[0]


AT_SEVEN, AT_NINE = datetime(2027, 1, 4, 7), datetime(2027, 1, 4, 9)


@pytest.mark.parametrize("title", ["Breakdown", "Maintenance plan", "Stops", "Wartung"])
@pytest.mark.parametrize(
    "table",
    [
        [["Machine", "From", "To", "Reason"], ["Weld", AT_SEVEN, AT_NINE, "Tip 12"]],
        [["weld", "2027-01-04T07:00", "4.1.2027 9:00"]],
        [["Start (h)", "End (h)", "Station"], [1, 3, "Weld"]],
        [["Resource", "Start", "Hours"], ["Weld", AT_SEVEN, 2]],
        [["Machine", "Date", "Time"], ["Weld", MONDAY, "07:00-09:00"]],
        [["Machine", "Date", "Start", "Duration"], ["Weld", MONDAY, time(7), time(2)]],
        [
            ["Machine", "Start date", "Start time", "End date", "End time"],
            ["Weld", MONDAY, "7:00", MONDAY, time(9)],
        ],
        [
            ["Machine", "From", "To", "Status"],
            ["Weld", AT_SEVEN, AT_NINE, "agreed"],
            ["Cut", AT_SEVEN, AT_NINE, "cancelled"],
        ],
    ],
)
def test_downtime_as_people_have_it(read, title, table):
    assert read(workbook(Jobs=JOBS, **{title: table}), **WEEK).down == {(1, 0): [(60, 180)]}


@pytest.mark.parametrize(
    ("table", "spans"),
    [
        ([["Machine", "Day", "From", "To"], ["Weld", "Mon", time(7), time(9)]], [(60, 180)]),
        ([["Machine", "When"], ["Weld", "daily 7:00 to 7:30"]], [(60, 90), (540, 570)]),
        (
            [["Machine", "From", "To", "Repeat"], ["Weld", AT_SEVEN, AT_NINE, "daily"]],
            [(60, 180), (540, 660)],
        ),
    ],
)
def test_stops_that_recur(read, table, spans):
    assert read(workbook(Jobs=JOBS, Downtime=table), **WEEK).down[1, 0][: len(spans)] == spans


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Weld", "soon", AT_NINE], "cell B3.*'soon'"),
        (["Weld", AT_SEVEN, None], "row 3: this stop has no end"),
        (["Wled", AT_SEVEN, AT_NINE], "row 3.*Did you mean Weld"),
        (["Weld", time(7), time(9)], "row 3: this stop has a time and no day"),
        ([None, AT_SEVEN, AT_NINE], "row 3: the machine is missing"),
    ],
)
def test_one_bad_stop_stops_the_reading(read, row, cause):
    table = [["Machine", "From", "To"], ["Cut", AT_SEVEN, AT_NINE], row]
    with pytest.raises(gp.InputError, match=cause):
        read(workbook(Jobs=JOBS, Downtime=table), **WEEK)


@pytest.mark.parametrize(("between", "before_the_time"), [(",", "T"), ("\t", " "), (";", " ")])
def test_downtime_in_a_file_of_its_own(read, tmp_path, between, before_the_time):
    span = (f"2027-01-04{before_the_time}{clock}" for clock in ("07:00", "16:00"))
    (path := tmp_path / "d.txt").write_text(
        lines([["machine", "from", "to"], ["weld", *span]], between)
    )
    assert read(lines(JOBS, ","), down=path, **DATED).down == {(1, 0): [(60, 600)]}
    with pytest.raises(gp.InputError, match=r"calendar dates.*--start"):
        read(lines(JOBS, ","), down=path)


@pytest.mark.parametrize(
    ("table", "flag"),
    [
        ([["Machine", "From", "To"], ["Weld", 60, 180]], "down"),
        ([["Job", "Cut", "Weld"], ["A", 1, 2], ["B", 3, 4], ["C", 5, 6]], "setups"),
        ([[TUESDAY]], "role"),
    ],
)
def test_a_sheet_with_no_telling_title_is_asked_about(read, table, flag):
    shops = answers(read, workbook(Jobs=JOBS, Tabelle2=table), "sheet 'Tabelle2'", **WEEK)
    assert shops[flag].arguments().keys() and shops["ignore"].down is shops["ignore"].setups is None
    assert shops[flag].down or shops[flag].setups is not None or shops[flag].calendar.holidays


@pytest.mark.parametrize(
    "table",
    [
        [["Days", "From", "To"], ["Mon-Fri", time(6), time(10)], ["Mon-Fri", "10:30", "14:00"]],
        [["Weekday", "Hours"], ["Monday to Friday", "06:00-10:00, 10:30-14:00"], ["Sat", "closed"]],
        [
            ["Day", "Start", "End", "Break from", "Break to"],
            *([day, 6, 14, time(10), time(10, 30)] for day in "Mon Tue Wed Thu Fri".split()),
        ],
        [
            ["Shift", "From", "To", *"Mon Tue Wed Thu Fri Sat".split()],
            ["Early", time(6), time(14), *"xxxxx"],
            ["Lunch", time(10), time(10, 30), *"xxxxx"],
        ],
    ],
)
def test_shifts_as_people_have_them(read, table):
    calendar = read(workbook(Jobs=JOBS, Shifts=table), **DATED).calendar
    ends = ["2027-01-04 10:15", "2027-01-05 06:00", "2027-01-11 06:00"]
    assert calendar.to_times(ends).tolist() == [240, 450, 2250]


@pytest.mark.parametrize(
    "table",
    [
        [[TUESDAY], [date(2027, 1, 6)]],
        [["Name", "From", "To"], ["Stocktaking", TUESDAY, date(2027, 1, 6)]],
        [["Holiday", "Date"], ["Stocktaking", "5 Jan 2027 - 6 Jan 2027"]],
        [["Date"], ["2027-01-05..2027-01-06"]],
    ],
)
def test_holidays_as_people_have_them(read, table):
    shop = read(workbook(Jobs=JOBS, Holidays=table), holidays="2027-01-08", **WEEK)
    assert [day.day for day in shop.calendar.holidays] == [5, 6, 8]


SETTINGS = [["Start", AT_SEVEN], ["Time unit", "Minutes"], ["Objective", "Total flow time"]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Jobs": JOBS, "Settings": [["Setting", "Value"], *SETTINGS]},
        {"Setup": SETTINGS, "Plan": JOBS},
        {"Jobs": JOBS, "Parameters": list(zip(*SETTINGS, strict=True))},
        {"Jobs": [*SETTINGS, [], *JOBS]},
        {"Jobs": JOBS, "Info": [["Start date", MONDAY], ["Start time", time(7)], *SETTINGS[1:]]},
    ],
)
def test_settings_fill_in_the_options(read, sheets):
    shop = read(workbook(**sheets))
    assert (shop.calendar, gp.solve(shop).objective) == (gp.Calendar(AT_SEVEN, "min"), "flowtime")
    assert read(workbook(**sheets), start="2027-02-01").calendar.start.month == 2


def test_a_misspelt_setting_stops_the_reading(read):
    with pytest.raises(gp.InputError, match=r"'Objectve'.*none of the settings"):
        read(workbook(Jobs=JOBS, Settings=[["Objectve", "tardiness"]]))


def test_a_saved_plan_brings_its_calendar(gapseoa, tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(workbook(s=jobs(["Due", *[MONDAY] * 3])))
    flags = "--objective=tardiness", "--unit=h", "--hours=Mon-Fri 6-14", "--holidays=2027-01-05"
    plan = gapseoa(
        "solve", path, *flags, "--start=2027-01-04", "--json", f"--out={tmp_path}/p.json"
    )
    again = gapseoa("evaluate", path, flags[0], f"--order={tmp_path}/p.json", "--json").json
    assert (again["value"], again["timetable"]) == (plan.json["value"], plan.json["timetable"])


def test_days_of_unlike_lengths_need_the_length_of_one(read):
    options = {"start": "2027-01-04", "unit": "d", "hours": "Mon-Thu 6-14; Fri 6-12"}
    content = workbook(s=jobs(["Due", *[TUESDAY] * 3]))
    with pytest.raises(gp.InputError, match="--day-hours 8"):
        read(content, **options)
    assert read(content, **options, day_hours=8).due.tolist() == [2, 2, 2]
    assert gp.Calendar.from_dict(options).unit_seconds == 86_400


COLOURS = jobs(["Colour", "Red", "Blue", "Red"])
CHANGES = [[0, 5, 1], [9, 0, 9], [1, 5, 0]]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Weld changeovers": [
                ["", "Blue", "Red", "Tan"],
                ["Red", 5, 1, 7],
                ["Blue", "-", 9, 7],
                ["Tan", 7, 7, 0],
            ]
        },
        {"Weld": [["To / From", "Red", "Blue"], ["Red", 1, 9], ["Blue", 5, 0]]},
        {
            "Setup weld (h)": [
                ["From", "To", "Time"],
                ["Red", "Blue", "5 min"],
                ["Blue", "Red", 0.15],
                ["Red", "Red", "60 s"],
            ]
        },
        {
            "Changeovers": [
                ["Machine", "From colour", "To colour", "Minutes"],
                ["Weld", "Red", "Blue", 5],
                ["Weld", "Blue", "Red", 9],
                ["Weld", "Red", "Red", 1],
            ]
        },
    ],
)
def test_changeovers_between_families(read, sheets):
    setups = read(workbook(Jobs=COLOURS, **sheets), unit="min").setups
    assert (setups[0].any(), setups[1].tolist()) == (False, CHANGES)


def test_changeovers_for_a_misspelt_machine_are_not_given_to_all(read):
    matrix = [["", "Red", "Blue"], ["Red", 0, 5], ["Blue", 9, 0]]
    assert answers(read, workbook(Jobs=COLOURS, **{"Setups Wled": matrix}), "none of the machines")


ORDERS = [
    ["Order", "Item", "Qty", "Status"],
    [71, "B", 2, ""],
    [72, "A", 1, ""],
    [73, "B", 3, ""],
    [74, "Z", 1, "done"],
]
PER_PIECE = ["Item", "Cut (min/pc)", "Weld (min/pc)"]


@pytest.mark.parametrize("member", ["", ":Orders", ":Items"])
@pytest.mark.parametrize(
    "products",
    [
        [PER_PIECE, *JOBS[1:]],
        [["Item", "Machine", "Minutes per piece"]]
        + [
            [name, machine, t]
            for name, *own in JOBS[1:]
            for machine, t in zip(JOBS[0][1:], own, strict=True)
        ],
    ],
)
def test_orders_through_a_table_of_products(read, products, member):
    shop = read(workbook(Orders=ORDERS, Items=products), member)
    assert (shop.job_names, shop.times.tolist()) == (
        ("71", "72", "73"),
        [[60, 130], [60, 20], [90, 195]],
    )
    with pytest.raises(gp.InputError, match="job '72', with 'A', is not in this table"):
        read(workbook(Orders=ORDERS, Items=[row for row in products if row[0] != "A"]))


@pytest.mark.parametrize(
    "header",
    [
        [["Job", "Cut", None, "Weld"], [None, "Run", "Setup", "Run", "Setup"]],
        [[None, "Cut", None, "Weld"], ["Job", "Time", "Setup", "Time", "Setup"]],
        [["Job", "Cut", "Cut setup (min)", "Weld", "Setup time weld (min)"]],
    ],
)
def test_setups_beside_their_machines(read, header):
    shop = read(workbook(s=[*header, ["A", 60, 11, 20, 12], ["B", 30, 13, 65, None]]))
    assert (shop.times.tolist(), shop.setups.tolist()) == (TIMES[:2], [[11, 12], [13, 0]])


def test_machines_may_have_a_row_or_a_sheet_for_their_counts_and_setups(read):
    table = [["Machine", "Count", "Setup"], ["Weld", 2, 7], ["Cut", 1, 5]]
    for sheets in (
        {"s": [*JOBS, ["Machines", 1, 2], ["Setup", 5, 7]]},
        {"s": JOBS, "Machines": table},
    ):
        shop = read(workbook(**sheets))
        assert (shop.parallel, shop.setups.tolist()) == ((1, 2), [[5, 7]] * 3)


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("Order,Op,Work center,Duration,Unit / A,10,Saw,30,MIN / A,20,Mill,2,H", [30, 120]),
        ("Order,Machine,Run time,Time unit / A,Saw,30,MIN / A,Mill,2,H", [30, 120]),
        ("Order,Cut,Sew,UoM / A,1,2,h / B,10,20,min", [60, 120]),
        ("Order,Qty (l),Mix (min/job),Fill (min/l) / A,200,30,0.5", [30, 100]),
        ("Minutes per piece /  / Order,Qty,Saw,Weld / A,2,3,4 / B,1,1,1", [6, 8]),
        ("order,cut,sew,is_done / Z,1,1,True / A,5,3,False", [5, 3]),
        ("Order,Cut,Sew,Shipped / Z,1,1,yes / A,5,3,no", [5, 3]),
        ("Order,Saw,Weld / A,2,3 / B,1,1 / All times in hours.", [120, 180]),
        ("job,A,H,S / j1,1,2,3 / j2,3,2,1", [1, 2, 3]),
    ],
)
def test_the_times_of_the_first_job(read, content, times):
    assert read(rows(content), unit="min").times[0].tolist() == times


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Order,Weight (kg),Mix (min/kg) / A,100,0.5 / B,50,0.4", "--quantities 'Weight"),
        ("Order,Ordered,Saw (min/pc),Mill (min/pc) / A,60,3,1", "--quantities Ordered"),
        ("Order,Qty (t),Mix (kg/h) / A,2,500", "counted in another way"),
        ("Order,Qty (1000 pcs),Press (pcs/h) / A,10,5000", "counted in another way"),
        ("Order,Qty,Batch size,Mix (min per batch) / A,10,5,3", "may each hold the quantities"),
        ("Order,Cut,Sew,On hold / A,1,2,x / B,3,4,", "not to be planned"),
        ("Order,Cut,Sew,% complete / A,1,2,100% / B,3,4,0%", "not to be planned"),
        ("AUFNR,Saw,Weld / 1000123,10,20 / 1000124,5,6 / 1000127,7,8", "numbers of orders"),
        ("Order,Saw (min),Saw (h) / A,60,1 / B,120,2", "one before it has that name"),
        ("Order,Saw planned,Saw actual / A,60,61 / B,20,22", "Saw actual"),
        ("Order,Saw,Weld,Through / A,50,10,60 / B,40,80,120 / C,20,10,30", "sum of the others"),
        ("Order,Saw,Weld,Rush / A,50,10,0 / B,40,80,1", "yes or no"),
        ("job,p1,p2,r,d / 1,5,6,0,20 / 2,7,8,3,25", "not headed like"),
        ("Order,Saw,Weld,Amount due / A,5,1,1200.5 / B,4,8,90", "may or may not hold the due"),
        ("Order,Saw,Weld / A,5,1 / Completed,, / B,4,8", "all times of this row are missing"),
        ("Job,Saw,Oven / A,5,1 / B,4,8 / Note: oven times are in hours", "outside the table"),
    ],
)
def test_questions_about_a_table_of_jobs(read, content, cause):
    with pytest.raises(gp.InputError, match=cause):
        read(rows(content))


@pytest.mark.parametrize(
    ("title", "table", "cause"),
    [
        ("Shifts", "Day,From,To,Working / Mon,6:00,14:00,yes / Tue,6:00,14:00,no", "Working"),
        ("Shifts", "Week,Day,From,To / 1,Mon,6:00,14:00 / 2,Mon,14:00,22:00", "one week"),
        ("Shifts", "Day,From,To / Mon-Fri,8:00,4:30", "afternoon"),
        ("Holidays", "Date,Plant closed / 2027-01-05,no / 2027-01-06,yes", "Plant closed"),
        ("Holidays", "Date,Hours / 2027-01-05,half day", "Hours"),
        ("Holidays", "Employee,From,To / Anna,2027-01-05,2027-01-06", "Employee"),
        ("Machines", "Machine,Count,Status / Weld,2,down / Cut,1,ok", "Status"),
        ("Machines", "Step,Machine,Count / 1,Weld,2 / 2,Cut,1", "--machines Weld,Cut"),
        ("Changeovers", "Times for the welder / ,A,B,C / A,0,1,2 / B,1,0,2 / C,2,1,0", "none of"),
    ],
)
def test_questions_about_further_sheets(read, title, table, cause):
    cells = [row.split(",") for row in table.split(" / ")]
    with pytest.raises(gp.InputError, match=cause):
        read(workbook(Jobs=JOBS, **{title: cells}), **DATED)


def test_the_manual_has_the_table_of_headings():
    manual = (ROOT / "docs" / "headings.md").read_text()
    listed = {
        role: [set(re.findall(r"[^,\s][^,]*", cell.strip())) for cell in cells]
        for role, *cells in re.findall(r"(?m)^\| `(\w+)` \|[^|]*\|([^|]*)\|([^|]*)\|$", manual)
    }
    tables = vocabulary.ANYWHERE, vocabulary.ALONE
    assert listed == {
        role: [{word.replace("-", " ") for word in one.get(role, "").split()} for one in tables]
        for role in [*tables[0], *tables[1]]
    }
    for role, (anywhere, alone) in listed.items():
        assert {meaning_of(word).role for word in anywhere | alone} == {role}
