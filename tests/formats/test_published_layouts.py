"""The layouts in which people publish shops: each is read right, or refused for its real cause."""

import bz2
import gzip
import json
import lzma

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import ROOT, lines, needed, offered_options, workbook

pd = needed("pandas")
pl = needed("polars")
pa = needed("pyarrow")

INPUTS = ROOT / "tests" / "fixtures" / "inputs"
TIMES = [[12, 7, 19], [5, 16, 9], [21, 4, 11], [8, 14, 6], [15, 10, 13], [6, 18, 17]]
TURNED, DUE = np.transpose(TIMES).tolist(), [40, 51, 62, 73, 84, 95]
PLAIN = lines(TIMES)
PAIRS = lines(np.ravel(list(enumerate(row))) for row in TIMES)
MACHINES = "Corte", "Pliegue", "Pintura"
OPERATIONS = [(f"P{j + 1}", m + 1, MACHINES[m], t) for (j, m), t in np.ndenumerate(TIMES)]
TABLE = [["x", *MACHINES], *([name, *row] for name, row in zip("ABCDEF", TIMES, strict=True))]


def with_column(heading, cells, at=4):
    return lines(
        ([*r[:at], c, *r[at:]] for r, c in zip(TABLE, [heading, *cells], strict=True)), ","
    )


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("long-other-language.csv", ""),
        ("pairs-then-due-dates.txt", ""),
        ("index-due-times.txt", ""),
        ("matrix-under-another-key.json", ""),
        ("several.json:1", ""),
        ("ampl.dat", ""),
        ("minizinc.dzn", ""),
        ("python-list.txt", ""),
        ("named-block.txt", "left out rows 11 to 12"),
        ("packed.txt.gz", ""),
        ("plan.xls", ""),
        ("plan.ods", ""),
    ],
)
def test_samples(name, note, caplog):
    shop = gp.read(f"{INPUTS / name}")
    assert (shop.times.tolist(), gp.Schedule(shop, range(6)).makespan) == (TIMES, 106)
    assert note in caplog.text if note else not caplog.text
    assert (shop.due.tolist() == DUE) if "due" in name else shop.due is None


def test_samples_with_setups_and_weights():
    assert gp.read(INPUTS / "pairs-then-due-dates.txt").weights.tolist() == [1, 2, 3, 1, 2, 3]
    for name, jobs in ("setups-after-times.txt", 6), ("setups-square.txt", 3):
        shop = gp.read(INPUTS / name)
        assert (shop.times.tolist(), shop.setups.shape) == (TIMES[:jobs], (3, jobs, jobs))
        assert shop.setups[:, 0, 1].tolist() == [6, 7, 1]


