"""Times every objective, rule, operator, reader and writer, beside what its job needs.

python benchmarks/features.py [PART ...] [--kinds NAME,...] [--sizes 20x5,100x20] [--seed N]

Shops are drawn afresh unless a seed is given. If GAPSEOA_RELEASE names the interpreter of another
release, the parts `line` and `first_runs` run that beside this one. All of it takes about an hour.
"""

import argparse
import secrets

from common import print_hardware
from shops import KINDS
from survey import commands, operators, searches

PARTS = searches.searches, searches.ignoring, searches.line, searches.overruns
PARTS += operators.operators, operators.single_calls
PARTS += commands.files, commands.refusals, commands.first_runs, commands.sweeps

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=[part.__name__ for part in PARTS])
    parser.add_argument("--kinds", type=lambda text: text.split(","), default=KINDS)
    parser.add_argument("--sizes", type=lambda text: text.split(","))
    parser.add_argument("--seed", type=int, default=secrets.randbits(20))
    given = parser.parse_args()
    sizes = given.sizes and [tuple(map(int, size.split("x"))) for size in given.sizes]
    print_hardware()
    for name in given.parts:
        print(f"\n{name}, with seed {given.seed}\n")
        {part.__name__: part for part in PARTS}[name](given.kinds, sizes, given.seed)
