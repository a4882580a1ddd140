"""Uses the installed package as people do, and writes what it found: python exercise.py FOLDER"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import gpu_gapseoa as gp

WEEK = Path(__file__).parent.parent / "examples" / "week.xlsx"
DATED = "--start", "2027-01-04 06:00", "--unit", "min", "--hours", "Mon-Fri 06:00-14:00"


def run(*args):
    command = [sys.executable, "-m", "gpu_gapseoa", *map(str, args)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    assert done.returncode == 0, (args, done.stderr.decode(errors="replace"))
    return json.loads(done.stdout) if "--json" in args else None


def exercise(folder):
    folder.mkdir(parents=True)
    week, seeded = shutil.copy(WEEK, folder / "week à faire.xlsx"), ("--seed", 1, "--json")
    outputs = [("--out", f"plan é.{kind}") for kind in ("json", "csv", "xlsx")]
    outputs += [("--gantt", "plan é.html"), ("--convergence", "progrès.svg")]
    flags = [word for flag, name in outputs for word in (flag, folder / name)]
    line = run("solve", week, *DATED, "--generations", 8, *seeded, *flags)
    for kind in "png", "pdf":
        outputs.append(("--gantt", name := f"plan é.{kind}"))
        run("evaluate", week, *DATED, "--order", folder / "plan é.json", "--gantt", folder / name)
    assert all((folder / name).stat().st_size for _, name in outputs)

    plain = "solve", "ta051", *seeded, "--checkpoint", folder / "état.npz", "--generations"
    halfway, resumed = run(*plain, 3), run(*plain, 9)
    assert resumed["history"][: len(halfway["history"])] == halfway["history"]
    assert resumed["order"] == run("solve", "ta051", *seeded, "--generations", 9)["order"]

    store, budget = folder / "série 1", ("--seeds", "1-4", "--generations", 3, "--threads", 2)
    assert run("sweep", "ta021", "ta022", *budget, "--out", store, "--json")["finished"] == 8
    run("report", store)
    swept = [one["order"] for one in gp.load_runs(store)]
    return {"line": line["timetable"], "resumed": resumed["order"], "swept": swept}


if __name__ == "__main__":
    found = exercise(Path(sys.argv[1]) / "mes données")
    Path(sys.argv[1], "found.json").write_text(json.dumps(found))
