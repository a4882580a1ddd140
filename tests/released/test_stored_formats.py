"""What a release stored opens whole. The fixtures were written by the release of each format."""

import json
import shutil
from itertools import count

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.solving.checkpoint import CHECKPOINT_FORMAT
from gpu_gapseoa.solving.clock import Clock
from gpu_gapseoa.solving.description import RESULT_FORMAT
from gpu_gapseoa.study.schema import STORE_FORMAT
from gpu_gapseoa.study.store import open_store

from helpers import ROOT, rows_of
from released import cases

# The catalog may learn of a better value.
FROM_THE_CATALOG = "best_known", "gap", "beats_best_known"
DROPPED = {"migration", "oxygen", "partial_oxygen"}
# The format of the checkpoints and the stores that each wrote.
RELEASES = {"0.1.0": 1, "0.2.0": 2}


@pytest.fixture
def stored(tmp_path):
    """A copy, because opening a file may migrate it."""
    return shutil.copytree(ROOT / "tests" / "fixtures", tmp_path / "fixtures")


def load(path):
    return json.loads(path.read_text())


def assert_keeps(new, old, apart_from=()):
    assert old.keys() <= new.keys()
    kept = old.keys() - {*FROM_THE_CATALOG, *apart_from, "params"}
    assert {name: new[name] for name in kept} == {name: old[name] for name in kept}
    lost = {name for name, value in old["params"].items() if new["params"].get(name) != value}
    assert lost <= (DROPPED if old["algorithm"] == "ga-pseoa-plus" else set())


def test_each_format_has_its_files():
    for release, version in RELEASES.items():
        folder = ROOT / "tests" / "fixtures" / release
        with np.load(folder / "ga.npz") as saved:
            assert json.loads(saved["header"].item())["format"] == version
        stored = (folder / "finished" / "sweep.sqlite").read_bytes()
        assert int.from_bytes(stored[60:64]) == version  # SQLite's user_version
    for version in range(3, CHECKPOINT_FORMAT + 1):
        with np.load(ROOT / "tests/fixtures" / f"checkpoint-{version}.npz") as saved:
            assert json.loads(saved["header"].item())["format"] == version
    for release, version in ("0.3.0", 3), ("0.4.0", 4), ("0.5.0", STORE_FORMAT):
        stored = (ROOT / "tests/fixtures" / release / "finished/sweep.sqlite").read_bytes()
        assert int.from_bytes(stored[60:64]) == version


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.slow
def test_the_files_of_a_line(stored):
    folder, line = stored / "0.4.0", cases.line()
    for name, shop in ("line", line), ("stages", line.changed(down=None)):
        then, run = load(folder / f"{name}.json"), {"checkpoint": folder / f"{name}.npz"}
        now = gp.solve(shop, generations=cases.CONTINUED_TO, **run).to_dict()
        assert_keeps(now, then, apart_from=("seconds", "backend", "hardware", "version"))
        assert gp.solve(shop, generations=0, initial=folder / f"{name}.json").value == then["value"]
    runs = load(folder / "finished.json")
    for now, then in zip(gp.load_runs(folder / "finished"), runs, strict=True):
        assert_keeps(now, then)
    with open_store(folder / "finished") as store:
        assert store.instances()[0].line_fields() == line.line_fields()
    assert "stages" in gp.report(folder / "finished").read_text("utf-8")


@pytest.mark.parametrize("version", range(1, RESULT_FORMAT + 1))
def test_result(stored, version, gapseoa):
    path = stored / f"result-{version}.json"
    fields = gapseoa("solve", "ta021", "--initial", path, "--generations", 0, "--json").json
    assert (fields["order"], fields["makespan"]) == (load(path)["order"], 2317)
    assert load(path).keys() <= fields.keys()


def test_checkpoint(stored, gapseoa):
    """It was saved in the middle of a beam's pass, by the run of result-1.json."""
    command = "solve", "ta021", "--checkpoint", stored / "checkpoint-1.npz", "--json"
    then = load(stored / "result-1.json")
    now = gapseoa(*command, "--generations", 3).json
    assert_keeps(now, then, apart_from=("format", "seconds", "backend", "hardware", "version"))
    later = gapseoa(*command, "--generations", 200).json
    assert later["history"][:3] == then["history"]
    assert later["makespan"] < then["makespan"]


