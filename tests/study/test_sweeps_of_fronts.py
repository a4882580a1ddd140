"""A sweep with several objectives, and its report."""

import csv

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.study.hypervolume import Scale, attained

from helpers import ROOT, random_times

BOTH = "makespan", "flowtime"
SHOPS = [gp.Instance(random_times(seed, 12, 4), f"shop{seed}") for seed in (1, 2, 3)]


def two_orders(shop, seed, budget):
    return [list(range(shop.jobs)), np.argsort(shop.times.sum(axis=1))]


@pytest.fixture
def folder(tmp_path):
    algorithms = ["ga-pseoa-plus", f"{ROOT / 'examples' / 'nsga2.py'}:Nsga2", two_orders]
    run = {"objective": BOTH, "seeds": "1-2", "generations": 2, "threads": 1}
    assert gp.sweep(SHOPS, out=tmp_path / "s", algorithms=algorithms, **run).finished == 18
    return tmp_path / "s"


def test_hypervolume_and_attainment_of_fronts_that_can_be_worked_out_by_hand():
    fronts = [np.array([[10.0, 300], [30, 100]]), np.array([[20.0, 200]]), np.array([[30.0, 300]])]
    volumes = list(map(Scale.of(fronts).hypervolume, fronts))
    assert volumes == pytest.approx([0.2 * 1.2 + 0.2, 0.7**2, 0.2**2])
    best, median, worst = (sorted(level.tolist()) for level in attained(fronts))
    assert best == [[10, 300], [20, 200], [30, 100]]
    assert (median, worst) == ([[20, 300], [30, 200]], [[30, 300]])


@pytest.mark.usefixtures("blank_figures")
def test_runs_are_those_of_solve_and_the_report_ranks_them_by_hypervolume(folder):
    runs = [run for run in gp.load_runs(folder) if run["instance"] == "shop1"]
    alone = gp.solve(SHOPS[0], objective=BOTH, generations=2, seed=1)
    assert runs[0]["front"] == [{"values": [*p.values], "order": p.order} for p in alone.front]
    page = gp.report(folder).read_text()
    assert "attainment-12x4" in page and "Friedman" in page and "time-to-target" not in page
    with (folder / "ranking.csv").open() as file:
        assert [row["algorithm"] for row in csv.DictReader(file)][::2] == [
            "ga-pseoa-plus",
            "two_orders",
        ]
    fronts = [np.array([point["values"] for point in run["front"]], float) for run in runs]
    with (folder / "by-instance.csv").open() as file:
        mean = float(next(csv.DictReader(file))["mean"])
    assert mean == pytest.approx(np.mean([Scale.of(fronts).hypervolume(f) for f in fronts[:2]]))


def test_a_file_of_results_has_a_row_for_each_point(folder, tmp_path):
    rows = "instance,makespan,flow time\nshop1,9000,90000\nshop1,8000,95000\nshop1,9001,90000\n"
    (path := tmp_path / "theirs.csv").write_text(rows)
    assert gp.add_results(folder, path) == (0, 1, 0)
    (run,) = (run for run in gp.load_runs(folder) if run["algorithm"] == "theirs")
    assert run["front"] == [{"values": [8000, 95000]}, {"values": [9000, 90000]}]
    assert run["value"] == 8000
    path.write_text(rows.replace("95000", "5"))
    with pytest.raises(gp.InputError, match="line 3: no order of shop1 has flow time 5"):
        gp.add_results(folder, path, algorithm="other")
