// Machines that work without a gap.

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    Time shift = 0;
    EACH_MACHINE(count) {
        int machine = DIRECTION > 0 ? count : MACHINES - 1 - count;
        Time start = larger(end, shift + free(machine));
        shift = start - free(machine);
        leave(machine, end = times.after(start, machine));
    }
    return end;
}

// Each machine follows the one before by as much as either the heads or the tails need.
#define RULE_JOINS
template <class One, class Other>
__device__ Time join_fronts(One one, Other other) {
    auto lag = [](auto front, int at) { return larger(front(at + 1) - front(at), front(at) - front(at + 1)); };
    Time length = smaller(one(0), one(MACHINES - 1)) + smaller(other(0), other(MACHINES - 1));
    UNROLL for (int at = 0; at < MACHINES - 1; at++) length += larger(lag(one, at), lag(other, at));
    return length;
}
