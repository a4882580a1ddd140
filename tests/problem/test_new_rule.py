"""A new field is one declaration, and a new rule three files. All else follows, or keeps off."""

import shutil

import pytest

from gpu_gapseoa.backends.cuda import driver

from helpers import ROOT, python

FILES = ROOT / "tests" / "made_up_rule"


@pytest.mark.parametrize(
    "marks",
    [
        "not slow and not gpu",
        pytest.param("slow and not gpu", marks=pytest.mark.slow),
        pytest.param("gpu", marks=[pytest.mark.gpu, pytest.mark.slow]),
    ],
)
def test_a_copy_of_the_package_that_has_them(tmp_path, marks):
    if marks == "gpu" and not driver.cards():
        pytest.skip("there is no CUDA device")
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "gpu_gapseoa", tmp_path / "gpu_gapseoa", ignore=ignored)
    for folder in "kernels", "instances":
        shutil.copytree(ROOT / folder, package / folder, ignore=ignored)
    shutil.copy(FILES / "problem" / "cart.py", package / "problem" / "rules")
    shutil.copy(FILES / "cpu" / "cart.py", package / "backends" / "cpu" / "rules")
    shutil.copy(FILES / "kernels" / "cart.cuh", package / "kernels" / "rules")
    fields, end = package / "problem" / "fields.py", "\n\nFIELDS ="
    declaration = (FILES / "field.txt").read_text()
    fields.write_text(fields.read_text("utf-8").replace(end, declaration + end), "utf-8")

    options = "-q", "-m", marks, "-p", "no:cacheprovider", "--basetemp", tmp_path / "temp"
    run = python("-m", "pytest", FILES / "checks.py", *options, cwd=tmp_path, timeout=900)
    assert run.returncode == 0, run.stdout[-4000:]
