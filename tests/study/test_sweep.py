"""Sweeps equal single runs, do only what is missing, and survive what goes wrong."""

import csv
import io
import os
import random
import signal
import sqlite3
import subprocess
import sys
import time

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.solving.plan import Plan
from gpu_gapseoa.study import selection
from gpu_gapseoa.study.running import workers
from gpu_gapseoa.study.store import open_store

from helpers import ROOT, VARIANTS, python, random_times, random_variant, rows_of

SMALL = {"algorithms": "ga-pseoa,neh", "generations": 5, "threads": 1}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.mark.parametrize("threads", [1, 2])
def test_each_row_equals_its_own_solve(tmp_path, threads):
    tally = gp.sweep(
        ["ta001", "ta021"],
        algorithms=["ga-pseoa", "ga-pseoa-plus"],
        seeds="1-3,9",
        generations=4,
        params={"two_opt_tries": [1, 2]},
        out=tmp_path,
        threads=threads,
    )
    runs = list(gp.load_runs(tmp_path))
    assert tally.finished == len(runs) == 2 * 3 * 4
    assert {run["variant"] for run in runs} == {"", "two_opt_tries=1", "two_opt_tries=2"}
    for run in runs:
        same = {name: run[name] for name in ("algorithm", "seed", "params")}
        alone = gp.solve(gp.read(run["instance"]), **same, generations=4)
        assert (run["order"], run["makespan"]) == (alone.order, alone.makespan)


def test_seeds_share_one_grid_on_cuda(host_cuda, tmp_path):
    stand_in = host_cuda()
    choose_backend("cuda")
    stand_in.launches.clear()
    for backend in "cuda", "cpu":
        gp.sweep("ta001", seeds=range(7), out=tmp_path / backend, backend=backend, **SMALL)
    assert stand_in.launches.count("two_opt") == 5
    assert rows_of(tmp_path / "cuda") == rows_of(tmp_path / "cpu")


def test_timed_runs_are_not_batched_and_replay(tmp_path, monkeypatch):
    batches, solve_batch = [], Plan.solve_batch

    def spy(plan, seeds):
        batches.append((plan.limits.time_limit, len(seeds), plan.backend.threads))
        return solve_batch(plan, seeds)

    monkeypatch.setattr(Plan, "solve_batch", spy)
    gp.sweep("ta051", seeds=[1, 2], ms_per_operation=0.05, out=tmp_path, threads=1)
    assert batches == [(0.05, 1, 1)] * 2
    for run in gp.load_runs(tmp_path):
        same = {name: run[name] for name in ("seed", "params", "generations")}
        assert gp.solve(gp.read("ta051"), **same).order == run["order"]


def test_only_what_is_missing_runs(tmp_path):
    def counts(*shops, seeds):
        return gp.sweep(shops, seeds=seeds, out=tmp_path, **SMALL)[:4]

    assert counts("ta001", seeds="1-3") == (6, 0, 6, 0)
    first = list(gp.load_runs(tmp_path))
    assert counts("ta001", seeds="1-3") == (6, 6, 0, 0)
    assert counts("ta001", "ta002", seeds="1-4") == (16, 6, 10, 0)
    assert all(run in list(gp.load_runs(tmp_path)) for run in first)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generations": 6}, "generations was 5 and is now 6"),
        ({"objective": "flowtime"}, "objective was makespan and is now flowtime"),
        ({"constraint": "blocking"}, "other times or rules"),
        ({"population": 9}, "population was not set and is now 9"),
        ({"instances": gp.Instance(random_times(0, 20, 5), "ta001")}, "other times .* ta001"),
    ],
)
def test_changes_never_mix(tmp_path, change, message):
    settings = {"instances": "ta001", "seeds": [1], "out": tmp_path, **SMALL}
    gp.sweep(**settings)
    before = rows_of(tmp_path)
    with pytest.raises(gp.InputError, match=message):
        gp.sweep(**settings | change | {"seeds": [1, 2]})
    assert rows_of(tmp_path) == before


def test_a_fixed_parameter_may_become_a_list(tmp_path):
    def extend(**params):
        run = {"algorithms": "ga-pseoa", "generations": 2, "threads": 1, "seeds": "1-2"}
        return gp.sweep("ta001", out=tmp_path, params=params, **run)[1:3]

    assert extend(oxygen=2) == (0, 2)
    assert extend(oxygen=[2, 3]) == (2, 2)
    assert extend(oxygen=[2, 3], groups=[1, 4]) == (4, 4)
    assert extend(oxygen=5, groups=4) == (0, 2)
    runs = list(gp.load_runs(tmp_path))
    assert len(runs) == 10
    for run in runs:
        assert run["variant"] == "groups={groups} oxygen={oxygen}".format(**run["params"])


