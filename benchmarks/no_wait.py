"""The paper's six columns of no-wait flow times beside ours. Rewrites a table of the docs.

GAPSEOA_DATA=folder/with/orlib python benchmarks/no_wait.py
"""

import csv
from collections import defaultdict
from pathlib import Path

import gpu_gapseoa as gp

from common import all_solved, gap

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "reproduction.md"
START, END = "<!-- benchmarks/no_wait.py writes this table. -->\n", "\n<!-- benchmarks/reproduce.py"
METHODS = "ISDH", "ISDH-LS", "IBH", "GA", "IHSA", "PSO"

if __name__ == "__main__":
    published = defaultdict(dict)
    with (ROOT / "instances" / "paper-no-wait.csv").open() as file:
        for row in csv.DictReader(file):
            published[row["instance"]][row["method"]] = int(row["flowtime"])
    rows = [["instance", *METHODS, "best known", "ours"], ["---", *["--:"] * 8]]
    gaps = []
    shops = [gp.read(name, constraint="no-wait") for name in published]
    runs = [(shop, shop.times.size / 100, {"objective": "flowtime"}) for shop in shops]
    for result in all_solved(runs):
        theirs = published[result.instance.name]
        cells = [
            f"**{v}**" if (v := theirs.get(m, "")) and v < result.value else v for m in METHODS
        ]
        rows.append([result.instance.name, *cells, result.best_known, result.value])
        gaps.append(gap(result.value, min(theirs.values())))
    table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
    print(table, f"Mean gap to each row's best column: {sum(gaps) / len(gaps):.2f}%")
    before, _, rest = PAGE.read_text().partition(START)
    PAGE.write_text(before + START + table + rest[rest.index(END) :])
