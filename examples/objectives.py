"""Two objectives of one's own.

gapseoa solve examples/week.xlsx --objective examples/objectives.py:just_in_time --time-limit 2
"""


def just_in_time(p):
    """Earliness plus tardiness."""
    return abs(p.completions - p.due).sum(axis=1)


def idle_energy(p):
    """Each machine is on from time 0 until its last job leaves. Later ones draw more power."""
    power = 1 + p.xp.arange(p.shop.machines)
    idle = p.machine_ends - p.times.sum(axis=0)
    return (power * idle).sum(axis=1)
