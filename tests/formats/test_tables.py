"""The files that people really have give the right matrix, or an error that says what to do."""

import datetime
import io
import json
import os

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import PAPER_TABLE_1 as TIMES
from helpers import needed, python, repacked, workbook

pd = needed("pandas")

FUZZ_ROUNDS = int(os.environ.get("GAPSEOA_FUZZ_ROUNDS", 4000))
CLEAN = "job,cut,weld,paint\nA,6,2,4\nB,3,6,2\nC,1,3,1\nD,2,1,5\n"
BARE = "6,2,4\n3,6,2\n1,3,1\n2,1,5\n"
SPACED = BARE.replace(",", " ")
TURNED = "6 3 1 2\n2 6 3 1\n4 2 1 5\n"
LONG = "".join(
    f"{job},{machine},{time}\n"
    for job, row in zip("ABCD", TIMES, strict=True)
    for machine, time in zip(("cut", "weld", "paint"), row, strict=True)
)


def extended(heading, *cells, text=CLEAN):
    return "".join(f"{a},{b}\n" for a, b in zip(text.split(), (heading, *cells), strict=True))


def pairs(first):
    return "".join(" ".join(f"{m} {t}" for m, t in enumerate(row, first)) + "\n" for row in TIMES)


SAME = {
    "clean": CLEAN,
    "bare": BARE,
    "no labels": "cut,weld,paint\n" + BARE,
    "no header": CLEAN.split("\n", 1)[1],
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "markdown": "| job | a | b | c |\n|---|--:|--:|--:|\n"
    + "".join(f"| {r.replace(',', ' | ')} |\n" for r in CLEAN.split()[1:]),
    "quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in CLEAN.split()),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.replace("A", "É").encode("cp1252"),
    "fence": f"```csv\n{CLEAN}```\n",
    "title": "Week 51 plan\n\n" + CLEAN,
    "padded title": "Plan,,,\nExported,2024,,\nRows,4,,\n,,,\n" + CLEAN,
    "title without header": "Week 51 plan\n" + BARE,
    "empty rows": CLEAN.replace("\nC", "\n\n,,,\n  \nC") + ",,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "empty first column": "".join(f",{row}\n" for row in CLEAN.split()),
    "units row": CLEAN.replace("\n", "\n,min,min,min\n", 1),
    "two-row header": "what,times,times,times\n" + CLEAN,
    "numbered machines": CLEAN.replace("cut,weld,paint", "1,2,3"),
    "machines with codes": CLEAN.replace("cut,weld,paint", "101,205,310"),
    "pandas csv": pd.DataFrame(TIMES).to_csv(),
    "pandas print": pd.DataFrame(TIMES, list("ABCD"), list("xyz")).to_string(),
    "job numbers": "Job No.,M1,M2,M3\n7,6,2,4\n3,3,6,2\n9,1,3,1\n4,2,1,5\n",
    "hash heading": "#,M1,M2,M3\n1,6,2,4\n2,3,6,2\n3,1,3,1\n4,2,1,5\n",
    "hash names": "job,a,b,c\n#1,6,2,4\n#2,3,6,2\n#3,1,3,1\n#4,2,1,5\n",
    "savetxt header": "# M1,M2,M3,due\n6,2,4,9\n3,6,2,9\n1,3,1,9\n2,1,5,9\n",
    "due date": extended("Due Date", 30, 40, 20, 25),
    "weight": extended("weight (kg)", 3, 4, 2, 2),
    "dates": extended("ship", *["2024-01-02"] * 4),
    "text column": extended("colour", "red", "", "blue", "red"),
    "total column": extended("Total time", 12, 11, 5, 8),
    "unnamed sum column": extended("all", 12, 11, 5, 8),
    "total row": CLEAN + "Total,12,12,12\n",
    "unnamed sum row": CLEAN + ",12,12,12\n",
    "footnote": CLEAN + "All times are in minutes\n",
    "exponents": CLEAN.replace("6", "6e0").replace("5", "0.5E+1"),
    "full-width digits": CLEAN.replace("6", "\uff16"),
    "machines in rows": "machine,A,B,C,D\ncut,6,3,1,2\nweld,2,6,3,1\npaint,4,2,1,5\n",
    "numbered rows": ",a,b,c,d,Sum\nM1,6,3,1,2,12\nM2,2,6,3,1,12\nM3,4,2,1,5,12\ndue,9,9,9,9,36\n",
    "jobs in the header": "J1,J2,J3,J4\n" + TURNED.replace(" ", ","),
    "long": "job,machine,time\n" + LONG,
    "long without header": LONG,
    "long by machine": "Order,Station,Duration (min)\n"
    + "".join(
        line for name in ("cut", "weld", "paint") for line in LONG.splitlines(True) if name in line
    ),
    "long with steps": "time,step,machine,job\n"
    + "".join(
        f"{TIMES[j][m]},{m + 1},{'zyx'[m]},{j}\n" for j in range(4) for m in np.roll(range(3), j)
    ),
    "size line": "4 3\n" + SPACED,
    "size line, machines in rows": "4 3\n" + TURNED,
    "size over commas": "4 3\n" + BARE,
    "size in csv": "4,3\n" + BARE,
    "size on two lines": "4\n3\n" + SPACED,
    "captioned size": "machines jobs\n3 4\n" + TURNED,
    "seed and bounds": "4 3 12345 21 19\n" + TURNED,
    "extra lines": "4 3\n873654221\n" + SPACED + "lower bound 19\n",
    "comments": "# my shop, 2024\n4 3  # jobs machines\n// times\n" + SPACED + "% end\n",
    "row labels": "4 3\n" + "".join(f"Job {n}: {r}\n" for n, r in enumerate(SPACED.splitlines())),
    "numbered jobs": "4 3\n" + "".join(f"{n} {r}\n" for n, r in enumerate(SPACED.splitlines(), 1)),
    "labels without size": "".join(
        f"Machine {n} {r}\n" for n, r in enumerate(TURNED.splitlines(), 1)
    ),
    "pairs from 0": "4 3\n" + pairs(0),
    "pairs from 1": "4 3\n" + pairs(1),
    "pairs without size": pairs(0),
    "json matrix": json.dumps(TIMES),
    "json object": json.dumps({"times": TIMES, "jobs": list("ABCD")}),
    "json by machine": json.dumps(
        {"jobs": 4, "machines": 3, "processingTimes": np.transpose(TIMES).tolist()}
    ),
    "json jobs": json.dumps({"jobs": [{"name": "a", "times": row} for row in TIMES]}),
    "json records": pd.read_csv(io.StringIO(CLEAN)).to_json(orient="records"),
    "json columns": json.dumps(pd.read_csv(io.StringIO(CLEAN)).to_dict("list")),
    "json text numbers": "// note\n" + json.dumps([[str(t) for t in row] for row in TIMES]),
}


