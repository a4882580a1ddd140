"""A report's numbers are the store's, its gaps are stated, and names stay text."""

import csv
import re
import shutil
import subprocess
from html.parser import HTMLParser
from statistics import fmean, stdev

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.plots.critical_difference import tied_groups
from gpu_gapseoa.study.reporting import figures, latex, significance, summary
from gpu_gapseoa.study.reporting.findings import Findings

from helpers import need, random_times

NASTY = r'=<script>alert("x")</script> | $\frac$ & 100% _a_ [b](c)'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def page_of(folder, shops, algorithms, seeds="1-3"):
    gp.sweep(shops, algorithms=algorithms, seeds=seeds, generations=5, out=folder, threads=1)
    page = Page(gp.report(folder))
    assert not re.search(r"(?i)\b(nan|inf|none)\b", page.text)
    return page


def test_full_report(tmp_path):
    shops = [gp.Instance(random_times(0, 20, 5), NASTY), "ta001-ta007"]
    page = page_of(tmp_path, shops, "ga-pseoa-plus,ga,pseoa")
    assert "script" not in page.tags
    assert NASTY in page.text
    assert [source[:19] for source in page.sources] == ["data:image/svg+xml;"] * 8
    for suffix, start in ("pdf", b"%PDF"), ("svg", b"<?xml"):
        files = (tmp_path / "figures").glob(f"*.{suffix}")
        assert [file.read_bytes().startswith(start) for file in files] == [True] * 8
    assert (
        "| ga-pseoa-plus | population | 32 | default |" in (tmp_path / "parameters.md").read_text()
    )
    assert re.search(
        r"20 x 5 \| \*\*[\d.]+\*\* \| [\d.]+ \|", (tmp_path / "deviation.md").read_text()
    )
    for words in (
        "Huynh-Feldt",
        "Greenhouse-Geisser",
        "Friedman's statistic",
        "ga-pseoa-plus is better",
    ):
        assert words in page.text

    with (tmp_path / "by-instance.csv").open() as file:
        rows = {(row["instance"], row["algorithm"]): row for row in csv.DictReader(file)}
    assert (f"'{NASTY}", "ga") in rows
    found = [
        r["makespan"]
        for r in gp.load_runs(tmp_path)
        if (r["instance"], r["algorithm"]) == ("ta002", "ga")
    ]
    row = rows["ta002", "ga"]
    assert [
        float(row[name]) for name in ("best", "mean", "deviation", "mean gap %")
    ] == pytest.approx([min(found), fmean(found), stdev(found), 100 * (fmean(found) / 1359 - 1)])
    assert (row["hits"], rows["ta001", "ga-pseoa-plus"]["hits"]) == ("0", "3")
    assert (
        r"&lt;/script&gt; \| \$\\frac\$ &amp; 100% \_a\_ \[b\](c)"
        in (tmp_path / "by-instance.md").read_text()
    )
    assert (
        r"{\$}{\textbackslash}frac{\$} {\&} 100{\%} {\_}a{\_}"
        in (tmp_path / "by-instance.tex").read_text()
    )


@pytest.mark.slow
def test_one_seed_and_one_algorithm(tmp_path):
    text = page_of(tmp_path, "ta001", "neh", seeds=[1]).text
    assert "only one seed" in text
    assert "only one algorithm" in text


@pytest.mark.slow
def test_ties(tmp_path):
    shops = [gp.Instance([[size]] * 3, str(size)) for size in (0, 2, 3)]
    text = page_of(tmp_path, shops, "ga,neh,pseoa").text
    assert "tied on every instance" in text
    assert "p =" not in text


@pytest.mark.slow
def test_missing_runs(tmp_path):
    gp.sweep("ta001", algorithms="ga,neh", seeds="1-3", generations=5, out=tmp_path, threads=1)
    text = page_of(tmp_path, "ta002", "ga").text
    assert "| 20 x 5 | **" in (deviation := (tmp_path / "deviation.md").read_text())
    assert "** |  |" in deviation, "neh lacks an instance, so its mean would not compare"
    assert "3 of 12 runs are missing" in text
    assert "need at least two instances" in text


def test_no_sweep(gapseoa, tmp_path):
    for flags in [], ["--csv"]:
        outcome = gapseoa("report", tmp_path, *flags)
        assert (outcome.code, outcome.out, "holds no sweep" in outcome.err) == (2, "", True)


