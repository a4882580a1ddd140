// What a finished job adds to the cost, for each number in problem/objectives.py.

__device__ inline Cost charged(Cost cost, Cost completion, Cost due, Cost weight, int charge = CHARGE) {
    if (charge == LATEST) return larger(cost, completion);
    if (charge == WORST_LATENESS) return larger(cost, completion - due);
    if (charge == LATE_JOBS) return cost + (completion > due);
    return cost + larger(completion - due, Cost(0)) * weight;
}
