"""Unlike machines, waits, buffers and factories, as files state them."""

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import needed

INF = np.inf
JOBS = "A,4,6,3\nB,,5,2\nC,7,-,8\n"
UNLIKE = [[4, 6, 3], [INF, 5, 2], [7, INF, 8]]


@pytest.fixture
def read_text(tmp_path):
    def read(text, **options):
        (path := tmp_path / "shop.csv").write_text(text)
        return gp.read(path, **options)

    return read


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Stage,Weld,Weld,Paint\nJob,Robot,Hand,Booth\n", ["Robot", "Hand", "Booth"]),
        (",Weld,,Paint\nJob,Robot,Hand,Booth\n", ["Robot", "Hand", "Booth"]),
        ("Job,Robot,Hand,Booth\nStage,Weld,Weld,Paint\n", ["Robot", "Hand", "Booth"]),
        ("Job,Weld,,Paint\n,Robot,Hand,\n", ["Robot", "Hand", "Paint"]),
    ],
)
def test_a_row_of_stages(read_text, head, names):
    shop = read_text(head + JOBS)
    assert (shop.machine_times.tolist(), shop.parallel) == (UNLIKE, (2, 1))
    assert (shop.machine_names, list(shop.parallel_names)) == (("Weld", "Paint"), names)
    assert shop.changed(down={"Hand": [(0, 3)]}).down == {(0, 1): [(0, 3)]}


def test_a_row_of_stage_numbers(read_text):
    shop = read_text("Job,Robot,Hand,Booth\nStage,1,1,2\n" + JOBS)
    assert (shop.machine_times.tolist(), shop.machine_names) == (UNLIKE, ("Stage 1", "Stage 2"))


def test_departments_over_the_steps_of_a_route_are_asked_about(read_text):
    text = ",Machining,,Finish\nJob,Saw,Drill,Paint\nA,4,6,3\nB,1,5,2\n"
    with pytest.raises(gp.InputError, match="--layout stages"):
        read_text(text)
    assert read_text(text, layout="stages").parallel == (2, 1)
    assert read_text(text, machines="2-4").machines == 3
    assert (
        read_text("job,a,b,c\n" + JOBS, layout="stages", parallel="2,1").machine_times.tolist()
        == UNLIKE
    )


@pytest.mark.parametrize(
    ("jobs", "message"), [("A,0,6,3\nB,5,2,3\n", "leave it blank"), ("A,,,3\nB,1,2,3\n", "write 0")]
)
def test_what_may_mean_two_things_among_unlike_machines(read_text, jobs, message):
    with pytest.raises(gp.InputError, match=message):
        read_text("Stage,Weld,Weld,Paint\nJob,Robot,Hand,Booth\n" + jobs)


def test_rows_and_columns_of_waits(read_text):
    head = "Job,Mix (min),Bake (min),Pack (min)"
    shop = read_text(f"{head}\nMin wait after (h),,0.5,\nMax wait before,,45,\nA,4,6,3\nB,1,5,2\n")
    assert (shop.min_wait.tolist(), shop.max_wait.tolist()) == ([0, 30], [45, INF])
    shop = read_text(f"{head},Max wait after Bake (min)\nA,4,6,3,20\nB,1,5,2,\n")
    assert (shop.machines, shop.max_wait.tolist()) == (3, [[INF, 20], [INF, INF]])
    assert read_text(f"{head}\nA,4,6,3\nB,1,5,2\nBuffer after,2,0,\n").buffers.tolist() == [2, 0]
    for row, message in (
        ("Max wait,,45,", "`before` or `after`"),
        ("Max wait after,,,45", "the last"),
    ):
        with pytest.raises(gp.InputError, match=message):
            read_text(f"{head}\n{row}\nA,4,6,3\nB,1,5,2\n")


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n2\n0 4 1 6\n0 1 1 5\n0 7 1 8\n",
        "jobs machines factories\n3 2 2\n4 6\n1 5\n7 8\n",
        "Factories,2\n\nJob,Saw,Drill\nA,4,6\nB,1,5\nC,7,8\n",
        '{"factories": 2, "times": [[4, 6], [1, 5], [7, 8]]}',
    ],
)
def test_a_count_of_factories(read_text, text):
    shop = read_text(text)
    assert (shop.factories, shop.times.tolist()) == (2, [[4, 6], [1, 5], [7, 8]])
    assert read_text(text, factories=3).factories == 3


LINE = "Job,Mix,Bake,Pack\n{}A,20,55,10\nB,15,18,25\nC,30,35,12\nD,10,40,5\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Leeds,Leeds,York,York\nJob,Cut,Weld,Cut,Weld\nA,2,5,3,4\nB,5,,6,3\n", "--factories 2"),
        (LINE.format("Cooling time,0,30,0\n"), "`Min wait after`"),
        (LINE.format("Buffer,1,2,\n"), "`Buffer after`"),
        (LINE.format("Min wait after,inf,30,\n"), "row 2, column 2"),
        (LINE.format("Pot life,45,,\n"), "`before` or `after`"),
        ("Job,Mix,Bake,Pot life\nA,20,55,3\nB,15,18,7\nC,3,4,5\n", "must name one machine"),
        (LINE.format("Min wait after,5,30,\nMin wait before,,10,40\n"), "second row"),
    ],
)
def test_what_might_be_taken_for_a_job_or_a_machine(read_text, text, message):
    with pytest.raises(gp.InputError, match=message):
        read_text(text)


def test_a_list_of_jobs_with_no_number_in_it(read_text):
    products = "Products\nProduct,Mix,Bake,Pack\nRye,20,55,10\nRoll,15,18,25\n"
    shop = read_text(f"Job,Product\nA,Rye\nB,Roll\nC,Rye\n\n{products}")
    assert (list(shop.job_names), shop.times[:, 0].tolist()) == (["A", "B", "C"], [20, 15, 20])


def test_a_rule_as_a_switch_of_json(read_text):
    assert read_text('{"times": [[6, 2], [3, 6], [1, 2]], "no_idle": true}').constraint == "no-idle"


def test_a_job_that_only_a_lost_machine_can_do(read_text):
    stop = "\nDowntime\nMachine,From,To\nHand,1,\n"
    shop = read_text(f"Stage,Weld,Weld,Paint\nJob,Robot,Hand,Booth\n{JOBS}{stop}")
    with pytest.raises(gp.InputError, match="Job B needs Hand, which does not come back"):
        gp.solve(shop, algorithm="neh")


def test_the_labels_of_pandas_count():
    pd, jobs = needed("pandas"), list("ABC")
    heads = pd.MultiIndex.from_tuples([("Weld", "Robot"), ("Weld", "Hand"), ("Paint", "Booth")])
    frame = pd.DataFrame(UNLIKE, jobs, heads).replace(INF, np.nan)
    assert gp.read(frame).machine_times.tolist() == UNLIKE
    frame = pd.DataFrame([[1, 2, 3], [4, 5, 6], [7, 8, 3]], jobs, ["Mix", "Bake", "Pack"])
    waits = {"min_wait": pd.Series({"Bake": 30, "Mix": 0}), "max_wait": {"Mix": 5}}
    shop = gp.Instance(frame, due=pd.Series([3, 2, 1], jobs[::-1]), **waits)
    assert [one.tolist() for one in (shop.due, shop.min_wait)] == [[1, 2, 3], [0, 30]]
    assert shop.max_wait.tolist() == [5, INF]