@pytest.mark.parametrize("kind", SAME)
def test_same_matrix(read, kind):
    assert read(SAME[kind]).times.tolist() == TIMES


def test_names_and_notes(read, caplog):
    caplog.set_level("INFO")
    shop = read(extended("due", 9, 9, 9, 9).replace("A,", "e\u0301,"))
    assert (shop.job_names, shop.machine_names) == (("é", "B", "C", "D"), ("cut", "weld", "paint"))
    assert "first job  é: 6, 2, 4; due 9" in caplog.text
    assert "4 jobs, 3 machines; rows are jobs.\n  route      cut > weld > paint" in caplog.text
    turned = read(SAME["machines in rows"])
    assert (turned.job_names, turned.machine_names) == (tuple("ABCD"), shop.machine_names)
    assert read(CLEAN.replace("A", "Ж").encode("cp1251"), encoding="cp1251").job_names[0] == "Ж"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1,5;2", [1.5, 2]),
        ("1.234,5;1.000", [1234.5, 1000]),
        ("1\u00a0234,5;1'000", [1234.5, 1000]),
        ("1,234.5;1,000", [1234.5, 1000]),
        ("0.125;1.250", [0.125, 1.25]),
        ("1:02:03;0:00:00,5", [3723, 0.5]),
        ("100:00:00;0", [360_000, 0]),
        ("1:30;0:05", [90, 5]),
    ],
)
def test_number_spellings(read, cells, values):
    assert read(f"job;a;b\nA;{cells}\n").times.tolist() == [values]


SQUARE = [[6, 2, 4], [3, 6, 2], [1, 3, 1]]