@pytest.mark.usefixtures("blank_figures")
def test_sweep(stored):
    folder = stored / "sweep-1"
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
@pytest.mark.parametrize("release", RELEASES)
def test_checkpoint_of_each_algorithm(stored, release, algorithm):
    """It holds the result that was written beside it. The same version goes on as it would have."""
    folder, shop = stored / release, gp.read("ta052")
    run = {"algorithm": algorithm, "checkpoint": folder / f"{algorithm}.npz"}
    then = load(folder / f"{algorithm}.json")
    now = gp.solve(shop, generations=cases.SAVED_AT, **run).to_dict()
    assert_keeps(now, then, apart_from=("format", "seconds", "backend", "hardware", "version"))
    later = gp.solve(shop, generations=cases.CONTINUED_TO, **run)
    assert later.to_dict()["history"][: len(then["history"])] == then["history"]
    if release >= cases.FIRST_RELEASE_OF_VERSION[ALGORITHMS[algorithm].VERSION]:
        assert " ".join(map(str, later.order)) == load(folder / "continued.json")[algorithm]


@pytest.mark.parametrize("limit", [{"generations": 200}, {"time_limit": 4}], ids=str)
def test_the_penguins_of_an_older_default_go_on(stored, monkeypatch, caplog, limit):
    path, seen, select = stored / "0.1.0" / "ga-pseoa-plus.npz", [], CpuColony.select
    with np.load(path) as saved:
        penguins, best = saved["penguins_orders"], saved["best_makespans"].item()

    def spy(colony, parents, population, tournament):
        seen.append(population.orders.copy())
        select(colony, parents, population, tournament)

    monkeypatch.setattr(CpuColony, "select", spy)
    ticks = count(1000)
    monkeypatch.setattr(Clock, "seconds", lambda self: next(ticks) / 1000)
    result = gp.solve(gp.read("ta052"), checkpoint=path, backend="cpu", **limit)
    assert np.array_equal(seen[0], penguins)
    assert result.makespan < best
    assert "from an older ga-pseoa-plus" in caplog.text


@pytest.mark.parametrize(
    ("release", "name", "skipped"),
    [
        ("0.1.0", "finished", 8),
        ("0.1.0", "half-finished", 2),
        ("0.2.0", "finished", 8),
        ("0.2.0", "half-finished", 2),
    ],
)
@pytest.mark.usefixtures("blank_figures")
def test_sweep_is_read_reported_and_finished(stored, release, name, skipped):
    folder = stored / release / name
    untouched = (folder / "sweep.sqlite").read_bytes()
    for now, then in zip(gp.load_runs(folder), load(folder.with_suffix(".json")), strict=True):
        assert_keeps(now, then)
    assert "ta011" in gp.report(folder).read_text("utf-8")
    assert (folder / "sweep.sqlite").read_bytes() == untouched
    before = rows_of(folder)
    tally = gp.sweep(out=folder, **cases.SWEEP)
    assert (tally.skipped, tally.finished, tally.failed) == (skipped, 12 - skipped, 0)
    added = [row for row in rows_of(folder) if row not in before]
    assert len(added) == tally.finished == len(rows_of(folder)) - len(before)
    # Whatever its variant is called, a new run is the one that a new store would get.
    gp.sweep(out=stored / "new", **cases.SWEEP)
    fresh = [row[:2] + row[3:] for row in rows_of(stored / "new")]
    assert all(row[:2] + row[3:] in fresh for row in added)
    assert gp.sweep(out=folder, **cases.SWEEP).skipped == 12


@pytest.mark.usefixtures("blank_figures")
def test_files_of_another_objective(stored):
    folder, (shop, objective) = stored / "0.3.0", cases.other_problems()["due dates"]
    answers = load(folder / "answers.json")
    for algorithm in "ga-pseoa-plus", "iterated-greedy":
        run = {"algorithm": algorithm, "objective": objective}
        run["checkpoint"] = folder / f"{algorithm}.npz"
        now = gp.solve(shop, generations=cases.SAVED_AT, **run).to_dict()
        apart = "seconds", "backend", "hardware", "version"
        assert_keeps(now, load(folder / f"{algorithm}.json"), apart_from=apart)
        later = gp.solve(shop, generations=cases.GENERATIONS, **run)
        assert later.value <= now["value"]
    assert later.order == answers["iterated-greedy, due dates"]
    runs = gp.load_runs(folder / "finished")
    for now, then in zip(runs, load(folder / "finished.json"), strict=True):
        assert_keeps(now, then)
    assert "peer (unchecked)" in gp.report(folder / "finished").read_text("utf-8")
    run = cases.SWEEP | {"instances": shop, "algorithms": ["iterated-greedy", cases.in_file_order]}
    assert gp.sweep(out=folder / "finished", objective=objective, **run).skipped == 4


def test_a_checkpoint_whose_state_is_older_than_its_record(stored):
    """Ctrl-C came in generation 21 of `ga`, and the last save had been in generation 0."""
    run = {"algorithm": "ga", "seed": 1, "generations": 40}
    resumed = gp.solve(gp.read("ta021"), checkpoint=stored / "checkpoint-3.npz", **run)
    assert resumed.order == gp.solve(gp.read("ta021"), **run).order


