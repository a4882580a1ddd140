template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int job, Time arrival, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    constexpr int CART = MACHINES;
    Time end = 0, journey = shop.columns(job)[0];
    EACH_MACHINE(machine) {
        Time ready = SETUPS ? setups.after(free(machine), machine) : free(machine);
        leave(machine, arrival = end = times.after(larger(arrival, ready), machine));
        if (machine == 0) {
            arrival = larger(end, free(CART)) + journey;
            leave(CART, arrival + journey);
        }
    }
    return end;
}
