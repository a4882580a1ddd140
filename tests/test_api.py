"""The Python interface, as docs/api.md shows it."""

import copy
import dataclasses
import logging
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import gpu_gapseoa as gp

from helpers import PAPER_TABLE_1, needed

pd = needed("pandas")

ERRORS = {
    "GapseoaError": [Exception],
    "InputError": [gp.GapseoaError, ValueError],
    "BackendError": [gp.GapseoaError, RuntimeError],
    "StoreError": [gp.GapseoaError],
    "Interrupted": [KeyboardInterrupt],
}
BEAM = {"beam_effort": 0.5, "beam_megabytes": 9}
PENGUIN = {"population": 9, "oxygen": 3, "groups": 2, "migration_interval": 2}
GENETIC = {"population": 9, "crossover_rate": 0.5, "mutation_rate": 0.5}
DIVES = {"dives": 2, "window": 9, "removed": 2}
PARAMETERS = {
    "ga-pseoa-plus": {"population": 9, "temperature": 0.2, **DIVES, **BEAM},
    "ga-pseoa": {**PENGUIN, **GENETIC, "two_opt_tries": 2},
    "ga": {**GENETIC, "tournament": 3},
    "pseoa": PENGUIN,
    "neh": {},
    "beam": BEAM,
}


def test_errors():
    for name, bases in ERRORS.items():
        assert all(issubclass(getattr(gp, name), base) for base in bases)


def test_instance_and_schedule():
    shop = gp.Instance(PAPER_TABLE_1, "line", job_names="ABCD", machine_names=["x", "y", "z"])
    assert (shop.name, shop.jobs, shop.machines, shop.best_known) == ("line", 4, 3, None)
    assert (shop.job_names, shop.machine_names) == (tuple("ABCD"), tuple("xyz"))
    assert shop.times.tolist() == PAPER_TABLE_1
    schedule = gp.Schedule(instance=shop, order=[1, 0, 3, 2])
    assert (schedule.instance, schedule.order, schedule.makespan) == (shop, [1, 0, 3, 2], 21)
    assert (schedule.end - schedule.start).tolist() == PAPER_TABLE_1
    assert schedule.critical_path()[::5] == [(1, 0), (2, 2)]
    orders = np.array([[1, 0, 3, 2], [0, 1, 2, 3]])
    assert gp.makespans(shop, orders, "cpu", 1).tolist() == [21, 24]


def test_a_data_frame_is_read_and_not_taken_for_a_matrix():
    frame = pd.DataFrame({"job": [7, 9], "cut": [1, 2], "weld": [3, 4], "due": [9, 9]})
    for shop in gp.Instance(frame), gp.read(frame):
        assert (shop.times.tolist(), shop.job_names) == ([[1, 3], [2, 4]], ("7", "9"))


def test_a_data_frame_keeps_all_that_read_finds_unless_an_argument_replaces_it():
    frame = pd.DataFrame(
        {"job": ["A", "B"], "cut": [1, 2], "earliest start": [9, 0], "due": [3, 4]}
    )
    shop = gp.Instance(frame, "mine", due=[5, 6], constraint="blocking")
    assert (shop.release.tolist(), gp.read(frame).release.tolist()) == ([9, 0], [9, 0])
    assert (shop.name, shop.due.tolist(), shop.constraint) == ("mine", [5, 6], "blocking")
    with pytest.raises(AttributeError, match="cannot be changed"):
        shop.due = [1, 2]


def test_a_data_frame_is_read_under_the_calendar_and_the_zeros_that_come_with_it():
    due = pd.to_datetime(["2027-01-04 07:00", "2027-01-04 09:00"])
    frame = pd.DataFrame(
        {"job": ["A", "B"], "cut": ["1 h", "2 h"], "weld": [None, "1 h"], "due": due}
    )
    shop = gp.Instance(frame, calendar=gp.Calendar("2027-01-04 06:00", "min"), zeros="skip")
    assert (shop.times.tolist(), shop.due.tolist()) == ([[60, 0], [120, 60]], [60, 180])


def test_no_copy_of_a_shop_can_drift_from_its_ticks():
    shop = gp.Instance([[1, 2], [3, 4]], quantities=[10, 1])
    with pytest.raises(ValueError, match="read-only"):
        copy.deepcopy(shop).times[0, 0] = 0
    with pytest.raises(TypeError):
        dataclasses.replace(shop, name="other")
    assert shop.changed(name="other").times.tolist() == [[10, 20], [3, 4]]


