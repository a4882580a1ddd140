// Several factories in one order. problem/rules/factories.py has the state.

#define RULE_DIVIDES
#define advance_front advance_line
#include "rules/buffers.cuh"
#undef advance_front

template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(const Shop& shop, int job, Time end, const Row& times,
                              const Row& setups, Free free, Leave leave) {
    if (!shop.columns(job)[0]) return advance_line<DIRECTION>(shop, job, end, times, setups, free, leave);
    leave(MACHINES, free(MACHINES) + free(MACHINES - 1));
    EACH_MACHINE(machine) leave(machine, end = times.after(0, machine));
    return end;
}
