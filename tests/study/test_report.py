"""A report's numbers are the store's, its gaps are stated, and names stay text."""

import csv
import re
from html.parser import HTMLParser
from statistics import fmean, stdev

import pytest

import gpu_gapseoa as gp

from helpers import random_times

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
    assert [source[:15] for source in page.sources] == ["data:image/png;"] * 5
    for words in "Greenhouse-Geisser", "Friedman's statistic", "ga-pseoa-plus is better":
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
    assert r"\$\textbackslash{}frac\$ \& 100\% \_a\_" in (tmp_path / "by-instance.tex").read_text()


def test_one_seed_and_one_algorithm(tmp_path):
    text = page_of(tmp_path, "ta001", "neh", seeds=[1]).text
    assert "only one seed" in text
    assert "only one algorithm" in text


def test_ties(tmp_path):
    shops = [gp.Instance([[size]] * 3, str(size)) for size in (0, 2, 3)]
    text = page_of(tmp_path, shops, "ga,neh,pseoa").text
    assert "tied on every instance" in text
    assert "p =" not in text


def test_missing_runs(tmp_path):
    page_of(tmp_path, "ta001", "ga,neh")
    text = page_of(tmp_path, "ta002", "ga").text
    assert "3 of 12 runs are missing" in text
    assert "need at least two instances" in text


def test_no_sweep(gapseoa, tmp_path):
    for flags in [], ["--csv"]:
        outcome = gapseoa("report", tmp_path, *flags)
        assert (outcome.code, outcome.out, "holds no sweep" in outcome.err) == (2, "", True)
