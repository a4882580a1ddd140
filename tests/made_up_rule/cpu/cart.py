from gpu_gapseoa.backends.cpu.jit import routine
from gpu_gapseoa.backends.cpu.lanes import maximum, splat
from gpu_gapseoa.backends.cpu.line import COLUMNS, RELEASE


@routine
def advance(shop, old, new, row, setups, step):
    zero, cart = splat(new, 0), shop.machines
    arrival, journey = zero + row[shop.machines + RELEASE], row[shop.machines + COLUMNS]
    for at in range(shop.machines):
        ready = zero + old[at] + setups[at] if shop.has_setups else zero + old[at]
        arrival = new[at] = maximum(arrival, ready) + row[at]
        if at == 0:
            arrival = maximum(arrival, old[cart]) + journey
            new[cart] = arrival + journey