SAME = {
    "bz2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "a packed workbook": gzip.compress(workbook(plan=TABLE)),
    "machines first, then pairs": "3 6\n" + PAIRS,
    "captioned counts": "number of jobs: 6\nnumber of machines: 3\n" + PLAIN,
    "one factory": "6 3\n1\n" + PAIRS,
    "job number, times, due date": "6 3\n" + lines([n + 1, *TIMES[n], DUE[n]] for n in range(6)),
    "operations in Russian": lines([["заявка", "шаг", "участок", "минуты"], *OPERATIONS], ";"),
    "operations, shuffled": lines(
        [["a", "b", "c", "d"], *OPERATIONS[::-1][::2][::-1], *OPERATIONS[::2]], ","
    ),
    "operations, machine first": lines([(m, j, t) for j, _, m, t in OPERATIONS], ","),
    "operations in numbers": lines([(j[1:], s, t) for j, s, _, t in OPERATIONS]),
    "operations with an id": lines(
        [["k", "a", "b", "c"], *((f"o{n}", j, m, t) for n, (j, _, m, t) in enumerate(OPERATIONS))],
        ",",
    ),
    "a wrapped object": json.dumps({"instance": {"size": [6, 3], "zeiten": TIMES}, "seed": 3}),
    "pairs in JSON": json.dumps([list(enumerate(row)) for row in TIMES]),
    "the same route for all": json.dumps({"a": TIMES, "b": [[0, 1, 2]] * 6}),
    "jobs with operations": json.dumps(
        {
            "jobs": [
                {"id": n, "steps": [{"machine": m, "duration": t} for m, t in enumerate(row)]}
                for n, row in enumerate(TIMES)
            ]
        }
    ),
    "OR-Tools": f"jobs_data = {[list(enumerate(row)) for row in TIMES]}  # (machine, time)",
    "a transposed array": f"p = np.array({TURNED}, dtype=int).T\nprint(p)",
    "a list on each line": "".join(f"{row},\n" for row in TIMES),
    "a list for each job": "".join(f"job{n} = {row}\n" for n, row in enumerate(TIMES, 1)),
    "a Python dict": f"times = {dict(zip([f'J{n}' for n in range(6)], TIMES, strict=True))}",
    "a dict by job and machine": f"p = { {at: TIMES[at[0]][at[1]] for at in np.ndindex(6, 3)} }",
    "a colon, then commas": "".join(f"Job {n}: {str(r)[1:-1]}\n" for n, r in enumerate(TIMES, 1)),
    "a colon and no spaces": lines([[f"J{n}:{r[0]}", *r[1:]] for n, r in enumerate(TIMES)], ","),
    "a colon in the names": "order,a,b,c\n"
    + lines([[f"PO: {7 * n}", *r] for n, r in enumerate(TIMES)], ","),
    "such names, bare": lines([[f"PO: {7 * n}", *r] for n, r in enumerate(TIMES)], ","),
    "a numbered list": lines([f"{n})", *r] for n, r in enumerate(TIMES, 1)),
    "remarks in the names": lines([[f"10{n} (rush)", *r] for n, r in enumerate(TIMES)], ","),
    "LaTeX": "\\begin{tabular}{lrrr}\\hline\n"
    + lines(TABLE, " & ").replace("\n", "\\\\\n")
    + "\\end{tabular}",
    "Julia": f"p = [{PLAIN.strip()}]",
    "R by column": f"p <- matrix(c({str(np.ravel(TURNED).tolist())[1:-1]}), nrow = 6)",
    "OPL": f"/* data */\nnbJobs = 6;\nnbMchs = 3;\nOpDurations = {str(TIMES).replace(',', '')};",
    "AMPL slices": "param p :=\n"
    + "".join(f"[{n},*] 1 {a} 2 {b} 3 {c}\n" for n, (a, b, c) in enumerate(TIMES, 1))
    + ";",
    "MathProg with its model": "param n, integer;\nparam p{1..n, 1..3};\ndata;\nparam p : 1 2 :=\n"
    + lines([n, *r[:2]] for n, r in enumerate(TIMES, 1))
    + ": 3 :=\n"
    + lines([n, r[2]] for n, r in enumerate(TIMES, 1))
    + ";",
    "a result below a table": lines(TABLE, ",") + "\nBest sequence,2,1,4,3,6,5\nMakespan,91\n",
}


@pytest.mark.parametrize("kind", SAME)
def test_same_shop(read, kind):
    found = read(SAME[kind])
    order = np.argsort(found.job_names) if "shuffled" in kind else range(6)
    assert found.times[order].tolist() == TIMES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p = {(1, 1): 5, (1, 2): 7, (2, 1): 4, (3, 1): 2, (3, 2): 8}", "time is missing"),
        ("p = {(1, 1): 5, (1, 2): 7, (2, 1): 4, (2, 2): 2, (2, 2): 8}", "Only plain numbers"),
        ("p = {(1, 1, 1): 5, (1, 2, 1): 7, (2, 1, 1): 4, (2, 2, 1): 2}", "Only plain|no value"),
        (
            '{"jobs": 3, "p": {"A": {"x": 1}, "B": {"x": 2, "y": 3}, "C": {"x": 4, "y": 5}}}',
            "time is missing",
        ),
    ],
)
def test_keyed_times_need_each_job_and_machine_once(read, content, message):
    with pytest.raises(gp.InputError, match=message):
        read(content)


def test_a_count_of_jobs_alone_is_skipped(read):
    assert read("6\n" + PLAIN).times.tolist() == TIMES
    assert read("6\n" + PLAIN, header=True).times.tolist() == TIMES


@pytest.mark.parametrize(
    "form", ["- {}, {}, {}", "J, {}, {}, {} # rush", "J, {}, {}, {} (due 70)", "J {} {} {})"]
)
def test_a_time_beside_a_mark_is_not_left_out_as_text(read, form):
    with pytest.raises(gp.InputError, match=r"row 1, column \d: .* is not a time"):
        read("".join(form.replace("J", f"J{n}").format(*r) + "\n" for n, r in enumerate(TIMES)))


@pytest.mark.parametrize(
    ("header", "name", "asks"),
    [
        ("", "J{n} {time}", True),
        ("", "{n}) {time}", True),
        ("cut,weld,pack\n", "J{n}: {time}", True),
        ("job,weld,pack\n", "J{n} {time}", False),
        ("", "Order {n}{time}", False),
    ],
)
def test_names_that_may_end_in_a_time(read, header, name, asks):
    rows = [[name.format(n=n, time=row[0]), *row[1:]] for n, row in enumerate(TIMES)]
    content, options = header + lines(rows, ","), {}
    if asks:
        with pytest.raises(gp.InputError, match="or end in a time") as refusal:
            read(content)
        ((options, _),) = offered_options(str(refusal.value))
    assert read(content, **options).machines == 2


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("YAML", "times:\n" + "".join(f"  - {row}\n" for row in TIMES)),
        ("XML", "<shop>\n" + "".join(f"<job>{a} {b} {c}</job>\n" for a, b, c in TIMES) + "</shop>"),
        ("a GAMS", "Set i / j1*j6 /;\nTable p(i,k)\n" + lines(TABLE)[3:] + ";\nVariable x(i) 1;"),
    ],
)
def test_another_format_is_refused_by_name(read, name, content):
    with pytest.raises(gp.InputError, match=f"it looks like {name}"):
        read(content)


