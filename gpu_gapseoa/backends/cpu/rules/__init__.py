"""Each rule of problem/rules/ for the CPU, in the file that it names.

A file has one routine, `advance(shop, old, new, row, setups, step)`, which appends a job:

shop      a `RuleShop`
old, new  the rule's state, before and after; they may be the same
row       the job's times, then its terms, and then the rule's columns
setups    on each machine, if the shop has any
step      1; for a rule that HEADS_AND_TAILS supports, also -1, which prepends the job to tails

A pointer holds lanes, or scalars that all lanes share, which `splat(new, 0) + value` spreads.

A rule that `holds_jobs` has its own `append_each`, `append_all`, `finish` and `sweep_ends`
instead, as stages.py shows. Any rule may have its own `line_for`, `finish` or `joined`.
"""
