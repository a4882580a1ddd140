// A least and a longest wait in each link. problem/rules/waits.py has the columns.

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int job, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    auto machine_at = [](int count) { return DIRECTION > 0 ? count : MACHINES - 1 - count; };
    const Time* least = shop.columns(job) - (DIRECTION > 0);  // By the machine that it leads to.
    Time ends[MACHINES];
    EACH_MACHINE(count) {
        int machine = machine_at(count);
        Time ready = SETUPS ? setups.after(free(machine), machine) : free(machine);
        ends[count] = end = times.after(larger(count ? end + least[machine] : end, ready), machine);
    }
    UNROLL for (int count = MACHINES - 1; count > 0; count--) {
        int machine = machine_at(count);
        Time limit = least[MACHINES - 1 + machine], start = ends[count] - times.after(0, machine);
        if (limit) ends[count - 1] = larger(ends[count - 1], start + 1 - limit);
    }
    EACH_MACHINE(count) leave(machine_at(count), ends[count]);
    return end;
}
