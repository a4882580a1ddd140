// Unlimited buffers, blocking and no-wait.

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    auto machine_at = [](int count) { return DIRECTION > 0 ? count : MACHINES - 1 - count; };
    Time length = 0;
    EACH_MACHINE(count) {
        int machine = machine_at(count);
        Time ready = SETUPS ? setups.after(free(machine), machine) : free(machine);
        Time start = count || RELEASES ? larger(end, ready) : ready;
        end = times.after(start, machine);
        if (RULE_NUMBER == NO_WAIT) length = times.after(length, machine);
        if (RULE_NUMBER == BLOCKING && count) leave(machine - DIRECTION, start);
        if (!RULE_NUMBER || (RULE_NUMBER == BLOCKING && count == MACHINES - 1)) leave(machine, end);
    }
    if (RULE_NUMBER == NO_WAIT) {  // It ends just as soon, and starts as late as that allows.
        end -= length;
        EACH_MACHINE(count) leave(machine_at(count), end = times.after(end, machine_at(count)));
    }
    return end;
}
