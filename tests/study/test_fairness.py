"""Timed runs get a whole core and nothing but search, and a sweep says when they did not."""

import errno
import os
import time

import numba
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import host
from gpu_gapseoa.backends.cpu import jit
from gpu_gapseoa.backends.cuda import driver, loading
from gpu_gapseoa.solving.files import check_writable
from gpu_gapseoa.study import store
from gpu_gapseoa.study.locking import sole_user_of
from gpu_gapseoa.study.reporting.caveats import caveats
from gpu_gapseoa.study.reporting.findings import Findings
from gpu_gapseoa.study.running import choice

from helpers import python

WATCH_IMPORTS = """
import sys, gpu_gapseoa as gp
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.solving.runner import Runner

def watch(event, args):
    frame = sys._getframe() if event == "import" else None
    while frame and not isinstance(frame.f_locals.get("self"), Runner):
        frame = frame.f_back
    if frame and not sys.modules["gpu_gapseoa.backends.cpu.jit"].setup.depth:
        print(args[0])

sys.addaudithook(watch)
run = {"algorithms": list(ALGORITHMS), "time_limit": 0.2, "seeds": 1, "threads": 1}
print(gp.sweep("ta011", out=sys.argv[1], backend="cpu", **run).finished)
"""


def test_no_import_falls_inside_a_limit(tmp_path):
    run = python("-c", WATCH_IMPORTS, tmp_path)
    assert run.stdout == "8\n", run.stderr


def test_a_kernels_first_typing_of_arguments_is_setup(monkeypatch):
    depths, typeof = [], numba.typeof
    monkeypatch.setattr(numba, "typeof", lambda a: depths.append(jit.setup.depth) or typeof(a))
    double = jit.kernel(lambda number: 2 * number)
    assert (double(1), double(2), depths) == (2, 4, [1])


def test_unequal_default_budgets_are_said_at_the_start_and_in_the_report(tmp_path, caplog):
    shop, said = gp.Instance([[1, 2], [2, 1]]), []
    run = {"seeds": 1, "threads": 1, "callback": lambda _: said.append(caplog.text)}
    gp.sweep(shop, algorithms="ga,pseoa", out=tmp_path / "equal", **run)
    gp.sweep(shop, algorithms="ga,beam", target=1, out=tmp_path / "unequal", **run)
    warning = "1,000 generations for ga; 1 to 10 seconds by size for beam"
    assert [warning in text for text in said] == [False, False, True, True]
    assert warning in caveats(Findings(tmp_path / "unequal"))[0]


@pytest.fixture
def limited(tmp_path, monkeypatch):
    """Stands on a machine of 64 cores, in the control groups that it is given."""

    def limit(groups, files):
        for name, text in {"own": groups, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(host, "CGROUPS", tmp_path)
    monkeypatch.setattr(host, "OWN_CGROUPS", tmp_path / "own")
    for name in "_cgroup_cores", "_cgroup_bytes":
        monkeypatch.setattr(host, name, getattr(host, name).__wrapped__)
    return limit


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000", "memory.max": "600000000"}, 2),
        ("0::/", {"cpu.max": "50000 100000", "memory.max": "600000000"}, 1),
        (
            "0::/job/step",
            {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"}
            | {"job/memory.max": "600000000", "job/step/memory.max": "max"},
            3,
        ),
        (
            "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a",
            {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}
            | {"memory/memory.limit_in_bytes": "600000000"},
            4,
        ),
        (
            "4:memory:/a\n2:cpu:/",
            {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}
            | {"memory/a/memory.limit_in_bytes": "600000000"},
            64,
        ),
    ],
)
def test_a_containers_limits(limited, groups, files, cores):
    limited(groups, files)
    assert (host.core_count(), host.memory_bytes()) == (cores, 600_000_000)


def test_a_slurm_jobs_limits_decide_the_workers(limited, monkeypatch, tmp_path, caplog):
    started = []
    monkeypatch.setattr(
        choice, "Processes", lambda n: started.append(n) or choice.SweepWorkers("cpu")
    )
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "8")
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "3")
    run = {"algorithms": "ga", "generations": 1, "seeds": 1, "backend": "cpu", "out": tmp_path}
    for megabytes in "1000", "200":
        monkeypatch.setenv("SLURM_MEM_PER_CPU", megabytes)
        gp.sweep("ta001", **run)
    assert (started, "Using 2 of 3 cores" in caplog.text) == ([3, 2], True)
    with pytest.raises(gp.InputError, match="does not fit in memory"):
        gp.sweep("ta001", population=3_000_000, **run)


def test_a_run_that_waited_or_overran_is_flagged(tmp_path, caplog):
    def dozing(shop, seed, budget):
        time.sleep(0.3)
        return range(shop.jobs)

    gp.sweep("ta051", algorithms=[dozing, "ga"], time_limit=0.1, seeds=1, threads=1, out=tmp_path)
    asleep, awake = gp.load_runs(tmp_path)
    assert asleep["cpu_seconds"] < asleep["seconds"] / 2
    assert awake["cpu_seconds"] > 0
    assert "much less CPU time than wall time" in caplog.text
    notes = "\n".join(caveats(Findings(tmp_path)))
    assert "shared their cores: 1 of dozing" in notes
    assert "past the time limit: 1 of dozing." in notes


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, 524])
def test_a_file_system_without_locks(tmp_path, monkeypatch, number):
    fcntl = pytest.importorskip("fcntl")

    def refuse(*args):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    monkeypatch.setattr(store, "WAIT_SECONDS", 0.01)
    run = {"algorithms": "neh", "threads": 1, "out": (folder := tmp_path / "a b?#")}
    assert gp.sweep("ta001", seeds=1, **run).finished == 1
    with store.open_store(folder, writing=True):
        with pytest.raises(gp.StoreError, match=r"Another sweep.*delete .*sweep\.running"):
            gp.sweep("ta001", **run)
        assert len(list(gp.load_runs(folder))) == 1
    (left_by_a_kill := folder / "sweep.sqlite.lock").mkdir()
    with pytest.raises(gp.StoreError, match=r"delete .*sweep\.sqlite\.lock"):
        gp.sweep("ta001", **run)
    left_by_a_kill.rmdir()
    assert gp.sweep("ta001", seeds="1-2", **run).skipped == 1


def test_timed_runs_on_one_card_take_turns(tmp_path, monkeypatch):
    monkeypatch.setenv("GAPSEOA_CACHE", str(tmp_path))
    monkeypatch.setattr(driver, "identity_of", str)
    with sole_user_of(0):
        (lock,) = (tmp_path / "cards").iterdir()
        attempt = f"import filelock; filelock.FileLock({str(lock)!r}, timeout=0).acquire()"
        assert "Timeout" in python("-c", attempt).stderr
    assert python("-c", attempt).returncode == 0


def test_no_check_of_a_folder_can_retry_for_hours(tmp_path, monkeypatch):
    """On Windows, tempfile takes a folder's refusal for a name that is in use."""
    monkeypatch.setattr("tempfile._mkstemp_inner", pytest.fail)
    monkeypatch.setattr("tempfile.TemporaryFile", pytest.fail)
    assert loading._can_write(tmp_path)
    check_writable(tmp_path / "plan.csv")
    with pytest.raises(gp.InputError, match="Cannot write"):
        check_writable(tmp_path / "missing" / "plan.csv")
    assert not list(tmp_path.iterdir())