def test_a_solution_is_a_plain_value_that_goes_wherever_an_order_does(tmp_path):
    shop = gp.Instance(gp.read("ta114").times[:30, :6], parallel=[3] * 6)
    result = gp.solve(shop, generations=8, seed=3)
    solution = gp.Solution(list(result.order), [list(one) for one in result.solution.later_stages])
    assert (solution, type(result.order), len(solution.later_stages)) == (result.solution, list, 5)
    bare = gp.Schedule(shop, result.order).value
    assert gp.Schedule(shop, solution).value == result.value < bare
    assert gp.evaluate(shop, [solution, result.order]).tolist() == [result.value, bare]
    again = gp.solve(shop, algorithm="ga", generations=0, initial=solution)
    assert (again.value, again.initial) == (result.value, result.order)
    assert gp.solve(shop, **again.replay).value == result.value
    gp.sweep(shop, out=tmp_path, generations=8, seeds=3, threads=1)
    (run,) = gp.load_runs(tmp_path)
    assert gp.Solution(run["order"], run["later_stages"]) == solution


def test_read(tmp_path, caplog):
    path = tmp_path / "shop.csv"
    path.write_bytes("job;пила;b;c\nA;1,250;2;3\nB;4;5;6\n".encode("cp1251"))
    options = {"rows": "jobs", "layout": "matrix", "header": True, "machines": ["c", "пила"]}
    with caplog.at_level(logging.INFO, "gpu_gapseoa"):
        shop = gp.read(path, data_dir=tmp_path, decimal="comma", encoding="cp1251", **options)
    assert shop.times.tolist() == [[3, 1.25], [6, 4]]
    assert "2 jobs, 2 machines" in caplog.text


@pytest.mark.parametrize("algorithm", PARAMETERS)
def test_every_parameter_is_accepted_and_reported(algorithm):
    params = PARAMETERS[algorithm]
    result = gp.solve(gp.read("ta021"), algorithm=algorithm, params=params, generations=2)
    assert params.items() <= result.params.items()


def test_solve_and_its_result(tmp_path):
    shop, seen, start = gp.read("ta021"), [], list(range(20))
    limits = {"time_limit": 99, "generations": 3, "stagnation": 9, "target": 1}
    result = gp.solve(
        shop,
        population=8,
        seed=5,
        initial=start,
        backend="cpu",
        threads=1,
        device=None,
        callback=seen.append,
        checkpoint=tmp_path / "run.npz",
        **limits,
    )
    assert isinstance(result, gp.Result)
    assert (result.instance, result.schedule.order) == (shop, result.order)
    assert result.lower_bound < result.best_known == 2297 <= result.makespan
    assert result.gap == pytest.approx(100 * (result.makespan / 2297 - 1))
    assert (result.algorithm, result.seed, result.initial) == ("ga-pseoa-plus", 5, start)
    assert (result.generations, result.stopped_by, result.optimal) == (3, "generations", False)
    assert (result.backend, result.params["population"]) == ("cpu", 8)
    assert "vectors" in result.hardware
    assert result.history[-1].makespan == seen[-1].makespan == seen[-1].value == result.value
    assert result.history[-1].seconds <= result.seconds
    assert result.to_dict()["order"] == [job + 1 for job in result.order]
    assert gp.solve(shop, **result.replay).order == result.order

    gp.write(result, tmp_path / "result.json")
    for initial in result, result.schedule, tmp_path / "result.json", str(tmp_path / "result.json"):
        assert gp.solve(shop, algorithm="ga", generations=0, initial=initial).order == result.order


def test_files_and_pictures(tmp_path):
    result = gp.solve(gp.Instance(PAPER_TABLE_1), generations=1)
    for source in result, result.schedule:
        for name, read in (
            ("a.csv", pd.read_csv),
            ("a.xlsx", partial(pd.read_excel, engine="openpyxl")),
        ):
            gp.write(source, tmp_path / name)
            table = read(tmp_path / name)
            assert list(table)[:4] == ["job", "machine", "start", "end"]
            assert (len(table), table["end"].max()) == (12, result.makespan)
        ax = Figure().add_subplot()
        assert gp.plot_gantt(source, ax=ax) is ax
    ax = Figure().add_subplot()
    assert gp.plot_convergence(result, ax=ax) is ax


@pytest.mark.usefixtures("blank_figures")
def test_sweep(tmp_path):
    seen = []
    tally = gp.sweep(
        ["ta021", gp.read("ta022")],
        out=tmp_path,
        algorithms=["ga", "pseoa"],
        seeds=[1, 2],
        ms_per_operation=99,
        generations=2,
        stagnation=9,
        target=1,
        population=6,
        params={"oxygen": [1, 2]},
        backend="cpu",
        threads=1,
        data_dir=tmp_path,
        callback=seen.append,
    )
    assert (tally.total, tally.skipped, tally.finished, tally.failed) == (12, 0, 12, 0)
    assert seen[-1].finished == 12
    assert {run["variant"] for run in gp.load_runs(tmp_path)} == {"", "oxygen=1", "oxygen=2"}
    assert gp.report(tmp_path, control="ga") == tmp_path / "report.html"
    tables = "by-class", "by-instance", "dunnett", "friedman", "wilcoxon"
    assert all((tmp_path / f"{t}.{kind}").exists() for t in tables for kind in ("csv", "md", "tex"))
