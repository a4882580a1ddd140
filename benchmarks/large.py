"""Large shops: memory, and how reading and writing grow, and how soon too much is refused.

python benchmarks/large.py
"""

import statistics
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.formats.writing.xlsx import write_xlsx

from common import interleaved, print_hardware, ratio
from shops import uniform
from startup import run_command


def planners_sheets(times):
    header = ["Order", "Qty", "Due", "Status", *(f"M{at} (min/pc)" for at in range(times.shape[1]))]
    rows = [
        [f"A{at}", at % 9 + 1, f"{at % 28 + 1}.02.2027", "open", *row]
        for at, row in enumerate(times.tolist())
    ]
    return [
        ("Orders", [header, *rows]),
        ("Setups", [["Order", "M1"], *([row[0], 5] for row in rows)]),
        ("Settings", [["Start", "2027-01-04 06:00"], ["Hours", "Mon-Fri 06:00-14:00"]]),
    ]


def growth(folder):
    steps = {}
    for jobs in 500, 5000:
        shop, path = uniform(jobs, 60, 1), folder / f"{jobs}.csv"
        header = ",".join(f"M{number}" for number in range(1, 61))
        np.savetxt(path, shop.times, "%d", ",", header=header, comments="")
        schedule = gp.Schedule(shop, range(jobs))
        write_xlsx(book := folder / f"{jobs}.xlsx", planners_sheets(shop.times[:, :8]))
        steps[jobs] = {
            "read a workbook": lambda book=book: gp.read(book),
            "read CSV": lambda path=path: gp.read(path),
            "evaluate": lambda shop=shop: gp.Schedule(shop, range(shop.jobs)),
            "write CSV": lambda schedule=schedule: gp.write(schedule, folder / "out.csv"),
            "write xlsx": lambda schedule=schedule: gp.write(schedule, folder / "out.xlsx"),
        }
    for name in steps[500]:
        seconds = interleaved(
            1 if "xlsx" in name else 5, small=steps[500][name], large=steps[5000][name]
        )
        print(
            f"{name}: {statistics.median(seconds['large']):.3f} s at 5,000 jobs, "
            f"{ratio(seconds['large'], seconds['small']):.1f}x the time at 500"
        )
    seconds, memory = run_command("solve", str(folder / "5000.csv"), "--time-limit", "10")
    print(f"5,000 x 60 with a limit of 10 s, as a whole command: {seconds:.1f} s, {memory:.0f} MB")


def oversize(folder):
    rows = b"12,7,9,4,5\n" * 5_000_000
    row = b"<row>" + b"<c><v>7</v></c>" * 1000 + b"</row>"
    (folder / "5 million rows.csv").write_bytes(rows)
    (folder / "60 MB.json").write_bytes(b"[" + b"[12,7,9,4]," * 5_450_000 + b"[1,2,3,4]]")
    gp.write(gp.Schedule(uniform(1, 1, 1), [0]), folder / "small.xlsx")
    with (
        zipfile.ZipFile(folder / "small.xlsx") as small,
        zipfile.ZipFile(folder / "60 million cells.xlsx", "w", 8, compresslevel=1) as large,
    ):
        for name in small.namelist():
            with large.open(name, "w") as part:
                head, end, rest = small.read(name).partition(b"</sheetData>")
                part.writelines([head, *[row] * 60_000 * bool(end), end, rest])
    for name in "5 million rows.csv", "60 MB.json", "60 million cells.xlsx":
        seconds, memory = run_command("evaluate", str(folder / name), exit_code=2)
        print(f"{name}: refused in {seconds:.1f} s and {memory:.0f} MB, as a whole command")


if __name__ == "__main__":
    print_hardware()
    with tempfile.TemporaryDirectory() as scratch:
        oversize(Path(scratch))
        growth(Path(scratch))
