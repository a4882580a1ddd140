"""Each rule of problem/rules/ for the CPU, in the file that it names.

A file has one routine, `advance(old, new, row, setups, shop, step)`, which appends a job:

old, new  when each machine is free, before and after; they may be the same
row       the job's times, and then its terms
setups    on each machine, if the shop has any
shop      machines, the rule's number, whether there are setups, and the rule's table
step      1; for a rule that HEADS_AND_TAILS supports, also -1, which prepends the job to tails

A pointer holds lanes, or scalars that all lanes share, which `splat(new, 0) + value` spreads.

A rule that `holds_jobs` has `append` and `finish` instead, as stages.py shows.
"""

# In a row, after the job's times.
RELEASE, DUE, WEIGHT = range(3)
# The fields of recurrence.py's Line, which kernels get as a plain tuple.
TABLE, SETUPS, STRIDE, CHARGE, SHOP, FRONT, RULE = range(7)
