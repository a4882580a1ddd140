template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, Time arrival, const Row& times, const Row& setups,
                              Free free, Leave leave) {
    Time end = 0;
    EACH_MACHINE(machine) {
        Time ready = SETUPS ? setups.after(free(machine), machine) : free(machine);
        leave(machine, end = times.after(larger(arrival, ready), machine));
        arrival = end + shop.rule_table()[0];
    }
    return end;
}