@pytest.mark.parametrize(
    ("content", "flag", "options", "times"),
    [
        ("3 3\n6 3 1\n2 6 3\n4 2 1\n", "--rows", {"rows": "machines"}, SQUARE),
        (BARE[:18], "--rows", {"rows": "jobs"}, SQUARE),
        (TURNED, "--rows", {"rows": "machines"}, TIMES),
        ("4 3\n6 2 4 3 6 2 1\n3 1 2 1 5\n", "--rows", {"rows": "jobs"}, TIMES),
        ('{"a": [6, 3], "b": [2, 6]}', "--rows", {"rows": "machines"}, [[6, 2], [3, 6]]),
        ("a;b\n1,250;3\n", "--decimal", {"decimal": "comma"}, [[1.25, 3]]),
        ("a;b\n1.250;3\n", "--decimal", {"decimal": "comma"}, [[1250, 3]]),
        ("0,1,2\n" + BARE, "--header", {"header": True}, TIMES),
        ("1,2,3\n" + BARE, "--no-header", {"header": False}, [[1, 2, 3], *TIMES]),
        ("2,2\n6,2\n3,6\n", "--no-header", {"header": False}, [[2, 2], [6, 2], [3, 6]]),
        ("1,6,2\n2,3,6\n3,1,3\n4,2,1\n", "--machines", {"machines": "2-3"}, [r[:2] for r in TIMES]),
        ("M1,M2,extra\n" + BARE, "--machines", {"machines": "M1,M2,extra"}, TIMES),
        ("cut,weld,weight check\n" + BARE, "--machines", {"machines": "1-3"}, TIMES),
        ("M2,M1\n2,6\n6,3\n", "--machines", {"machines": ["M1", "M2"]}, [[6, 2], [3, 6]]),
        ("1,1,6\n1,2,2\n2,1,3\n2,2,6\n", "--layout", {"layout": "long"}, [[6, 2], [3, 6]]),
        ("0 6 1 2\n0 3 1 6\n", "--layout", {"layout": "pairs"}, [[6, 2], [3, 6]]),
        (
            "job,machine,time\nA,x,6\nA,y,2\nB,y,6\nB,x,3\n",
            "--machines",
            {"machines": "x,y"},
            [[6, 2], [3, 6]],
        ),
    ],
)
def test_doubt_names_the_flag_that_settles_it(read, content, flag, options, times):
    with pytest.raises(gp.InputError, match=flag):
        read(content)
    assert read(content, **options).times.tolist() == times


def test_long_runs_of_numbering_are_left_out(read):
    rows = [[n, 7 * n % 5 + 2, 3 * n % 7] for n in range(1, 7)]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert read(text).times.tolist() == [row[1:] for row in rows]


