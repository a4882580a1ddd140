"""Results, timetables and pictures on disk."""

import csv
import json

import pytest
from python_calamine import CalamineWorkbook

import gpu_gapseoa as gp
from gpu_gapseoa.plots.canvas import offscreen, save

from helpers import PAPER_TABLE_1, ROOT, needed, python, random_variant, workbook
from released import cases

openpyxl = needed("openpyxl")

EXAMPLE = ROOT / "instances" / "example.csv"
NASTY = ["=1+1", "@SUM(A1)", "-2\r=3", "#N/A"]


@pytest.fixture
def schedule():
    machines = ["é$_$", "+x", "<b>\x07"]
    shop = gp.Instance(PAPER_TABLE_1, r"$\frac$", job_names=NASTY, machine_names=machines)
    return gp.Schedule(shop, [1, 0, 3, 2])


def test_csv_names_stay_text(schedule, tmp_path):
    gp.write(schedule, tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        head, *rows = csv.reader(file)
    assert (head, len(rows)) == (["job", "machine", "start", "end"], 12)
    assert rows[1] == ["'@SUM(A1)", "'+x", "3", "9"]
    assert not any(cell[0] in "=+-@" for row in rows for cell in row)


def test_xlsx_names_stay_text(schedule, tmp_path):
    gp.write(schedule, tmp_path / "t.XLSX")
    (tmp_path / "t.XLSX").rename(tmp_path / "t.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "t.xlsx").active.iter_rows()
    assert [cell.value for cell in rows[3]] == ["=1+1", "é$_$", 3, 9]
    assert {tuple(cell.data_type for cell in row) for row in rows} == {("s", "s", "n", "n")}


@pytest.mark.parametrize("name", ["{=1+1}", "<r><t>x</r>", "http://localhost/", "_x000D_", " 007"])
def test_xlsx_names_that_look_like_markup_or_links(name, tmp_path):
    gp.write(gp.Schedule(gp.Instance([[1]], job_names=[name]), [0]), tmp_path / "t.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A2"]
    assert (cell.data_type, cell.hyperlink) == ("s", None)
    book = CalamineWorkbook.from_path(tmp_path / "t.xlsx")
    assert book.get_sheet_by_index(0, load_merged_cells=False).to_python()[1][0] == name


def test_decimal_times_come_back_as_written(tmp_path):
    result = gp.solve(gp.Instance([[0.1, 0.2], [0.7, 1.1]]), generations=3, seed=1)
    gp.write(result, tmp_path / "t.csv")
    assert (result.makespan, result.optimal) == (1.9, True)
    assert (tmp_path / "t.csv").read_text().split()[2:4] == ["1,M2,0.1,0.3", "2,M1,0.1,0.8"]


def test_a_failed_write_keeps_the_old_file(schedule, tmp_path, monkeypatch):
    def fail(file, rows):
        file.write("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "t.csv").write_text("old")
    monkeypatch.setattr("gpu_gapseoa.formats.writing.export.write_csv", fail)
    with pytest.raises(gp.InputError, match="No space left"):
        gp.write(schedule, tmp_path / "t.csv", overwrite=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("t.csv", "old")]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_only_an_empty_file_or_a_result_is_replaced_unasked(gapseoa, tmp_path, suffix):
    path, line = tmp_path / f"orders{suffix}", cases.line()
    timetable = [["job", "machine", "start", "end"], ["A", "cut", 0, 1]]
    theirs = {
        ".csv": [EXAMPLE.read_bytes(), b"job,machine,start,end,done by\n", b"\xff\xfe"],
        ".xlsx": [workbook(a=[["cut"], [1]]), workbook(timetable=timetable, notes=[["ask"]]), b"x"],
        ".json": [b'{"times": [[1]], "order": [1]}', b"[1]", b"{"],
    }
    for content in theirs[suffix]:
        path.write_bytes(content)
        with pytest.raises(gp.InputError, match="overwrite=True"):
            gp.write(gp.Schedule(line, range(16)), path)
        assert "--force" in gapseoa("evaluate", "ta001", "--out", path).err
        assert path.read_bytes() == content
        assert gapseoa("evaluate", "ta001", "--out", path, "--force").code == 0
        assert path.read_bytes() != content
    path.write_bytes(b"")
    blocked = random_variant(1, 16, 3, "blocking", "job", True, "makespan")[0]
    for shop in line, blocked.changed(calendar=gp.Calendar("2027-01-04", "h")), blocked, line:
        before = path.read_bytes()
        gp.write(gp.Schedule(shop, range(16)), path)
        assert path.read_bytes() != before


def test_gantt_shows_every_operation_and_the_critical_path(schedule, tmp_path):
    ax = offscreen()
    assert gp.plot_gantt(schedule, ax) is ax
    assert len(ax.collections[0].get_paths()) == 12
    (path,) = ax.lines
    assert path.get_xdata().tolist() == [0, 3, 3, 9, 9, 11, 11, 15, 15, 20, 20, 21]
    save(ax, tmp_path / "g.svg", ".svg")  # Would fail if a name were read as a formula.
    assert "<b>" not in (tmp_path / "g.svg").read_text().replace("<!-- <b>", "")


def test_convergence_ends_at_the_result():
    result = gp.solve(gp.read("ta051"), algorithm="ga", generations=30, seed=1)
    curve, floor = gp.plot_convergence(result, offscreen()).lines
    assert (curve.get_ydata()[-1], floor.get_ydata()[0]) == (result.makespan, 3846)


def test_command_writes_every_kind_and_starts_from_a_result(gapseoa, tmp_path):
    starts = {"r.json": b"{", "t.csv": b"job,", "t.xlsx": b"PK"}
    outs = [word for name in starts for word in ("--out", tmp_path / name)]
    pictures = "--gantt", tmp_path / "g.png", "--convergence", tmp_path / "c.pdf"
    printed = gapseoa("solve", EXAMPLE, "--generations", 2, *outs, *pictures, "--json").json
    for name, start in (starts | {"g.png": b"\x89PNG", "c.pdf": b"%PDF"}).items():
        assert (tmp_path / name).read_bytes().startswith(start)
    assert json.loads((tmp_path / "r.json").read_text()) == printed
    again = "solve", EXAMPLE, "--algorithm", "ga", "--generations", 0, "--population", 1
    assert (
        gapseoa(*again, "--initial", tmp_path / "r.json", "--json").json["order"]
        == printed["order"]
    )
    assert "has 8 jobs" in gapseoa("solve", "ta001", "--initial", tmp_path / "r.json").err


@pytest.mark.parametrize(
    ("flag", "name", "message"),
    [
        ("--out", "missing/r.json", "No such file"),
        ("--out", "r.txt", ".json, .csv, .xlsx"),
        ("--gantt", "g.bmp", ".png, .svg, .pdf"),
        ("--checkpoint", "", "not a plain file"),
        ("--out", "shop.csv", "is also the input"),
    ],
)
def test_bad_paths_are_reported_before_the_search(
    gapseoa, tmp_path, monkeypatch, flag, name, message
):
    (tmp_path / "shop.csv").write_text(EXAMPLE.read_text())
    monkeypatch.setattr(
        "gpu_gapseoa.solving.runner.Runner.start", lambda *_: pytest.fail("searched")
    )
    outcome = gapseoa("solve", tmp_path / "shop.csv", flag, tmp_path / name)
    assert (outcome.code, message in outcome.err) == (2, True)


def test_one_command_gives_the_least_tardiness_as_a_timetable_and_a_page(gapseoa, tmp_path):
    files = "--out", tmp_path / "t.csv", "--gantt", tmp_path / "g.html"
    rules = "--objective", "tardiness", "--constraint", "blocking"
    fields = gapseoa("solve", EXAMPLE, *rules, *files, "--json").json
    assert (fields["objective"], fields["constraint"], fields["optimal"]) == (
        "tardiness",
        "blocking",
        True,
    )
    with (tmp_path / "t.csv").open() as file:
        last = [row for row in csv.DictReader(file) if row["machine"] == "pack"]
    assert all(row["completion"] == row["end"] for row in last)
    assert sum(max(0, int(row["lateness"])) for row in last) == fields["value"]
    assert f"tardiness {fields['value']}" in (tmp_path / "g.html").read_text("utf-8")
    order = "--order", ",".join(map(str, fields["order"]))
    assert gapseoa("evaluate", EXAMPLE, *rules, *order, "--json").json["value"] == fields["value"]


@pytest.mark.parametrize(("flag", "name"), [("--out", "t.xlsx"), ("--gantt", "g.pdf")])
@pytest.mark.slow
def test_a_full_disk_is_named(flag, name, tmp_path):
    pytest.importorskip("resource")
    script = f"""if True:
        import resource, matplotlib.pyplot, gpu_gapseoa.cli
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
        gpu_gapseoa.cli.main(["evaluate", "ta051", {flag!r}, {name!r}])"""
    run = python("-B", "-c", script, cwd=tmp_path)
    assert (run.returncode, run.stderr) == (2, f"Error: Cannot write {name}: File too large.\n")
