"""A user's function and another solver's results stand beside ours, and are checked."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.study.reporting.findings import Findings
from gpu_gapseoa.study.store import open_store

SCRIPT = """
import numpy as np
TRIES = 3
def helper(shop, seed):
    return np.random.default_rng(seed).permutation(shop.jobs)
def mine(shop, seed, budget):
    print("working")
    return helper(shop, seed + TRIES)
"""
NEH = "3 17 9 8 15 14 11 16 13 19 6 4 5 18 1 2 10 7 20 12"  # 1286 on ta001
FROM_0 = [int(job) - 1 for job in NEH.split()]


def test_a_function_gets_the_shop_the_seed_and_the_budget(tmp_path):
    seen = []

    def shuffled(shop, seed, budget):
        seen.append((shop.name, seed, budget.time_limit, budget.objective))
        return np.random.default_rng(seed).permutation(shop.jobs)

    run = {"objective": "flowtime", "ms_per_operation": 5, "threads": 1, "out": tmp_path}
    gp.sweep("ta001", algorithms={"mine": shuffled}, seeds=[4, 9], **run)
    assert seen == [("ta001", 4, 0.5, "flowtime"), ("ta001", 9, 0.5, "flowtime")]
    for row in gp.load_runs(tmp_path):
        schedule = gp.Schedule(gp.read("ta001"), row["order"], "flowtime")
        assert (row["algorithm"], row["value"], row["checked"]) == ("mine", schedule.value, True)


def test_a_script_runs_in_workers_and_its_versions_never_mix(tmp_path, gapseoa):
    def sweep(text, threads=1):
        (tmp_path / "own.py").write_text(text)
        (tmp_path / "s.toml").write_text('algorithms = ["own.py:mine"]\nout = "s"\nseeds = "1-2"')
        return gapseoa(
            "sweep", "ta001", "--config", tmp_path / "s.toml", "--threads", threads, "--json"
        )

    assert sweep(SCRIPT.replace("TRIES)", "1 // 0)")).code == 1
    assert sweep(SCRIPT, threads=2).json["finished"] == 2
    order = np.random.default_rng(4).permutation(20).tolist()
    assert next(gp.load_runs(tmp_path / "s"))["order"] == order
    assert sweep(f"# A comment.\n{SCRIPT}\nunrelated = 1").json["skipped"] == 2
    for old, new in ("TRIES = 3", "TRIES = 40"), ("rng(seed)", "rng(2 * seed)"):
        assert "made by other code" in sweep(SCRIPT.replace(old, new)).err


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda shop, seed, budget: [0] * 20, "repeats job 0"),
        (lambda shop, seed, budget: range(1, 21), "holds job 20; jobs count 0 to 19"),
        (lambda shop, seed, budget: None, "must be a sequence"),
        (lambda shop, seed, budget: {}["x"], "KeyError: 'x' (test_others_algorithms.py, line"),
        (lambda shop, seed, budget: shop.times.fill(0), "read-only"),
    ],
)
def test_a_wrong_answer_is_a_failed_run(tmp_path, function, message):
    tally = gp.sweep("ta001", algorithms=[{"x": function}, "neh"], seeds=1, threads=1, out=tmp_path)
    with open_store(tmp_path) as store:
        assert (tally.finished, message in store.failures()[0][-1]) == (1, True)


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        (lambda shop, seed, budget: [], "a name"),
        ({"x": lambda shop: []}, r"function of \(shop, seed, budget\)"),
        ({"neh": lambda shop, seed, budget: []}, "neh is taken"),
        ("own.py:mien", "Did you mean mine"),
        ("nowhere.py:mine", "Cannot read"),
        ("broken.py:mine", "Cannot load broken.py: SyntaxError"),
    ],
)
def test_an_unusable_algorithm_is_refused_at_once(tmp_path, monkeypatch, algorithms, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(SCRIPT)
    (tmp_path / "broken.py").write_text("def mine(")
    with pytest.raises(gp.InputError, match=message):
        gp.sweep("ta001", algorithms=algorithms, out="s")
    assert not (tmp_path / "s").exists()


@pytest.fixture
def add(tmp_path):
    gp.sweep("ta001-ta002", algorithms="neh", seeds="1-2", threads=1, out=tmp_path)

    def add(text, encoding="utf-8", **options):
        (tmp_path / "peer.csv").write_text(text, encoding)
        return gp.add_results(tmp_path, tmp_path / "peer.csv", **options)

    return add


@pytest.mark.parametrize(
    "text",
    [
        f"instance,makespan,order\nta001,1286,{NEH}\n",
        f"Instance;Cmax;Time (s);Sequence\r\nTai001;1286,0;0,5;{NEH.replace(' ', '-')}\r\n;;;\r\n",
        f'\nproblem,permutation,\nta1,"{FROM_0}",\n',
        f"sep=;\nResults of the peer\n\ninstance;order\nta001;{NEH}\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_order_is_evaluated(add, tmp_path, text, encoding):
    assert add(text, encoding) == (1, 0, 0)
    assert add(text) == (0, 0, 1)
    (run,) = (run for run in gp.load_runs(tmp_path) if run["algorithm"] == "peer")
    assert (run["order"], run["makespan"], run["checked"]) == (FROM_0, 1286, True)


def test_results_without_orders_are_marked_and_paired(add, tmp_path, caplog):
    rows = "ta001,1290,neh\nta001,1300,neh\nta002,1400,neh\nta120,27000,neh\n"
    assert add("instance,value,solver\n" + rows) == (0, 3, 1)
    assert "the sweep lacks them: ta120" in caplog.text
    findings = Findings(tmp_path)
    assert findings.names == ["neh", "peer: neh (unchecked)"]
    assert findings.paired[1].tolist() == [[1286, 1295], [1365, 1400]]
    assert gp.sweep("ta001", algorithms="neh", seeds="1-3", threads=1, out=tmp_path).finished == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"ta001,1278,1,{NEH}", "line 3: on ta001 this order has makespan 1286, not 1278"),
        (f"ta001,,1,{NEH[2:]}", "line 3: its order has 19 jobs"),
        ("ta001,1277,1,", "line 3: no order of ta001 has makespan 1277, below 1278"),
        ("ta001,n/a,1,", "'n/a', which is no plain number"),
        ("ta001,,1,", "neither a value nor an order"),
        ("ta002,1400,1,", "seed 1 twice"),
        ("ta001,1286,1,1,2,3", "quote any order"),
    ],
)
def test_a_wrong_row_adds_nothing(add, tmp_path, rows, message):
    with pytest.raises(gp.InputError, match=message):
        add(f"instance,makespan,seed,order\nta002,1400,1,\n{rows}\n")
    assert len(list(gp.load_runs(tmp_path))) == 4


def test_cells_as_r_and_pandas_write_them(add, tmp_path):
    assert add("instance,makespan,seed,seconds,order\nta001,1300.0,7.0,NA,NaN\n") == (0, 1, 0)
    (run,) = (run for run in gp.load_runs(tmp_path) if run["algorithm"] == "peer")
    assert (run["value"], run["seed"], run["seconds"], run["order"]) == (1300, 7, None, None)


def test_other_files_and_other_results_are_refused(add):
    add("instance,makespan\nta001,1300")
    for text, message in (
        ("instance,makespan\nta001,1301", "has another result"),
        ("instance,flowtime\nta001,15000", "makespan or order. Its first line has: instance, flow"),
        ("instance,value,objective\nta001,15000,flowtime", "the sweep is for makespan"),
        ("instance;makespan\nta001;1.301", "line 2: the point in 1.301 may group digits"),
        ("instance,makespan\nta003,1300", "No row of"),
    ):
        with pytest.raises(gp.InputError, match=message):
            add(text)
