"""Runs the paper's 56 instances, and rewrites the tables of docs/reproduction.md.

It takes about 15 minutes on two cores. The runs are kept, so the same command goes on after a stop.
GAPSEOA_DATA=folder/with/orlib python benchmarks/reproduce.py [FOLDER]
"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.study.reporting.tables import ReportTable
from gpu_gapseoa.study.selection import paper_tables

from common import gap

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "reproduction.md"
MARKER = "<!-- benchmarks/reproduce.py writes everything below. -->\n"
PUBLISHED, PLUS = ["ga-pseoa", "ga", "pseoa", "neh"], "ga-pseoa-plus"
TITLES = {"4": "Carlier and Reeves", "5": "50 x 5", "6": "50 x 10", "7": "50 x 20"}


def measure(folder):
    """The makespans by instance and algorithm, the best-known values, and the hardware."""
    budgets = {"published": {"instances": "paper", "algorithms": PUBLISHED, "generations": 1000}}
    for name in (row["instance"] for row in paper_tables()):
        # No run can pass a proved lower bound, so stopping there only saves time.
        floor = catalog.entries()[name].lower_bound
        plus = {"algorithms": PLUS, "ms_per_operation": 30, "target": floor}
        budgets[name] = {"instances": name, **plus}
    found, best_known, hardware = defaultdict(list), {}, set()
    for name, settings in budgets.items():
        if gp.sweep(out=folder / name, seeds="1-5", backend="cpu", **settings).failed:
            sys.exit("Some runs failed; the page is unchanged.")
        for run in gp.load_runs(folder / name):
            found[run["instance"], run["algorithm"]].append(run["makespan"])
            best_known[run["instance"]] = run["best_known"]
            hardware.add(run["hardware"])
            if run["gap"] < 0:
                print(f"Beats the best known: {run['instance']}, seed {run['seed']}")
    return found, best_known, hardware


def summary(tables, found):
    columns = {"table": "s", "algorithm": "s", "reached": "s"}
    table = ReportTable("", "", columns | {"best run %": ".2f", "mean run %": ".2f"})
    for number, rows in tables.items():
        for algorithm in [*PUBLISHED, PLUS]:
            pairs = [(found[row["instance"], algorithm], int(row["GA-PSeOA"])) for row in rows]
            reached = sum(min(runs) <= claim for runs, claim in pairs)
            gaps = [fmean(gap(of(runs), claim) for runs, claim in pairs) for of in (min, fmean)]
            table.rows.append([number, algorithm, f"{reached} of {len(rows)}", *gaps])
    return table.markdown()


def by_instance(rows, found, best_known):
    methods = [method for method in list(rows[0])[2:] if rows[0][method]]
    ours = [*PUBLISHED, PLUS]
    headings = "instance", "best known", *methods, *(f"`{algorithm}`" for algorithm in ours)
    table = ReportTable("", "", dict.fromkeys(headings, "s"))
    for row in rows:
        name = row["instance"]
        runs = [found[name, algorithm] for algorithm in ours]
        measured = [f"{min(r)}" + f" ({fmean(r):.1f})" * (min(r) < max(r)) for r in runs]
        table.rows.append([name, str(best_known[name]), *map(row.get, methods), *measured])
    return table.markdown()


def main(folder):
    found, best_known, hardware = measure(folder)
    tables = {number: [r for r in paper_tables() if r["table"] == number] for number in TITLES}
    parts = [f"\n## Summary\n\nMeasured on: {'; '.join(sorted(hardware))}.\n\n"]
    parts.append(summary(tables, found))
    print(parts[-1])
    for number, rows in tables.items():
        parts.append(f"\n## Table {number}: {TITLES[number]}\n\n")
        parts.append(by_instance(rows, found, best_known))
    PAGE.write_text(PAGE.read_text().partition(MARKER)[0] + MARKER + "".join(parts))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "reproduction")
