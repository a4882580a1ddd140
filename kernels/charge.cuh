// What a finished job adds to the cost, for each number in problem/objectives.py.

__device__ inline Cost charged(Cost cost, Cost completion, Cost due, Cost weight) {
    if (CHARGE == LATEST) return completion;
    return cost + larger(completion - due, Cost(0)) * weight;
}
