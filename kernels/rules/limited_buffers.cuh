// So many places in each link. backends/cpu/rules/limited_buffers.py has the same with comments.

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int job, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    auto ready = [&](int machine) -> Time {
        return SETUPS ? setups.after(free(machine), machine) : free(machine);
    };
    int slot = DIRECTION > 0 ? MACHINES : RULE_STATE - 1;
    // Puts a time into a link's slots, and gives the one that drops out, or 0 if it has no limit.
    auto through = [&](int link, Time time) -> Time {
        int places = int(shop.rule_table()[link]) - 1;
#pragma unroll 1
        for (int place = 0; place < places; place++, slot += DIRECTION) {
            Time held = free(slot);
            leave(slot, time), time = held;
        }
        return places < 0 ? 0 : time;
    };
    if (DIRECTION > 0) {
        EACH_MACHINE(machine) {
            Time start = larger(end, ready(machine));
            if (machine) leave(machine - 1, larger(end, through(machine - 1, start)));
            end = times.after(start, machine);
        }
        leave(MACHINES - 1, end);
        return end;
    }
    EACH_MACHINE(count) {
        int machine = MACHINES - 1 - count;
        end = times.after(larger(ready(machine), end), machine);
        if (machine) end = larger(end, through(machine - 1, ready(machine - 1)));
        leave(machine, end);
    }
    return end;
}