@pytest.mark.parametrize("file", ["0.4.0/hours.npz", "checkpoint-4.npz"])
def test_a_checkpoint_of_minutes_written_as_hours(stored, file, caplog):
    """Release 0.4.0 rounded them, and stored a late job as its value and as its bound."""
    run = {"objective": "late-jobs", "generations": 9, **cases.CHECKPOINTED}
    resumed = gp.solve(cases.in_hours(), checkpoint=stored / file, **run)
    assert resumed.lower_bound <= resumed.value == gp.solve(cases.in_hours(), **run).value == 0
    assert ("only its best order goes on" in caplog.text) == (file != "checkpoint-4.npz")


def test_a_store_forgets_the_parameters_that_had_no_effect(stored):
    params = [run["params"] for run in gp.load_runs(stored / "0.4.0" / "finished")]
    assert [one for one in params if "dives" in one and not DROPPED & one.keys()]
    first = [run["params"] for run in gp.load_runs(stored / "0.1.0" / "finished")]
    assert [one for one in first if one.keys() >= DROPPED]


@pytest.mark.parametrize("name", ["blocking-beam", "no-wait", "rounded"])
@pytest.mark.slow
def test_checkpoints_under_other_rules(stored, name, caplog):
    then, problems = load(stored / "0.3.0" / f"{name}.json"), cases.other_problems()
    shops = {"blocking-beam": problems["blocking, setups"][0], "no-wait": problems["no-wait"][0]}
    shop = shops.get(name, cases.rounded_shop())
    run = {"algorithm": then["algorithm"], "objective": then["objective"]}
    now, later = (
        gp.solve(shop, generations=count, checkpoint=stored / "0.3.0" / f"{name}.npz", **run)
        for count in (cases.SAVED_AT, 30)
    )
    apart = "seconds", "backend", "hardware", "version"
    if name == "rounded":  # Its weights are thirds, which that release did not count exactly.
        apart += "value", "lower_bound", "history"
        assert (now.value, now.lower_bound) == (round(3 * then["value"]) / 3, 625_453)
        assert now.history == [(0, then["history"][0]["seconds"], now.value)]
    assert_keeps(now.to_dict(), then, apart_from=apart)
    assert later.value < now.value if name == "rounded" else later.value <= now.value
    assert ("only its best order goes on" in caplog.text) == (name == "rounded")


@pytest.mark.usefixtures("blank_figures")
def test_two_versions_of_an_algorithm_never_share_a_name(stored, caplog):
    folder = stored / "0.1.0" / "half-finished"
    gp.sweep(out=folder, **cases.SWEEP)
    names = {(r["algorithm"], r["variant"], r["algorithm_version"]) for r in gp.load_runs(folder)}
    plus = {("ga-pseoa-plus", "", 1), ("ga-pseoa-plus", "version=6", 6)}
    assert names == plus | {("ga", "", 1), ("beam", "", 1)}
    assert "has runs of version 1 of ga-pseoa-plus" in caplog.text
    page = gp.report(folder).read_text("utf-8")
    assert "“ga-pseoa-plus” is version 1 of ga-pseoa-plus, from gpu-gapseoa 0.1.0." in page
    assert "“ga-pseoa-plus version=6” is version 6 of ga-pseoa-plus" in page


def test_newer_files_are_refused(stored):
    shop, result, checkpoint = gp.read("ta021"), stored / "new.json", stored / "new.npz"
    result.write_text(json.dumps(load(stored / "result-1.json") | {"format": RESULT_FORMAT + 1}))
    np.savez(checkpoint, header=np.array(json.dumps({"format": CHECKPOINT_FORMAT + 1})))
    for file in {"initial": result}, {"checkpoint": checkpoint}:
        with pytest.raises(gp.InputError, match="needs a newer"):
            gp.solve(shop, generations=1, **file)


def test_a_users_class_of_release_0_4_goes_on_from_its_list_of_attributes(tmp_path):
    shutil.copy(ROOT / "tests" / "fixtures" / "0.4.0" / "listed.npz", file := tmp_path / "run.npz")
    listed = f"{ROOT / 'tests' / 'released' / 'listed.py'}:Listed"
    result = gp.solve(gp.read("ta021"), algorithm=listed, generations=9, checkpoint=file)
    assert (result.value, result.final.log) == (2681, [1, 2, *range(1, 10)])
    # That release's stores know the class by this.
    assert result.users.digests()["code"] == "247653d26bc88a42"


def test_a_store_of_fronts(stored):
    folder = stored / "0.5.0"
    runs = [*gp.load_runs(folder / "finished")]
    assert json.loads(json.dumps(runs)) == load(folder / "finished.json")
    shop = gp.read("ta001", factories=2)
    for point in runs[0]["front"]:
        solution = gp.Solution(point["order"], factories=point["assigned_factories"])
        assert list(gp.Schedule(shop, solution, "makespan,flowtime").values) == point["values"]
