"""What a release stored opens whole. The fixtures were written by the release of each format."""

import json
import shutil

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.solving.checkpoint import CHECKPOINT_FORMAT
from gpu_gapseoa.solving.result import RESULT_FORMAT
from gpu_gapseoa.study.store import STORE_FORMAT, open_store

from helpers import ROOT, rows_of
from released import cases

# The catalog may learn of a better value.
FROM_THE_CATALOG = "best_known", "gap", "beats_best_known"


@pytest.fixture
def stored(tmp_path):
    """A copy, because opening a file may migrate it."""
    return shutil.copytree(ROOT / "tests" / "fixtures", tmp_path / "fixtures")


def load(path):
    return json.loads(path.read_text())


def assert_keeps(new, old, apart_from=()):
    assert old.keys() <= new.keys()
    kept = old.keys() - {*FROM_THE_CATALOG, *apart_from}
    assert {name: new[name] for name in kept} == {name: old[name] for name in kept}


@pytest.mark.parametrize("version", range(1, RESULT_FORMAT + 1))
def test_result(stored, version, gapseoa):
    path = stored / f"result-{version}.json"
    fields = gapseoa("solve", "ta021", "--initial", path, "--generations", 0, "--json").json
    assert (fields["order"], fields["makespan"]) == (load(path)["order"], 2317)
    assert load(path).keys() <= fields.keys()


@pytest.mark.parametrize("version", range(1, CHECKPOINT_FORMAT + 1))
def test_checkpoint(stored, version, gapseoa):
    """It was saved in the middle of a beam's pass, by the run of result-1.json."""
    command = "solve", "ta021", "--checkpoint", stored / f"checkpoint-{version}.npz", "--json"
    then = load(stored / "result-1.json")
    now = gapseoa(*command, "--generations", 3).json
    assert_keeps(now, then, apart_from=("format", "seconds", "backend", "hardware", "version"))
    later = gapseoa(*command, "--generations", 200).json
    assert later["history"][:3] == then["history"]
    assert later["makespan"] < then["makespan"]


@pytest.mark.parametrize("version", range(1, STORE_FORMAT + 1))
def test_sweep(stored, version):
    folder = stored / f"sweep-{version}"
    for now, then in zip(gp.load_runs(folder), load(folder.with_suffix(".json")), strict=True):
        assert_keeps(now, then)
    with open_store(folder) as store:
        shop, example = store.instances()[1], gp.read(ROOT / "instances" / "example.csv")
    assert (shop.times.tolist(), shop.job_names) == (example.times.tolist(), example.job_names)
    assert "example" in gp.report(folder).read_text("utf-8")
    settings = {"algorithms": "ga-pseoa,neh", "generations": 5, "params": {"oxygen": [2, 3]}}
    tally = gp.sweep("ta001", seeds="1-3", out=folder, threads=1, **settings)
    assert (tally.skipped, tally.finished, tally.failed) == (6, 3, 0)


@pytest.mark.parametrize("algorithm", cases.ALGORITHMS)
def test_checkpoint_of_each_algorithm(stored, algorithm):
    """It holds the result that was written beside it, and goes on as that release would have."""
    folder, shop = stored / "0.1.0", gp.read("ta052")
    run = {"algorithm": algorithm, "checkpoint": folder / f"{algorithm}.npz"}
    then = load(folder / f"{algorithm}.json")
    now = gp.solve(shop, generations=cases.SAVED_AT, **run).to_dict()
    assert_keeps(now, then, apart_from=("format", "seconds", "backend", "hardware", "version"))
    later = gp.solve(shop, generations=cases.CONTINUED_TO, **run)
    assert " ".join(map(str, later.order)) == load(folder / "continued.json")[algorithm]


@pytest.mark.parametrize(("name", "runs"), [("finished", 12), ("half-finished", 3)])
def test_sweep_is_read_reported_and_finished(stored, name, runs):
    folder = stored / "0.1.0" / name
    for now, then in zip(gp.load_runs(folder), load(folder.with_suffix(".json")), strict=True):
        assert_keeps(now, then)
    assert "ta011" in gp.report(folder).read_text("utf-8")
    tally = gp.sweep(out=folder, **cases.SWEEP)
    assert (tally.skipped, tally.finished, tally.failed) == (runs, 12 - runs, 0)
    assert rows_of(folder) == rows_of(stored / "0.1.0" / "finished")


def test_newer_files_are_refused(stored):
    shop, result, checkpoint = gp.read("ta021"), stored / "new.json", stored / "new.npz"
    result.write_text(json.dumps(load(stored / "result-1.json") | {"format": RESULT_FORMAT + 1}))
    np.savez(checkpoint, header=np.array(json.dumps({"format": CHECKPOINT_FORMAT + 1})))
    for file in {"initial": result}, {"checkpoint": checkpoint}:
        with pytest.raises(gp.InputError, match="needs a newer"):
            gp.solve(shop, generations=1, **file)