def test_a_default_that_depends_on_the_shop_is_labelled_as_one(tmp_path):
    run = {"algorithms": "iterated-greedy", "generations": 1, "threads": 1, "seeds": 1}
    gp.sweep(["ta001", "ta011"], out=tmp_path, **run)
    gp.sweep(["ta001", "ta011"], out=tmp_path, params={"insertions": [5, 9]}, **run)
    labels = {run["variant"] for run in gp.load_runs(tmp_path)}
    assert labels == {"insertions=default", "insertions=5", "insertions=9"}


def test_a_store_keeps_the_whole_problem(tmp_path, gapseoa):
    shop, plain = random_variant(1, *VARIANTS[2])
    run = {"objective": plain.objective, "generations": 2, "algorithms": "ga", "threads": 1}
    gp.sweep(shop, out=tmp_path, seeds="1-2", **run)
    with open_store(tmp_path) as store:
        assert store.instances()[0].fingerprint(store.objective()) == shop.fingerprint(
            store.objective()
        )
    for row in gp.load_runs(tmp_path):
        alone = gp.solve(
            shop, objective=plain.objective, algorithm="ga", generations=2, seed=row["seed"]
        )
        assert (row["value"], row["makespan"]) == (plain.cost(row["order"]), alone.makespan)
    flags = "--objective flowtime --constraint blocking --algorithms neh --seeds 1 --threads 1"
    assert gapseoa("sweep", "ta001", *flags.split(), "--out", tmp_path / "b").code == 0
    (row,) = gp.load_runs(tmp_path / "b")
    assert (row["objective"], row["constraint"], row["best_known"]) == (
        "flowtime",
        "blocking",
        None,
    )


def test_a_failed_run_is_recorded_and_retried(tmp_path, monkeypatch, gapseoa):
    solve_batch = Plan.solve_batch

    def unlucky(plan, seeds):
        if 3 in seeds:
            raise ZeroDivisionError("bad luck")
        return solve_batch(plan, seeds)

    command = "sweep", "ta001", "--algorithms", "ga", "--seeds", "1-5", "--generations", 2
    with monkeypatch.context() as patch:
        patch.setattr(Plan, "solve_batch", unlucky)
        outcome = gapseoa(*command, "--threads", 1, "--out", tmp_path)
    assert (outcome.code, "seed 3: ZeroDivisionError: bad luck" in outcome.err) == (1, True)
    with open_store(tmp_path) as store:
        assert [row[3] for row in store.failures()] == [3]
    fields = gapseoa(*command, "--threads", 1, "--out", tmp_path, "--json").json
    assert (fields["skipped"], fields["finished"]) == (4, 1)
    with open_store(tmp_path) as store:
        assert store.failures() == []


def test_a_second_sweep_is_refused(tmp_path):
    with (
        open_store(tmp_path, writing=True, creating=True),
        pytest.raises(gp.StoreError, match="Another sweep"),
    ):
        gp.sweep("ta001", out=tmp_path, **SMALL)


def test_foreign_and_newer_stores_are_refused(tmp_path):
    gp.sweep("ta001", seeds=[1], out=tmp_path, **SMALL)
    with sqlite3.connect(tmp_path / "sweep.sqlite") as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(gp.StoreError, match="newer"):
        gp.report(tmp_path)
    (tmp_path / "sweep.sqlite").write_text("notes " * 100)
    with pytest.raises(gp.StoreError, match="not a database"):
        gp.sweep("ta001", out=tmp_path, **SMALL)


def stored(folder):
    try:
        return len(rows_of(folder))
    except gp.InputError:
        return 0


@posix
@pytest.mark.slow
def test_sigkill_at_random_points(tmp_path):
    grid = "oxygen=" + ",".join(map(str, range(1, 31)))
    command = "-m", "gpu_gapseoa", "sweep", "ta021-ta024", "--algorithms", "ga-pseoa"
    command += "--seeds", "1-3", "--generations", "20", "--param", grid, "--out"
    assert python(*command, tmp_path / "whole").returncode == 0
    chance, counts, folder = random.Random(0), [0], tmp_path / "broken"
    for _ in range(5):
        with subprocess.Popen([sys.executable, *command, folder], stderr=subprocess.DEVNULL) as run:
            while run.poll() is None and stored(folder) == counts[-1] < 360:
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 0.05))
            run.kill()
        counts.append(stored(folder))
    assert 0 < counts[1] < 360
    assert python(*command, folder).returncode == 0
    assert rows_of(folder) == rows_of(tmp_path / "whole")