def test_a_square_benchmark_is_recognised_either_way(read):
    times = gp.read("ta021").times
    for matrix in times, times.T:
        text = "20 20\n" + "\n".join(" ".join(map(str, row)) for row in matrix)
        assert np.array_equal(read(text).times, times)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("job,cut,weld\n", "no processing times"),
        (CLEAN.replace("6,2,4", "6,-2,4"), "row 2, column 3: -2 is negative"),
        (CLEAN.replace("6,2,4", "6,,4"), "row 2, column 3: the time is missing"),
        (CLEAN.replace("6,2,4", "n/a,n/a,n/a"), "row 2, column 2: 'n/a'"),
        (CLEAN.replace("6,2,4", "x,y,z"), "row 2, column 2: 'x'"),
        (CLEAN.replace("2,1,5", "2,1"), "row 5, column 4: the time is missing"),
        (CLEAN.replace("3,6,2", "3,6,2,9"), "row 3, column 5"),
        (CLEAN.replace("1,3,1", "1,3²,1"), "row 4, column 3"),
        (CLEAN.replace("1,3,1", "1,1e999,1"), "too large"),
        (CLEAN + "E\n", "row 6, column 2"),
        (CLEAN.replace("B,", "#B,"), "row 3: this may be a comment"),
        (CLEAN.replace("B,", '"B,'), "not valid CSV"),
        (BARE.replace("6,2,4", "6,x,4"), "row 1, column 2"),
        (BARE.replace("6,2,4", "x,2,4"), "row 1, column 1"),
        (BARE.replace("6,2,4", "#REF!,2,4"), "row 1, column 1"),
        (BARE.replace("6,2,4", ",2,4"), "row 1, column 1"),
        (BARE.replace("6,2,4", "6,2"), "row 1"),
        (BARE.replace("3,6,2", "3,6,2,8"), "row 1, column 4"),
        (extended("pack", "", 3, "", ""), "row 2, column 5"),
        (extended("pack", *["5 min"] * 4), "may be in different units"),
        ("cut,weld\n1:00:00,30\n", "different units"),
        ("a;b\n1,5;2.5\n", "row 2, column 2"),
        ("5 3\n" + SPACED, "5 jobs x 3 machines, but 4 rows"),
        ("4 3\n" + SPACED.replace("3 6 2", "3 6"), "row 3: expected 3 numbers and found 2"),
        ("4 3\n" + SPACED.replace("3 6 2", "3 x 2"), "row 3, column 2"),
        ("4 3\n" + SPACED + "7 7 7\n", "3 rows for 4 jobs|5 rows"),
        ("1000000000 1000000\n1 2 3\n", "past the limit"),
        ("2 2\n0 5 1 6\n1 5 0 6\n", "row 3: .*job shop"),
        ("2 3\nTimes\n5 6 7\n8 9 4\nMachines\n1 2 3\n2 1 3\n", "job shop"),
        ("2 2\n0 5 1 6\n0 5 0 6\n", "each once"),
        ("job,machine,time\n" + LONG + "A,cut,3\n", "row 14, column 2: .*twice"),
        (
            "job,machine,time\n" + LONG.replace("B,weld,6\n", ""),
            "'B' has no row for machine 'weld'",
        ),
        ("job,machine,start,end\nA,x,0,3\n", "is a timetable"),
        ("[[1, 2], [3]]", "row 2, column 2: the time is missing"),
        ("[[1, true]]", "'True' is not a time"),
        ("[[1, NaN]]", "column 2: the time is missing"),
        ("[[1, 2], [3", "line 1, column"),
        ("[" * 100_000, "nested too deeply"),
        ('{"times": [[1]], "times": [[2]]}', "twice"),
        ('{"times": [[1, 2]], "jobs": ["a", "b", "c"]}', "do not fit"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "no text"),
        (b"\xd0\xcf\x11\xe0", "save the sheet as"),
        (b"PK\x03\x04 torn", "not a readable workbook"),
    ],
    ids=lambda value: repr(value)[:50],
)
def test_errors_name_the_place(read, content, message):
    with pytest.raises(gp.InputError, match=message) as error:
        read(content)
    assert "shop.dat" in str(error.value)


@pytest.mark.parametrize("header", [True, None])
def test_a_grand_total_past_the_header(read, header):
    text = "job,cut,weld,paint,\nA,6,2,4,\nB,3,6,2,\nC,1,3,1,\nD,2,1,5,\nTotal,12,12,12,36\n"
    assert read(text, header=header).times.tolist() == [[6, 2, 4], [3, 6, 2], [1, 3, 1], [2, 1, 5]]


SHEET = [["job", "cut", "weld", "paint"], *([n, *t] for n, t in zip("ABCD", TIMES, strict=True))]


def test_xlsx(read):
    offset = [["Plan"], [], *([None, *row] for row in SHEET)]
    assert read(workbook(notes=[["Made in", 2024]], plan=offset)).times.tolist() == TIMES
    two = workbook(old=[["a", "b"], [1, 2], [3, 4]], new=SHEET)
    with pytest.raises(gp.InputError, match=r"old \(2 jobs x 2 machines\), new \(4 jobs"):
        read(two)
    assert read(two, ":new").times.tolist() == TIMES
    durations = [["a", "b"], [datetime.time(0, 1, 30), datetime.timedelta(hours=25)]]
    assert read(workbook(s=durations)).times.tolist() == [[90, 90_000]]
    assert read(workbook(s=[["a", "b"], [1.125, 2]])).times.tolist() == [[1.125, 2]]
    with pytest.raises(gp.InputError, match="row 3, column 2: this formula has no saved value"):
        read(workbook(s=[["a", "b"], [1, 2], [3, "=A1"]]), zeros="skip")


