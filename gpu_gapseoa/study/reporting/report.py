"""`report`: one self-contained page, and each of its tables as CSV, Markdown and LaTeX."""

import os
from importlib.resources import files
from pathlib import Path

import jinja2

from ...errors import unknown
from ...solving.files import writing
from . import figures, significance, summary
from .findings import Findings

TEST_TABLES = "dunnett", "friedman", "wilcoxon"


def report(folder: str | os.PathLike[str], *, control: str | None = None) -> Path:
    """Writes into the sweep's folder, and returns the page's path.

    `control` is the algorithm that Dunnett's test compares the others with; by default the first.
    """
    findings, folder = Findings.load(folder), Path(folder)
    if control is not None and control not in findings.names:
        raise unknown("control", control, findings.names)
    obstacle = significance.obstacle(findings)
    tests = [] if obstacle else significance.tests(findings, control or findings.names[0])
    by_class, by_instance = summary.by_class(findings), summary.by_instance(findings)
    template = (files(__package__) / "report.html").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        findings=findings,
        run_count=sum(map(len, findings.runs.values())),
        caveats=summary.caveats(findings),
        by_class=by_class,
        by_instance=by_instance,
        obstacle=obstacle,
        tests=tests,
        overall=figures.overall(findings),
        class_figures=figures.by_class(findings),
        residuals=figures.residuals(findings),
    )
    texts = {"report.html": page}
    for table in by_class, by_instance, *tests:
        forms = {"csv": table.csv(), "md": table.markdown(), "tex": table.latex()}
        texts |= {f"{table.key}.{suffix}": text for suffix, text in forms.items()}
    for name, text in texts.items():
        with writing(folder / name) as draft:
            draft.write_text(text, "utf-8", newline="")
    if obstacle:  # An earlier report's tests no longer describe this store.
        for name in (f"{key}.{suffix}" for key in TEST_TABLES for suffix in ("csv", "md", "tex")):
            (folder / name).unlink(missing_ok=True)
    return folder / "report.html"
