// What a finished job adds to the cost, for each number in problem/objectives.py.

__device__ inline Cost charged(Cost cost, Cost completion, Cost due, Cost weight) {
    if (CHARGE == LATEST) return larger(cost, completion);
    if (CHARGE == WORST_LATENESS) return larger(cost, completion - due);
    if (CHARGE == LATE_JOBS) return cost + (completion > due);
    return cost + larger(completion - due, Cost(0)) * weight;
}