@posix
@pytest.mark.slow
def test_sigterm_to_the_whole_group_stops_it_as_ctrl_c_does(tmp_path):
    command = [sys.executable, "-m", "gpu_gapseoa", "sweep", "ta021", "--algorithms", "ga"]
    command += "--seeds", "1-900", "--time-limit", "0.1", "--out", tmp_path
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as run:
        while run.poll() is None and not stored(tmp_path):
            time.sleep(0.02)
        run.terminate()
        os.killpg(run.pid, signal.SIGTERM)
        assert b"Finished runs are stored" in run.stderr.read()
    with open_store(tmp_path) as store:
        assert (run.returncode, store.failures(), 0 < stored(tmp_path) < 900) == (143, [], True)


@posix
def test_a_full_disk(tmp_path):
    gp.sweep("ta001", seeds="1-5", out=tmp_path, **SMALL)
    before = rows_of(tmp_path)
    command = ["sweep", "ta001", "--algorithms", "ga-pseoa,neh", "--generations", "5"]
    command += ["--seeds", "1-400", "--threads", "1", "--out", str(tmp_path)]
    limited = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (90_000, 90_000))"
    run = python("-c", f"{limited}; from gpu_gapseoa.cli import main; main({command})")
    assert (run.returncode, "Traceback" in run.stderr) == (2, False)
    assert "The disk may be full" in run.stderr
    assert all(row in rows_of(tmp_path) for row in before)
    assert gp.sweep("ta001", seeds="1-400", out=tmp_path, **SMALL).failed == 0


def test_toml_and_csv(gapseoa, tmp_path):
    (tmp_path / "=mine.csv").write_text((ROOT / "instances" / "example.csv").read_text())
    (tmp_path / "plan.toml").write_text(
        'instances = ["ta001-ta002", "=mine.csv"]\nalgorithms = ["ga"]\nseeds = "1-9"\n'
        'generations = 2\nout = "results"\nthreads = 1\n[params]\ntournament = [2, 3]\n'
    )
    assert gapseoa("sweep", "--config", tmp_path / "plan.toml", "--seeds", "1-2").code == 0
    head, *rows = csv.reader(io.StringIO(gapseoa("report", tmp_path / "results", "--csv").out))
    assert head[:5] == ["instance", "algorithm", "seed", "makespan", "variant"]
    assert [row[0] for row in rows] == ["ta001"] * 4 + ["ta002"] * 4 + ["'=mine"] * 4
    (tmp_path / "plan.toml").write_text("generation = 2")
    assert "Did you mean generations" in gapseoa("sweep", "--config", tmp_path / "plan.toml").err


def test_suites_and_ranges():
    assert len(selection.names_in("paper")) == 56
    assert selection.names_in("ta031-ta060") == selection.names_in("paper")[26:]
    assert selection.names_in("Rec01-rec5") == ["rec01", "rec03", "rec05"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instances": "ta009-ta001"}, "no range"),
        ({"instances": []}, "at least one instance"),
        ({"seeds": "5-1"}, "backwards"),
        ({"seeds": "1-99999999999"}, "at most"),
        ({"seeds": "one"}, "must look like"),
        ({"params": {"tournament": 2}}, "Unknown parameter"),
        ({"params": {"groups": [2, 99]}}, "99 groups"),
        ({"population": 10**9}, "1,000,000,000 does not fit in memory"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"time_limit": 1, "ms_per_operation": 1}, "not both"),
    ],
)
def test_senseless_sweeps_leave_nothing(tmp_path, change, message):
    with pytest.raises(gp.InputError, match=message):
        gp.sweep(**{"instances": "ta001", "out": tmp_path / "out", **SMALL, **change})
    assert not (tmp_path / "out").exists()


def test_batches_grow_when_runs_end_early(tmp_path, monkeypatch):
    perform, tallies = workers.perform, []
    monkeypatch.setattr(
        workers, "perform", lambda task: {s: r | {"seconds": 0.0} for s, r in perform(task).items()}
    )
    monkeypatch.setattr("gpu_gapseoa.study.running.cells.MOST_BATCH_GROWTH", 3)
    options = {"generations": 20, "threads": 1, "backend": "cpu", "callback": tallies.append}
    gp.sweep(
        "ta001",
        out=tmp_path,
        seeds="1-30",
        params={"beam_megabytes": 8, "beam_effort": 4},
        **options,
    )
    first, second = tallies[0].finished, tallies[1].finished - tallies[0].finished
    assert 3 * first <= second < 3 * (first + 1)
    assert sorted(run["seed"] for run in gp.load_runs(tmp_path)) == list(range(1, 31))
