"""The default search against NEH when time is short.

python benchmarks/short_limits.py
"""

import statistics

import numpy as np

import gpu_gapseoa as gp

from common import gap, print_hardware, print_row
from shops import uniform

ONE_CORE = {"backend": "cpu", "threads": 1}


def against_neh():
    shares = 0.1, 0.5, 1.5
    columns = (f"{share}x its time" for share in shares)
    print_row("% above NEH", "NEH, s", "file order", *columns, rule=True)
    for jobs, machines in (50, 20), (800, 60), (2_000, 100), (10_000, 20):
        shop, rows = uniform(jobs, machines, 1), []
        for _ in range(3):
            neh = gp.solve(shop, algorithm="neh", **ONE_CORE)
            found = (gp.solve(shop, time_limit=s * neh.seconds, **ONE_CORE) for s in shares)
            rows.append([neh.seconds, *(gap(r.makespan, neh.makespan) for r in found)])
        plain = gap(gp.Schedule(shop, range(jobs)).makespan, neh.makespan)
        seconds, *gaps = np.transpose(rows)
        worst = (f"{column.max():.2f}" for column in gaps)
        print_row(
            f"{jobs} x {machines}", f"{statistics.median(seconds):.3f}", f"{plain:.2f}", *worst
        )


if __name__ == "__main__":
    print_hardware()
    against_neh()
