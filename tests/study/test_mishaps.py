"""Killed workers, damaged stores and unfair runs neither lose nor hide anything."""

import os
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.study import locking, store
from gpu_gapseoa.study.reporting import figures
from gpu_gapseoa.study.reporting.findings import Findings
from gpu_gapseoa.study.running import choice

from helpers import random_times

SHOPS = [gp.Instance(random_times(seed, 12, 4), f"shop{seed}") for seed in range(3)]
SETTINGS = {"removed": 1}


def in_turn(shop, seed, budget):
    return [(job + seed + SETTINGS["removed"]) % shop.jobs for job in range(shop.jobs)]


class Mine:
    def __init__(self, population=4, move="swap", greedy=True):
        self.population, self.move, self.greedy = population, move, greedy

    def start(self, ops):
        return ops.random(self.population)

    def step(self, ops, penguins):
        tried = ops.mutate(penguins, kind=self.move)
        return ops.better(penguins, tried) if self.greedy else tried


def sweep(out, algorithms=in_turn, **options):
    defaults = {"seeds": "1-20", "generations": 2, "threads": 1, "backend": "cpu"}
    return gp.sweep(SHOPS, out=out, algorithms=algorithms, **defaults | options)


def values(out):
    return sorted((run["instance"], run["seed"], run["value"]) for run in gp.load_runs(out))


def change(out, query):
    with closing(sqlite3.connect(out / "sweep.sqlite")) as db, db:
        db.execute(query)


@pytest.mark.slow
def test_a_seed_that_kills_its_process_fails_alone_and_children_can_be_stopped(
    tmp_path, monkeypatch
):
    def deadly(shop, seed, budget):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(30)"])
        child.terminate()
        assert child.wait(20) == -signal.SIGTERM
        if (shop.name, seed) == ("shop1", 2):
            os.kill(os.getpid(), signal.SIGKILL)
        return list(range(shop.jobs))

    monkeypatch.setattr(choice, "core_count", lambda: 2)
    assert sweep(tmp_path, deadly, seeds="1-4", threads=2)[:4] == (12, 0, 11, 1)


@pytest.mark.parametrize("damage", ["short", "much shorter", "byte", "digit"])
def test_a_damaged_store_is_noticed_and_mended(tmp_path, damage):
    sweep(tmp_path, seeds="1-60")
    before, data = values(tmp_path), (file := tmp_path / "sweep.sqlite").read_bytes()
    at = data.rindex(b"[[0, ")
    spoiled = {"short": data[:-1000], "much shorter": data[:-9000]}
    spoiled |= {
        name: data[:at] + byte + data[at + 1 :]
        for name, byte in [("byte", b"\xff"), ("digit", b"7")]
    }
    file.write_bytes(spoiled[damage])
    with pytest.raises(gp.StoreError, match=r"is damaged\. The same sweep again"):
        values(tmp_path)
    tally = sweep(tmp_path, seeds="1-60")
    assert tally.skipped > 100 and tally.failed == 0 and values(tmp_path) == before
    assert (tmp_path / "damaged-1.sqlite").read_bytes() == spoiled[damage]


def test_a_reader_leaves_a_sweep_without_locks_alone(tmp_path, monkeypatch):
    """Only the sweep's own machine finds that there are none."""
    main, done, seen = threading.current_thread(), threading.Event(), []
    for module in locking, store:
        monkeypatch.setattr(module, "has_locks", lambda _: threading.current_thread() is not main)

    def read():
        while not done.wait(0.002):
            seen.append(len(values(tmp_path)))

    def on_its_way(tally):
        if not reader.ident:
            reader.start()
        if tally.finished == tally.total:
            done.set(), reader.join()

    reader = threading.Thread(target=read)
    try:
        sweep(tmp_path, seeds="1-40", generations=None, time_limit=1, callback=on_its_way)
    finally:
        done.set()
    assert len(values(tmp_path)) == 120 and seen == sorted(seen)


def test_an_edited_table_is_other_code(tmp_path, monkeypatch):
    sweep(tmp_path, seeds=1)
    monkeypatch.setitem(SETTINGS, "removed", 2)
    with pytest.raises(gp.InputError, match="made by other code"):
        sweep(tmp_path, seeds=2)


def test_flagged_runs_are_in_every_table_until_they_are_redone(tmp_path, blank_figures):
    timed = {"generations": None, "time_limit": 5, "seeds": "1-2"}
    sweep(tmp_path, **timed)
    change(tmp_path, "UPDATE runs SET seconds = 5, cpu_seconds = 1 WHERE seed = 1")
    assert "Each timed run had one core" not in gp.report(tmp_path).read_text()
    for name in "ranking.md", "ranking.tex", "tables.tex", "caveats.txt":
        assert "much less CPU time" in (tmp_path / name).read_text()
    assert sweep(tmp_path, **timed, redo_flagged=True).finished == 3
    assert "Each timed run had one core" in gp.report(tmp_path).read_text()
    change(tmp_path, "UPDATE runs SET stopped_by = 'time_limit'")
    assert "before they finished one generation: 6 of in_turn" in gp.report(tmp_path).read_text()


def test_a_grid_of_text_and_truth_values_for_one_algorithm(tmp_path, blank_figures, monkeypatch):
    params = {"Mine.move": ["swap", "insert"], "Mine.greedy": [True, False], "population": 4}
    params |= {"ga-pseoa": {"population": [16, 20, 24, 28, 32, 36]}}
    sweep(tmp_path, [Mine, "ga-pseoa"], params=params, seeds="1-2", generations=5)
    runs = list(gp.load_runs(tmp_path))
    assert runs[0]["variant"] == "greedy=True move=swap" and runs[0]["params"]["population"] == 4
    assert len(runs) == 60

    findings, drawn = Findings(tmp_path), []
    assert any(name.startswith("Mine") for name in figures._leaders(findings)[0])
    plot = figures.plot_main_effects
    monkeypatch.setattr(figures, "plot_main_effects", lambda e, ax: drawn.append(e) or plot(e, ax))
    gp.report(tmp_path, algorithms="Mine,ga-pseoa population=16", control="ga-pseoa population=16")
    assert list(drawn[0]["move"]) == ["insert", "swap"] and drawn[0]["move"]["swap"][1] > 0
    pairs = (tmp_path / "wilcoxon.csv").read_text().splitlines()[1:]
    assert len(pairs) == 4 and all(row.startswith("ga-pseoa population=16 vs") for row in pairs)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"Mine.oxygen": 2}, "For Mine: .*oxygen"),
        ({"Mines.move": "swap"}, "Did you mean Mine"),
        ({"population": 0}, "For ga-pseoa: population"),
        ({"move": ["swap", "two words"]}, "must be one word"),
    ],
)
def test_a_wrong_parameter_names_its_algorithm(tmp_path, params, message):
    with pytest.raises(gp.InputError, match=message):
        sweep(tmp_path, [Mine, "ga-pseoa"], params=params)


def test_an_object_keeps_its_settings_beside_a_grid(tmp_path):
    sweep(tmp_path, [Mine(5), "ga"], population=8, seeds=1)
    assert {run["params"]["population"] for run in gp.load_runs(tmp_path)} == {5, 8}
    with pytest.raises(gp.InputError, match="pass the class"):
        sweep(tmp_path, [Mine(5)], population=8)