def test_a_script_is_never_run(read, tmp_path):
    mark = tmp_path / "ran"
    assert read(f"open({str(mark)!r}, 'w')\np = {TIMES}").times.tolist() == TIMES
    assert not mark.exists()


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("6 3 873654221 91\n" + PLAIN, "left out 873654221, 91 in row 1"),
        ("Week,12\n\n" + lines(TABLE, ","), "left out row 1"),
        (workbook(plan=TABLE, about=[["made in", 2024]]), "left out sheet 'about'"),
    ],
)
def test_other_numbers_are_named(read, caplog, content, note):
    assert read(content).times.tolist() == TIMES
    assert note in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        (INPUTS / "size-line-machines-first.txt").read_text(),
        "3 6\n" + PLAIN,
        json.dumps(TURNED),
        json.dumps({"n": 3, "m": 6, "p": TURNED}),
        f"p = {TURNED}",
    ],
)
def test_more_machines_than_jobs_is_said_aloud(read, caplog, content):
    assert read(content).times.shape == (3, 6)
    ((options, size),) = offered_options(caplog.text)
    caplog.clear()
    assert (size, sorted(map(sorted, read(content, **options).times.tolist()))) == (
        (6, 3),
        sorted(map(sorted, TIMES)),
    )
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("job,stage,machine,time\nA,1,x1,3\nA,2,y,4\nB,1,x2,5\nB,2,y,6\n", "hybrid flow shop"),
        ("2 2 1.5\n2 2 1 5 2 6 1 2 7\n1 1 1 4\n", "flexible job shop"),
        (json.dumps({"d": TIMES, "r": [[0, 1, 2], [1, 0, 2]] * 3}), "job shop"),
        ("x = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]", "job shop"),
        (
            lines([(j, s if j < "P4" else 4 - s, m, t) for j, s, m, t in OPERATIONS], ","),
            "job shop",
        ),
    ],
)
def test_a_neighbouring_problem_is_refused_by_its_name(read, content, name):
    with pytest.raises(gp.InputError, match=name):
        read(content)


@pytest.mark.parametrize(
    ("content", "factories"),
    [
        ((INPUTS / "factory-count.txt").read_text(), 2),
        ("jobs machines factories\n6 3 2\n" + PLAIN, 2),
        (json.dumps({"factories": 3, "p": TIMES}), 3),
    ],
)
def test_a_count_of_factories(read, content, factories):
    shop = read(content)
    assert (shop.times.tolist(), shop.factories) == (TIMES, factories)


def test_a_lone_number_above_a_matrix_is_asked_about(read):
    with pytest.raises(gp.InputError, match="--factories 4 reads it as 6 jobs"):
        read("6\n3\n4\n" + PLAIN)
    assert read("6\n3\n4\n" + PLAIN, factories=4).times.tolist() == TIMES


@pytest.mark.parametrize(
    "content",
    [
        "6\n3\n2 1 3\n" + PLAIN,
        "6 3\n2 1 3\n" + lines(TURNED),
        json.dumps({"machines_per_stage": [2, 1, 3], "p": TIMES}),
        "job,a,b,c\nmachines,2,1,3\n"
        + lines([[f"J{n}", *row] for n, row in enumerate(TIMES)], ","),
    ],
)
def test_counts_of_machines(read, content):
    shop = read(content)
    assert (shop.times.tolist(), shop.parallel) == (TIMES, (2, 1, 3))


