"""The shops that the benchmarks run on."""

import numpy as np

import gpu_gapseoa as gp

PANEL = "ta041 ta042 ta051 ta052 ta081 ta101 ta111 VFR100_60_1 VFR400_40_1 VFR800_60_1".split()


def job_correlated(jobs: int, machines: int, seed: int) -> gp.Instance:
    """A job that is long on one machine is long on all, as in many real shops."""
    random = np.random.default_rng(seed)
    noise = random.integers(1, 100, (jobs, machines))
    return gp.Instance(random.integers(5, 80, (jobs, 1)) + noise // 4)


def uniform(jobs: int, machines: int, seed: int) -> gp.Instance:
    times = np.random.default_rng([jobs, machines, seed]).integers(1, 100, (jobs, machines))
    return gp.Instance(times, f"uniform {jobs}x{machines} #{seed}")


# Each objective on a plain shop, and then the makespan under each rule.
OBJECTIVES = "makespan", "flowtime", "weighted-flowtime", "tardiness", "weighted-tardiness"
OBJECTIVES += "max-tardiness", "late-jobs"
RULES = "blocking", "no-wait", "setups by job", "setups by pair", "release dates", "skips"
RULES += "one stop", "many stops", "parallel machines"
RULES += "unlike machines", "factories", "waits", "buffers", "no-idle"
KINDS = *OBJECTIVES, *RULES, "planner's line"


def drawn(kind: str, jobs: int, machines: int, seed: int) -> gp.Instance:
    """A shop of one of the KINDS, with its objective."""
    random = np.random.default_rng([jobs, machines, seed, KINDS.index(kind)])
    times, length = uniform(jobs, machines, seed).times, 55 * (jobs + machines)
    if kind.endswith("machines") and machines > 250:  # A shop has at most 500.
        return drawn(kind, jobs, 250, seed)
    if kind == "planner's line":
        return planners_line(jobs, random)
    if kind in OBJECTIVES:
        due, weights = random.integers(length // 4, length, jobs), random.integers(1, 10, jobs)
        return gp.Instance(times, objective=kind, due=due, weights=weights)

    def stops(count, longest):
        starts = random.integers(0, length, count)
        return np.column_stack([starts, starts + random.integers(1, longest, count)]).tolist()

    rule = {
        "setups by job": lambda: {"setups": random.integers(1, 50, times.shape)},
        "setups by pair": lambda: {"setups": random.integers(1, 50, (machines, jobs, jobs))},
        "release dates": lambda: {"release": random.integers(0, length // 2, jobs)},
        "skips": lambda: {"times": times * (random.random(times.shape) > 0.2), "zeros": "skip"},
        "one stop": lambda: {"down": {machines // 2: [(length // 2, length // 2 + 30)]}},
        "many stops": lambda: {
            "down": {at: stops(min(jobs, 10_000 // machines), 20) for at in range(machines)}
        },
        "parallel machines": lambda: {"parallel": [2] * machines},
        "unlike machines": lambda: {
            "times": None,
            "machine_times": random.integers(1, 100, (jobs, 2 * machines)),
            "parallel": [2] * machines,
        },
        "factories": lambda: {"factories": 4},
        "waits": lambda: {"min_wait": 10, "max_wait": 100},
        "buffers": lambda: {"buffers": [1 if at < 200 else np.inf for at in range(machines - 1)]},
    }.get(kind, lambda: {"constraint": kind})
    return gp.Instance(**{"times": times} | rule())


def planners_line(jobs: int, random: np.random.Generator) -> gp.Instance:
    """Like examples/week.xlsx: two welders, colour changes on the paint line, and some stops."""
    times = random.integers([70, 200, 60, 45], [180, 390, 210, 100], (jobs, 4))
    colours, setups, length = random.integers(0, 4, jobs), np.zeros((4, jobs, jobs)), 155 * jobs
    setups[2] = (random.integers(1, 4, (4, 4)) * 10 * (1 - np.eye(4)))[np.ix_(colours, colours)]
    weeks = range(0, length, 2400)
    down = {
        (1, 1): [(at + 660, at + 810) for at in weeks],
        2: [(at + 960, at + 1080) for at in weeks],
    }
    due = random.integers(600, length, jobs)
    line = {"parallel": [1, 2, 1, 1], "setups": setups, "down": down}
    return gp.Instance(times, due=due, objective="tardiness", **line)
