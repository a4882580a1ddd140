"""`solve`, `evaluate` and `instances`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cache import compilations
from gpu_gapseoa.backends.cpu.jit import kernel
from gpu_gapseoa.cli.progress import progress_bar

from helpers import python


@pytest.fixture
def table_1(tmp_path):
    path = tmp_path / "table1.txt"
    path.write_text("4 3\n0 6 1 2 2 4\n0 3 1 6 2 2\n0 1 1 3 2 1\n0 2 1 1 2 5\n")
    return path


def test_evaluate_counts_jobs_from_1(gapseoa, table_1):
    fields = gapseoa("evaluate", table_1, "--order", "2,1,4,3", "--json").json
    assert (fields["jobs"], fields["machines"], fields["makespan"]) == (4, 3, 21)
    assert fields["order"] == [2, 1, 4, 3]
    assert gapseoa("evaluate", table_1, "--json").json["order"] == [1, 2, 3, 4]


def test_numbers_that_name_the_jobs_are_names(gapseoa, tmp_path):
    (path := tmp_path / "shop.csv").write_text("job,cut,weld\n3,1,9\n1,5,5\n2,9,1\n")
    fields = gapseoa("evaluate", path, "--order", "3,1,2", "--json").json
    assert (fields["order_names"], fields["makespan"]) == (["3", "1", "2"], 16)


def test_solve_equals_python(gapseoa):
    args = "solve", "tail51", "--algorithm", "ga-pseoa", "--generations", 9, "--seed", 4
    fields = gapseoa(*args, "--param", "oxygen=3", "--json").json
    result = gp.solve(
        gp.read("ta051"), algorithm="ga-pseoa", generations=9, seed=4, params={"oxygen": 3}
    )
    assert fields["order"] == [job + 1 for job in result.order]
    assert (fields["instance"], fields["best_known"], fields["optimal"]) == ("ta051", 3846, False)
    assert {"lower_bound", "algorithm", "backend", "seed", "generations", "seconds"} < set(fields)
    assert f"{result.makespan}\n" in gapseoa(*args, "--param", "oxygen=3").out


def test_instances_marks_unchecked_values(gapseoa):
    assert len(gapseoa("instances", "--json").json["instances"]) == 631
    assert "unchecked" in gapseoa("instances", "rec41").out


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["evaluate", "ta001", "--order", "1,2"], "--order has 2 jobs"),
        (["evaluate", "ta001", "--order", "1,x"], "'x'"),
        (["evaluate", "ta001", "--order", ",".join(map(str, range(20)))], "count 1 to 20"),
        (["solve", "ta001", "--param", "oxygen"], "NAME=VALUE"),
        (["solve", "ta001", "--generations", "many"], "--generations"),
        (["solve", "\x1b[2J"], r"\x1b[2J"),
    ],
)
def test_bad_input_exits_2(gapseoa, args, message):
    outcome = gapseoa(*args, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_help_loads_nothing_heavy():
    imported = python("-X", "importtime", "-m", "gpu_gapseoa", "--help").stderr
    assert "typer" in imported
    assert "numpy" not in imported


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_bar_and_ctrl_c():
    terminal, device = os.openpty()
    # A job in the background inherits an ignored SIGINT.
    start = (
        "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "runpy.run_module('gpu_gapseoa', run_name='__main__')"
    )
    command = [sys.executable, "-c", start, "solve", "ta051", "--time-limit", "200", "--json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=device, env=environment
    ) as process:
        try:
            os.close(device)
            shown = b""
            while b" left" not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            fields = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    os.close(terminal)
    assert b"% to best known" in shown
    assert (process.returncode, fields["stopped_by"]) == (130, "interrupted")
    assert sorted(fields["order"]) == list(range(1, 51))


def test_the_bar_names_each_kernel_that_is_compiled(monkeypatch, capsys, tmp_path):
    @kernel
    def twice(number):
        return 2 * number

    for name, value in {"GAPSEOA_CACHE": tmp_path, "FORCE_COLOR": 1, "TERM": "xterm"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar():
        assert twice(2) == 4
    assert "compiling kernel 1: twice" in capsys.readouterr().err


def test_ctrl_c_is_not_lost_while_a_kernel_compiles(monkeypatch, tmp_path):
    @kernel
    def thrice(number):
        return 3 * number

    def swallow_it(_):  # As ctypes does in LLVM's calls back into Python.
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setenv("GAPSEOA_CACHE", str(tmp_path))
    monkeypatch.setattr(compilations, "debug", swallow_it)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            thrice(1)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert thrice(2) == 6