def test_a_long_table_may_have_the_stage_first(read, caplog):
    content = lines(sorted((m, j, t) for j, _, m, t in OPERATIONS), ",").replace("Pi", "Z")
    assert sorted(map(sorted, read(content).times.tolist())) == sorted(map(sorted, TIMES))
    assert "column 2 is read as the job" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("6 3\n" + PLAIN + "\n" + PLAIN, "rows 9 to 14: nothing tells what these 6 rows"),
        ("6 3\n" + PLAIN + "\nsetups\n0 1 2 3 4 5\n1 0 2 3 4 5\n", "setups follow the times, but"),
        ("6 3\n" + lines([*row, 7] for row in TIMES), "6 rows of 4 numbers follow"),
        (json.dumps({"a": TIMES, "b": TURNED}), "'a', 'b' may each hold the times"),
        (json.dumps({"jobs": 6, "machines": 3, "p": np.ravel(TIMES).tolist()}), "job by job"),
        (
            lines([["a", "b", "c", "d", "e"], *([*o, o[3] % 5] for o in OPERATIONS)], ","),
            "2 columns",
        ),
        (with_column("Entrega", DUE), r"column 5 \('Entrega'\) may or may not be a machine"),
        ("1,2,3\n4,5,6\n7,8,9\n", "may number the columns"),
        (with_column("määräaika", DUE), "looks like due dates.*--due"),
        (with_column("työ", [3, 1, 2, 6, 5, 4], 2), "may number the jobs"),
        ("6 3 2\n" + PAIRS, "for 2 factories"),
        (json.dumps({"x": TIMES, "echeancier": DUE}), "numbers under 'echeancier'.*--due"),
        (lines([[*row, 7] for row in OPERATIONS], ","), "column 5 holds numbers"),
        (f"p = {TIMES}\np = p * 60", "line 2 changes p"),
    ],
)
def test_a_refusal_names_the_cause_and_offers_what_works(read, content, cause):
    with pytest.raises(gp.InputError, match=cause) as refusal:
        read(content)
    offered = list(offered_options(str(refusal.value)))
    assert offered
    for options, size in offered:
        assert read(content, **options).times.shape == size


def test_an_option_that_would_not_help_is_not_offered(read):
    with pytest.raises(gp.InputError, match="'x' is not a time") as refusal:
        read("2 2\n1 2 3\nx\n".replace("1 2 3\nx", "1 2\n3 x"))
    assert "reads it as" not in str(refusal.value)
    with pytest.raises(gp.InputError, match=r"line 1: p has '\*' here"):
        read(f"p = np.array({TIMES}) * 60")


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ((INPUTS / "several.json").read_text(), ["1", "2"]),
        (json.dumps({"small": {"p": TIMES}, "large": {"p": TIMES * 2}}), ["small", "large"]),
        (f"data.0:\n6 3\n{PLAIN}\nneh:\n91\n\ndata.1:\n6 3\n{PAIRS}", ["data.0", "data.1"]),
        (f"6 3\n{PLAIN}6 3\n{PLAIN}", ["1", "2"]),
    ],
)
def test_several_shops_are_listed(read, content, names):
    listed = rf"2 shops: {names[0]} \(6 jobs x 3 machines\), {names[1]} .*shop.dat:{names[0]}"
    with pytest.raises(gp.InputError, match=listed):
        read(content)
    assert read(content, f":{names[0]}").times.tolist() == TIMES


@pytest.mark.parametrize("load", [gp.read, gp.Instance])
@pytest.mark.parametrize(
    "kind", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch]
)
def test_tables_of_any_library(load, kind):
    columns = {"id": [4, 9, 2, 7, 1, 5], **dict(zip(MACHINES, TURNED, strict=True)), "due": DUE}
    shop = load(kind(columns))
    assert (shop.times.tolist(), shop.machine_names, shop.due.tolist()) == (TIMES, MACHINES, DUE)
    assert (
        load(
            kind(dict(zip("abcd", map(list, zip(*OPERATIONS, strict=True)), strict=True)))
        ).times.tolist()
        == TIMES
    )
    assert load(kind({"a": np.float32([0.1]), "b": [2]})).times.tolist() == [[0.1, 2]]
    with pytest.raises(gp.InputError, match="row 2, column 1"):
        load(kind({"a": [1, None], "b": [1, 2]}))


def test_the_command_shows_what_was_read(gapseoa, tmp_path):
    (tmp_path / "a.csv").write_text(with_column("note", "uvwxyz"))
    assert gapseoa("evaluate", tmp_path / "a.csv").err.replace(f"{tmp_path}/", "").splitlines() == [
        "Read a.csv: 6 jobs, 3 machines; rows are jobs.",
        "  route      Corte > Pliegue > Pintura",
        "  first job  A: 12, 7, 19",
        "  left out   see the note below",
        "a.csv: left out column 5 ('note'): it holds text.",
    ]


def test_a_misspelt_machine_is_shown(read):
    with pytest.raises(gp.InputError, match="If 'saw' and 'Saw' are one machine"):
        read("job,stage,machine,time\nA,1,saw,3\nA,2,oven,4\nB,1,Saw,5\nB,2,oven,6\n")


def test_small_tables_that_resemble_other_layouts_by_chance(read):
    assert read("1;3\n1;1\n3;1\n1;2\n").times.tolist() == [[1, 3], [1, 1], [3, 1], [1, 2]]
    crossing = [[1, 1, 20], [2, 2, 40], [2, 2, 20], [1, 2, 40]]
    assert read("saw,drill,mill\n" + lines(crossing, ","), rows="jobs").times.tolist() == crossing
