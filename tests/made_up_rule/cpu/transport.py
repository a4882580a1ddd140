from gpu_gapseoa.backends.cpu.jit import routine
from gpu_gapseoa.backends.cpu.lanes import maximum, splat
from gpu_gapseoa.backends.cpu.rules import RELEASE


@routine
def advance(old, new, row, setups, shop, step):
    machines, _, with_setups, durations = shop
    zero = splat(new, 0)
    arrival = zero + row[machines + RELEASE]
    for at in range(machines):
        ready = zero + old[at] + setups[at] if with_setups else zero + old[at]
        end = new[at] = maximum(arrival, ready) + row[at]
        arrival = end + durations[0]