def test_claimed_sizes(read, tmp_path, monkeypatch):
    plain = workbook(s=SHEET)
    assert (
        read(repacked(plain, lambda xml: xml.replace(b"A1:D5", b"A1:B2"))).times.tolist() == TIMES
    )
    with pytest.raises(gp.InputError, match="past the limit"):
        read(repacked(plain, lambda xml: xml.replace(b"A1:D5", b"A1:XFD1048576")))
    monkeypatch.setattr("gpu_gapseoa.formats.reading.cells.workbook.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(gp.InputError, match="unpacks to 2 MB"):
        read(repacked(plain, lambda xml: xml + b" " * 2**21))
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<i8", "fortran_order": False, "shape": (10**9, 9)}
    )
    with pytest.raises(gp.InputError, match="past the limit"):
        read(header.getvalue())
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(65 * 2**20)
    with pytest.raises(gp.InputError, match="64 MB"):
        gp.read(tmp_path / "huge.csv")


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", np.float32(TIMES).T / 10)
    assert (gp.read(tmp_path / "a.npy", rows="machines").times == np.array(TIMES) / 10).all()
    np.save(tmp_path / "b.npy", np.array([[{}]]))
    with pytest.raises(gp.InputError, match="matrix of numbers"):
        gp.read(tmp_path / "b.npy")


@pytest.mark.parametrize("load", [gp.read, gp.Instance])
def test_data_frames(load):
    named = pd.read_csv(io.StringIO(extended("due", 9, 8, 7, 6)))
    long = pd.read_csv(io.StringIO("job,machine,time\n" + LONG))
    for frame in named, named.set_index("job"), long, pd.DataFrame(TIMES, list("ABCD")):
        assert (load(frame).times.tolist(), load(frame).job_names) == (TIMES, tuple("ABCD"))
    assert load(pd.DataFrame([[1, 4], [2, 5], [3, 6]])).times.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert load(pd.DataFrame({"a": pd.to_timedelta(["90s"])})).times.tolist() == [[90]]
    assert load(pd.DataFrame(np.float32([[0.1]]))).times.tolist() == [[0.1]]
    with pytest.raises(gp.InputError, match="row 2, column 1"):
        load(pd.DataFrame({"a": [1, None], "b": [1, 2]}))


def test_standard_input():
    run = python("-m", "gpu_gapseoa", "evaluate", "-", "--order", "2,1,4,3", "--json", stdin=CLEAN)
    assert json.loads(run.stdout)["makespan"] == 21
    assert "4 jobs, 3 machines" in run.stderr


@pytest.mark.slow
def test_fuzzing_yields_only_our_own_errors(read):
    random, matrix = np.random.default_rng(0), io.BytesIO()
    np.save(matrix, TIMES)
    samples = [s if isinstance(s, bytes) else s.encode() for s in SAME.values()]
    samples += [workbook(s=SHEET), matrix.getvalue()] * 4
    scraps = b', ; \n " # - . : 0 1e9 \t \x00 \xff [ ] { } x job Total null'.split(b" ")
    outcomes = set()
    for _ in range(FUZZ_ROUNDS):
        data = bytearray(samples[random.integers(len(samples))])
        for _ in range(random.integers(1, 5)):
            start = random.integers(len(data) + 1)
            scrap = [*scraps, b"", b" ", data[-9:]][random.integers(len(scraps) + 3)]
            data[
                start : start + random.choice([0, 1, 1, 5, 999], p=[0.3, 0.3, 0.2, 0.15, 0.05])
            ] = scrap
        options = [
            {},
            {},
            {"rows": "machines"},
            {"header": True},
            {"header": False},
            {"layout": "long"},
            {"layout": "pairs"},
            {"machines": "1-2"},
        ]
        try:
            outcomes.add(type(read(bytes(data), **options[random.integers(len(options))])))
        except gp.InputError as error:
            outcomes.add(gp.InputError)
            assert "shop.dat" in str(error)
    assert outcomes == {gp.Instance, gp.InputError}


def test_one_stray_byte_changes_no_time_and_gets_a_note(read, caplog):
    text = CLEAN.replace("A", "Tür").encode()
    assert read(text.replace(b"C", b"C\xff")).times.tolist() == read(text).times.tolist()
    assert "If names look wrong, give --encoding" in caplog.text
