// Single machines that are down for spans, or that a job passes by.

// The end of work that pauses in the spans that lie from table[at] to table[at + 1].
__device__ inline Time worked(const Time* table, int at, Time start, Time end) {
    int span = table[at];
#pragma unroll 1
    for (int later = table[at + 1]; later - span > 2 * FEW_SPANS;) {
        int middle = span + (later - span) / 4 * 2;
        (table[middle] <= start ? span : later) = middle;
    }
#pragma unroll 1
    for (; span < table[at + 1] && end > table[span]; span += 2) {
        end += table[span + 1] - smaller(larger(start, table[span]), table[span + 1]);
    }
    return end;
}

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    EACH_MACHINE(count) {
        int machine = DIRECTION > 0 ? count : MACHINES - 1 - count;
        int spans = MACHINES + 1 + machine;
        Time ready = free(machine);
        if (SETUPS) ready = worked(shop.rule_table(), spans, ready, setups.after(ready, machine));
        Time start = larger(end, ready), unpaused = times.after(start, machine);
        bool skips = RULE_NUMBER & SKIPS && unpaused == start;
        if (!skips) end = worked(shop.rule_table(), spans, start, unpaused);
        leave(machine, skips ? Time(free(machine)) : end);
    }
    return end;
}
