"""`report`: one self-contained page, with its tables and figures as files beside it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import jinja2

from ...errors import InputError, unknown
from ...problem.checks import real
from ...solving.files import writing
from . import figures, latex, method, significance, summary
from .caveats import caveats, flags
from .findings import UNCHECKED, Findings
from .tables import ReportTable

TABLE_FORMS = {"csv": ReportTable.csv, "md": ReportTable.markdown, "tex": latex.fragment}


def report(
    folder: str | os.PathLike[str],
    *,
    control: str | None = None,
    target_gap: float | None = None,
    algorithms: Iterable[str] | None = None,
) -> Path:
    """Writes a sweep's tables, tests and figures into its folder, and returns the page's path.

    Args:
        folder: The sweep's `out`.
        control: The algorithm to compare the others with; by default the first. If it is
            given, Wilcoxon's tests compare only with it.
        target_gap: In percent, for the time-to-target curves; by default each instance's median.
        algorithms: The algorithms, or points of their grids, to report on; by default all.
    """
    if target_gap is not None:
        real("target_gap", target_gap, -100)
    chosen = algorithms.split(",") if isinstance(algorithms, str) else algorithms
    findings = Findings(folder, [name.strip() for name in chosen or ()])
    if target_gap is not None and findings.objective.is_several:
        raise InputError("A sweep of fronts has no time-to-target curves, and so no target gap.")
    folder, all_pairs = Path(folder), control is None
    control, obstacle = _control(control, findings.names), significance.obstacle(findings)
    ranking, tests = summary.ranking(findings), []
    if not obstacle:
        tests = [*significance.tests(findings, control, all_pairs)]
        if not findings.objective.is_several:
            tests.append(significance.papers_form(findings, control))
    described = (
        summary.deviation(findings),
        summary.by_class(findings),
        summary.by_instance(findings),
    )
    tables = [ranking, described[0], *tests, *described[1:], method.parameters(findings)]
    by_key = {table.key: table for table in tables if table and table.rows}
    galleries = {
        "ranking": list(figures.of_ranking(findings, ranking)) if ranking else [],
        "residuals": list(figures.residuals(findings)),
        "grids": list(figures.of_grids(findings)),
        "overall": list(figures.overall(findings, target_gap)),
        "fronts": list(figures.attainment(findings)),
        "classes": list(figures.by_class(findings)),
    }
    template = (files(__package__) / "report.html").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        findings=findings,
        run_count=sum(len(findings.all_runs(shop)) for shop in findings.solved),
        caveats=caveats(findings),
        obstacle=obstacle,
        tables=by_key,
        forms=TABLE_FORMS.values(),
        galleries=galleries,
        method=method.lines(findings),
    )
    # A table that goes into a paper leaves the page behind.
    by_key = {key: replace(t, notes=[*t.notes, *flags(findings)]) for key, t in by_key.items()}
    contents = {"caveats.txt": "".join(f"{line}\n" for line in caveats(findings)).encode()}
    contents |= {"tables.tex": latex.document(list(by_key.values())).encode()}
    for key, table in by_key.items():
        contents |= {
            f"{key}.{suffix}": form(table).encode() for suffix, form in TABLE_FORMS.items()
        }
    for figure in (figure for gallery in galleries.values() for figure in gallery):
        contents |= {
            f"figures/{figure.key}.{suffix}": data for suffix, data in figure.files.items()
        }
    _replace_report(folder, contents | {"report.html": page.encode()})
    return folder / "report.html"


def _control(given: str | None, names: list[str]) -> str:
    for name in (names[0],) if given is None else (given, f"{given}{UNCHECKED}"):
        if name in names:
            return name
    if variants := [name for name in names if name.startswith(f"{given} ")]:
        raise InputError(f"The control must be a single variant, such as '{variants[0]}'.")
    raise unknown("control", given, names)


def _replace_report(folder: Path, contents: dict[str, bytes]) -> None:
    """What only an earlier report wrote no longer describes this store."""
    keys = *summary.KEYS, *significance.KEYS, *method.KEYS
    earlier = [folder / f"{key}.{suffix}" for key in keys for suffix in TABLE_FORMS]
    if (listing := folder / "figures" / "files.txt").is_file():
        earlier += [listing.with_name(Path(name).name) for name in listing.read_text().split()]
    drawn = [Path(name).name for name in contents if name.startswith("figures/")]
    for name, data in (contents | {"figures/files.txt": "\n".join(drawn).encode()}).items():
        with writing(folder / name, make_folder=True) as draft:
            draft.write_bytes(data)
    for path in set(earlier) - {folder / name for name in contents}:
        path.unlink(missing_ok=True)
