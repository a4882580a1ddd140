"""benchmarks/gpu.py must work at its first try, since a card may be at hand only for minutes."""

import json
import runpy
import shutil

import pytest

from gpu_gapseoa.backends.cuda import driver

from helpers import ROOT, python

COMMAND = ROOT / "benchmarks" / "gpu.py"
table = runpy.run_path(str(ROOT / "benchmarks" / "card" / "table.py"))


def test_it_and_the_gpu_tests_insist_on_a_device(tmp_path):
    hidden = {"CUDA_VISIBLE_DEVICES": "", "cwd": tmp_path}
    measured, tested = (
        python(COMMAND, **hidden),
        python("-m", "pytest", "-m", "gpu", ROOT, **hidden),
    )
    assert (measured.returncode, "No CUDA device" in measured.stderr) == (1, True)
    assert (tested.returncode, "needs a CUDA device" in tested.stderr) == (4, True)
    assert not list(tmp_path.glob("*.json"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--seconds", "nan"), "above 0"),
        (("--out", "no/such/folder.json"), "a folder that exists"),
        (("--table", COMMAND), "is no report"),
    ],
)
def test_a_mistake_is_named(arguments, message, tmp_path):
    run = python(COMMAND, *arguments, cwd=tmp_path)
    assert run.returncode and message in run.stderr and "Traceback" not in run.stderr


@pytest.mark.slow
@pytest.mark.gpu
def test_a_rehearsal_fills_every_table_and_only_a_real_run_reaches_the_manual(tmp_path):
    if not driver.cards() or "simulated" not in driver.cards()[0].name.lower():
        pytest.skip("on a real card, the command itself runs these tests")
    out, page = tmp_path / "card.json", tmp_path / "gpu.md"
    parts = "--parts", "kernels,runs,gaps,sanitizer"
    run = python(COMMAND, "--small", *parts, "--seconds", 900, "--out", out, timeout=900)
    assert run.returncode == 0, run.stderr
    report = json.loads(out.read_text())
    assert [len(part["rows"]) for part in report["parts"].values()][:3] == [22, 6, 1]
    assert run.stdout.count("\n| --- |") == 4

    shutil.copy(ROOT / "docs" / "gpu.md", page)
    before = page.read_text("utf-8")
    assert "rehearsal" in table["publish"](report, page) and page.read_text("utf-8") == before
    real = report | {"card": "A Card", "small": False}
    assert table["publish"](real, page) is None
    assert table["markdown"](real) in page.read_text("utf-8")
    assert page.read_text("utf-8").endswith(before.partition(table["END"])[2])


def test_a_failed_check_or_part_is_a_fault_and_lack_of_time_is_none():
    def report(**parts):
        return {
            "parts": {name: {"ended": end, "rows": rows} for name, (end, rows) in parts.items()}
        }

    differs = {"run": "wide beams", "passed": False}
    assert table["faults"](report(gaps=("out of time", []))) == []
    assert table["faults"](report(tests=("out of time", []), runs=("failed", [differs]))) == [
        "the part `tests`: out of time",
        "the part `runs`: failed",
        "wide beams: the answers differ",
    ]
