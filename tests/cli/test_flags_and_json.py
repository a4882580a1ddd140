"""Each command's flags, and the fields of its JSON."""

import json
from numbers import Real

import pytest

import gpu_gapseoa as gp

SCHEDULE = {
    **dict.fromkeys(["format", "jobs", "machines", "best_known"], int),
    **dict.fromkeys(["instance", "digest"], str),
    **dict.fromkeys(["order", "order_names"], list),
    "makespan": Real,
}
RESULT = {
    **SCHEDULE,
    **dict.fromkeys(["gap", "lower_bound", "seconds"], Real),
    **dict.fromkeys(["beats_best_known", "optimal"], bool),
    **dict.fromkeys(["algorithm", "stopped_by", "backend", "hardware", "version"], str),
    **dict.fromkeys(["seed", "generations"], int),
    **dict.fromkeys(["initial", "history"], list),
    "params": dict,
}
ORDER = ",".join(map(str, range(20, 0, -1)))
LIMITS = (
    "--generations 2 --stagnation 9 --target 1 --population 6 --backend cpu --threads 1".split()
)


def assert_has(fields, types):
    assert [name for name, kind in types.items() if not isinstance(fields[name], kind)] == []


@pytest.fixture
def reading(tmp_path, monkeypatch):
    """A file that needs the reader's flags, and those flags."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_bytes("job;пила;b;c\nA;1,250;2;3\nB;4;5;6\n".encode("cp1251"))
    flags = "--rows jobs --layout matrix --header --machines c,пила --decimal comma"
    return "shop.csv", *flags.split(), "--encoding", "cp1251", "--data-dir", ".", "--json"


def test_version(gapseoa):
    assert gapseoa("--version").out == f"{gp.__version__}\n"


def test_solve(gapseoa, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = "--out a.json --out a.csv --gantt g.svg --convergence c.png --checkpoint k.npz".split()
    search = "--algorithm ga --time-limit 99 --param tournament=3 --seed 4 --initial".split()
    fields = gapseoa("solve", "ta021", *search, ORDER, *LIMITS, *files, "--json").json
    assert_has(fields, RESULT)
    assert_has(fields["history"][0], {"generation": int, "seconds": Real, "makespan": Real})
    assert (fields["algorithm"], fields["seed"], fields["generations"]) == ("ga", 4, 2)
    assert (fields["params"]["tournament"], fields["params"]["population"]) == (3, 6)
    assert (fields["digest"], fields["initial"][0]) == ("9a99614edd16a3f2", 20)
    assert json.loads((tmp_path / "a.json").read_text()) == fields
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(files[1::2])


def test_evaluate(gapseoa, tmp_path):
    files = "--out", tmp_path / "a.xlsx", "--gantt", tmp_path / "g.pdf"
    fields = gapseoa("evaluate", "ta021", "--order", ORDER, *files, "--json").json
    assert_has(fields, SCHEDULE)
    assert fields["makespan"] == gp.Schedule(gp.read("ta021"), range(19, -1, -1)).makespan
    assert len(list(tmp_path.iterdir())) == 2


def test_every_command_takes_the_readers_flags(gapseoa, reading):
    assert gapseoa("evaluate", *reading).json["makespan"] == 13
    assert gapseoa("solve", *reading, "--generations", 1).json["makespan"] == 11.25
    gapseoa("sweep", *reading, "--seeds", 1, *LIMITS, "--out", "s")
    assert [run["makespan"] for run in gp.load_runs("s")] == [11.25]


@pytest.mark.usefixtures("blank_figures")
def test_sweep_and_report(gapseoa, tmp_path):
    (tmp_path / "s.toml").write_text('instances = ["ta021", "ta022"]\nout = "s"')
    grid = "--algorithms ga,pseoa --seeds 1-2 --param oxygen=1,2 --ms-per-operation 99".split()
    fields = gapseoa("sweep", "--config", tmp_path / "s.toml", *grid, *LIMITS, "--json").json
    tally = {"total": 12, "skipped": 0, "finished": 12, "failed": 0, "out": str(tmp_path / "s")}
    assert tally.items() <= fields.items()
    assert gapseoa("report", tmp_path / "s", "--control", "ga").out.endswith("report.html\n")
    assert gapseoa("report", tmp_path / "s", "--csv").out.startswith(
        "instance,algorithm,seed,makespan,variant,jobs,machines,best_known,gap,lower_bound,optimal,"
        "generations,best_generation,seconds,seconds_to_best,stopped_by,backend,order"
    )


def test_instances(gapseoa):
    (entry,) = gapseoa("instances", "ta001", "--json").json["instances"]
    sizes = {"jobs": 20, "machines": 5, "best_known": 1278, "lower_bound": 1278}
    assert {"name": "ta001", **sizes, "proven_optimal": True}.items() <= entry.items()
    assert_has(entry, {"checked": bool, "source": str})


def test_fetch(gapseoa, data_dir, tmp_path, monkeypatch):
    monkeypatch.setenv("GAPSEOA_CACHE", str(tmp_path))
    fields = gapseoa("fetch", "orlib", data_dir / "orlib" / "flowshop1.txt", "--json").json
    assert fields["instances"] == 31
    assert fields["folder"].startswith(str(tmp_path))


def test_doctor(gapseoa):
    fields = gapseoa("doctor", "--json").json
    assert_has(fields, {"versions": dict, "cpu": dict, "devices": list})
    assert_has(fields["cpu"], {"name": str, "vector_bits": int, "threads": int})
    assert {"gpu-gapseoa", "python", "system", "numpy", "numba"} <= fields["versions"].keys()