def with_results(folder, shops, values):
    """A store of NEH, and of results for which `values(name, neh)` gives the makespans."""
    gp.sweep(shops, algorithms="neh", seeds=1, threads=1, out=folder)
    with (folder / "others.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerow(["instance", "algorithm", "makespan"])
        for run in gp.load_runs(folder):
            found = values(run["instance"], run["makespan"])
            csv.writer(file).writerows([run["instance"], *pair] for pair in found.items())
    gp.add_results(folder, folder / "others.csv")
    return Findings(folder)


@pytest.mark.slow
def test_large_instances_do_not_drown_the_rest(tmp_path):
    shops = [gp.Instance(random_times(n, 9, 4) * (1 if n else 10**4), str(n)) for n in range(21)]
    findings = with_results(
        tmp_path, shops, lambda name, neh: {"x": neh * (1.05 + int(name) / 1000)}
    )
    verdicts = {table.key: table.rows[0][-1] for table in significance.tests(findings, "neh")}
    assert verdicts["dunnett-gaps"] == verdicts["wilcoxon"] == "neh is better"
    papers = significance.papers_form(findings, "neh")
    assert (papers.rows[0][5], "Table 8" in papers.notes[0]) == ("not shown by raw values", True)
    gaps = 5 + np.arange(21) / 10
    reach = 2.08596 * gaps.std(ddof=1) / 21**0.5
    assert summary.ranking(findings).rows[1][1:] == pytest.approx([6, 6 - reach, 6 + reach, 2, 0])


def test_a_reference_of_0_gives_a_deviation_index(tmp_path):
    def backwards(shop, seed, budget):
        return [1, 0]

    shop = gp.Instance([[1], [5]], due=[1, 6])
    gp.sweep(shop, algorithms=["neh", backwards], objective="tardiness", threads=1, out=tmp_path)
    assert summary.deviation(Findings(tmp_path)).rows == [["2 x 1", 0, 100]]


def test_the_bars_of_a_critical_difference_diagram():
    assert tied_groups(np.array([1, 1.5, 2.2, 2.4, 5]), 1.0) == [(0, 1), (1, 3)]


def test_a_grid_gets_its_effects_and_only_its_best_get_curves(tmp_path, monkeypatch):
    params = {"oxygen": [10, 1, 3], "two_opt_tries": [0, 9], "groups": [1, 2, 3]}
    run = {"algorithms": "ga-pseoa", "generations": 3, "seeds": 1, "threads": 1}
    gp.sweep("ta001-ta002", params=params, out=tmp_path, **run)
    monkeypatch.setattr(figures.Figure, "of", lambda key, caption, ax: (key, ax))
    findings = Findings(tmp_path)
    drawn = dict([*figures.of_grids(findings), *figures.overall(findings, 99)])
    assert sum(key.startswith("heat-map") for key in drawn) == 3
    runs = list(gp.load_runs(tmp_path))
    means = [fmean(r["gap"] for r in runs if r["params"]["oxygen"] == v) for v in (1, 3, 10)]
    assert drawn["main-effects-ga-pseoa"].containers[1][0].get_ydata().tolist() == pytest.approx(
        means
    )
    assert [line.get_ydata()[-1] for line in drawn["time-to-target"].lines] == [100] * 6
    assert len(summary.deviation(findings).rows) == 18


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_latex_compiles_and_fits_the_page(tmp_path, engine):
    # CI installs only the first, since the other is ten times its size.
    if engine == "xelatex" and not shutil.which(engine):
        pytest.skip("xelatex is not installed")
    need(shutil.which(engine), f"{engine} is not installed")
    names = [
        NASTY,
        "车间",
        "цех №",
        "Größe ąðİ",
        r"\input{/nowhere} ^^M ~ #1",
        "😀\u202e",
        "long" * 60,
    ]
    shops = [
        gp.Instance(random_times(n, 3 + n % 30, 3), f"{names[n % len(names)]} {n}")
        for n in range(120)
    ]
    latin = ("".join(map(chr, range(start, start + 8))) for start in range(32, 384, 8))
    shops += [gp.Instance(random_times(1, 3, 3), letters) for letters in latin]
    others = [f"{name} {n}" for n, name in enumerate(names + names[:2])]
    findings = with_results(
        tmp_path, shops, lambda _, neh: {name: neh + 9 * n for n, name in enumerate(others)}
    )
    tables = [summary.deviation(findings), summary.by_instance(findings)]
    document = latex.document([*tables, *significance.tests(findings, "neh")])
    (tmp_path / "tables.tex").write_text(document, "utf-8")
    command = engine, "-halt-on-error", "-no-shell-escape", "tables.tex"
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert (run.returncode, "Overfull" in run.stdout) == (0, False), run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "tables.log").read_text(errors="replace")
