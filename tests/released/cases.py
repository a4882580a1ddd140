"""The runs behind the files in tests/fixtures/VERSION, and the script that writes them.

With a release installed, and from outside the checkout: python cases.py FOLDER [WRITER]
"""

import json
import sys
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np

import gpu_gapseoa as gp

ALGORITHMS = "ga-pseoa-plus", "ga-pseoa", "ga", "pseoa", "neh", "beam"
ALL_ALGORITHMS = *ALGORITHMS, "iterated-greedy", "branch-and-bound"
OBJECTIVES = "makespan", "flowtime", "tardiness", "weighted-flowtime", "weighted-tardiness"
CONSTRAINTS = "none", "blocking", "no-wait"
FIRST_RELEASE_OF_VERSION = {1: "0.1.0", 4: "0.5.0", 6: "0.5.0"}
SEEDS = 1, 2**40 + 7
GENERATIONS = 4
CHECKPOINTED = {"seed": 3, "backend": "cpu"}
SAVED_AT, CONTINUED_TO = 2, 7
SWEEP = {
    "instances": ["ta011", "ta021"],
    "algorithms": "ga-pseoa-plus,ga,beam",
    "seeds": "1-2",
    "generations": 3,
    "threads": 1,
    "backend": "cpu",
}


def shops():
    """Taillard's times in several shapes and widths. They need no random generator."""
    times = gp.read("ta111").times
    return {
        "20 x 5": gp.read("ta004"),
        "50 x 20": gp.read("ta055"),
        "9 x 1": gp.Instance(times[:9, :1]),
        "31 x 9, decimals": gp.Instance(times[:31, :9] / 8 + 0.01),
        "17 x 9, past 16 bits": gp.Instance(times[:17, :9] ** 3),
        "23 x 67": gp.Instance(times.ravel()[: 23 * 67].reshape(23, 67)),
        "130 x 5, irrational": gp.Instance(np.sqrt(times[:130, :5])),
    }


def answer(shop, algorithm, seed, backend):
    short = {
        "ga-pseoa-plus": {"dives": 2, "window": 12, "beam_effort": 0.5},
        "beam": {"beam_effort": 1.5},
    }
    result = gp.solve(
        shop,
        algorithm=algorithm,
        seed=seed,
        generations=GENERATIONS,
        params=short.get(algorithm),
        backend=backend,
    )
    return " ".join(map(str, result.order))


def other_problems():
    """Each way of annealing and each kind of beam, as a shop and an objective."""
    times = gp.read("ta111").times
    line = times[:24, :5]
    setups, terms = times.ravel()[: 5 * 24 * 24].reshape(5, 24, 24) // 3, times[30:54].T
    late = {"due": 14 * terms[0], "weights": terms[1] // 20, "release": 3 * terms[2]}
    return {
        "blocking, setups": (gp.Instance(line, setups=setups, constraint="blocking"), "makespan"),
        "no-wait": (gp.Instance(line, constraint="no-wait"), "flowtime"),
        "due dates": (gp.Instance(line, setups=line // 2, **late), "weighted-tardiness"),
    }


def later_answers():
    """Of what release 0.3.0 brought."""
    runs = {"plain": (gp.read("ta055"), "makespan"), **other_problems()}
    for name, (shop, objective) in runs.items():
        for algorithm in "ga-pseoa-plus", "beam", "neh", "iterated-greedy":
            run = {"algorithm": algorithm, "generations": GENERATIONS, **CHECKPOINTED}
            yield f"{algorithm}, {name}", gp.solve(shop, objective=objective, **run).order


def answers_under_each_rule(algorithm, backend="cpu"):
    """Every objective with every constraint, bare and with setups and release dates."""
    times = gp.read("ta112").times
    line, (due, weights, release) = times[:14, :4], times[20:34, :3].T
    late = {"due": 9 * due, "weights": weights // 20}
    extras = {
        "bare": {},
        "setups by job": {"setups": line[::-1] // 2},
        "both": {"setups": times.ravel()[:784].reshape(4, 14, 14) // 3, "release": 3 * release},
    }
    short = {"dives": 1, "beam_effort": 0.2}, {"beam_effort": 0.2}, {"insertions": 9}
    params = dict(zip(("ga-pseoa-plus", "beam", "iterated-greedy"), short, strict=True))
    params["branch-and-bound"] = params["ga-pseoa-plus"] | {"proving": 0.5}
    run = {"algorithm": algorithm, "params": params.get(algorithm), "backend": backend}
    for objective, constraint, extra in product(OBJECTIVES, CONSTRAINTS, extras):
        shop = gp.Instance(line, constraint=constraint, **late, **extras[extra])
        result = gp.solve(shop, objective=objective, generations=6, seed=SEEDS[1], **run)
        order = " ".join(map(str, result.order))
        yield f"{objective}, {constraint}, {extra}", f"{result.value}: {order}"


def rounded_shop():
    """Its light jobs lost their weight in the search of 0.3.0."""
    times = gp.read("ta113").times
    return gp.Instance(times[:24, :5], due=9 * times[30:54, 0], weights=[2000] + [1 / 3] * 23)


def write_each_rule(folder):
    answers = {name: dict(answers_under_each_rule(name)) for name in ALL_ALGORITHMS}
    (folder / "each-rule.json").write_text(json.dumps(answers, indent=0) + "\n")
    saves = {"rounded": ("ga-pseoa-plus", rounded_shop(), "weighted-tardiness")}
    saves["blocking beam"] = "beam", *other_problems()["blocking, setups"]
    saves["no-wait"] = "ga-pseoa-plus", *other_problems()["no-wait"]
    for name, (algorithm, shop, objective) in saves.items():
        run = {"algorithm": algorithm, "objective": objective, **CHECKPOINTED}
        path = folder / name.replace(" ", "-")
        saved = gp.solve(shop, generations=SAVED_AT, checkpoint=path.with_suffix(".npz"), **run)
        gp.write(saved, path.with_suffix(".json"))


def in_file_order(shop, seed, budget):
    return range(shop.jobs)


def write_later(folder):
    (folder / "answers.json").write_text(json.dumps(dict(later_answers())) + "\n")
    shop, objective = other_problems()["due dates"]
    for algorithm in "ga-pseoa-plus", "iterated-greedy":
        run = {"algorithm": algorithm, "objective": objective, **CHECKPOINTED}
        saved = gp.solve(shop, generations=SAVED_AT, checkpoint=folder / f"{algorithm}.npz", **run)
        gp.write(saved, folder / f"{algorithm}.json")
    store, results = folder / "finished", folder / "peer.csv"
    run = SWEEP | {"instances": shop, "algorithms": ["iterated-greedy", in_file_order]}
    gp.sweep(out=store, objective=objective, **run)
    results.write_text("instance,value\nshop,99999\n")
    gp.add_results(store, results)
    for path in results, store / "sweep.lock":
        path.unlink(missing_ok=True)
    (folder / "finished.json").write_text(json.dumps(list(gp.load_runs(store))) + "\n")


def line():
    """With every addition, in working hours."""
    times = gp.read("ta114").times
    calendar = gp.Calendar("2027-01-04 06:00", "min", "Mon-Fri 06:00-14:00", ["2027-01-05"])
    return gp.Instance(
        times[:16, :4] // 10,
        "line",
        job_names=[f"order {job}" for job in range(16)],
        due=9 * times[20:36, 0],
        parallel=[1, 3, 2, 2],
        quantities=times[40:56, 0] // 10 + 1,
        zeros="skip",
        down={"M2 #2": [(0, 45)], 3: [(200, 260)]},
        calendar=calendar,
    )


def write_line(folder):
    """Of what release 0.4.0 brought."""
    for name, shop in ("line", line()), ("stages", line().changed(down=None)):
        path = folder / f"{name}.npz"
        saved = gp.solve(shop, generations=CONTINUED_TO, checkpoint=path, **CHECKPOINTED)
        gp.write(saved, path.with_suffix(".json"))
    store, shops = folder / "finished", [line(), line().changed(name="stages", down=None)]
    gp.sweep(out=store, **SWEEP | {"instances": shops, "generations": CONTINUED_TO})
    (store / "sweep.lock").unlink(missing_ok=True)
    (folder / "finished.json").write_text(json.dumps(list(gp.load_runs(store))) + "\n")


def in_hours():
    """Each job can end just when it is due."""
    minutes = np.array([[5, 15], [25, 10], [7, 13], [20, 20]])
    return gp.Instance(
        minutes / 60, due=gp.Schedule(gp.Instance(minutes), range(4)).completion / 60
    )


def write_hours(folder):
    run = {"objective": "late-jobs", "generations": SAVED_AT, **CHECKPOINTED}
    gp.solve(in_hours(), checkpoint=folder / "hours.npz", **run)


def answers_with_broods():
    shops = {"broods": gp.read("ta081"), "blocking broods": gp.read("ta061", constraint="blocking")}
    for name, shop in shops.items():
        result = gp.solve(shop, generations=2 * GENERATIONS, **CHECKPOINTED)
        assert result.params["brood"] > 1
        yield f"ga-pseoa-plus, {name}", result.order


def write_default(folder):
    """For a release that changes only the default search."""
    name = "ga-pseoa-plus"
    answers = {
        f"{name}, {key}, {s}": answer(shop, name, s, "cpu")
        for key, shop in shops().items()
        for s in SEEDS
    }
    answers |= {key: order for key, order in later_answers() if key.startswith(name)}
    answers |= dict(answers_with_broods())
    (folder / "answers.json").write_text(json.dumps(answers) + "\n")
    rules = {one: dict(answers_under_each_rule(one)) for one in (name, "branch-and-bound")}
    (folder / "each-rule.json").write_text(json.dumps(rules, indent=0) + "\n")


def write(folder):
    def dump(name, value):
        (folder / name).write_text(json.dumps(value, indent=0) + "\n")

    answers = {
        f"{algorithm}, {name}, {seed}": answer(shop, algorithm, seed, "cpu")
        for algorithm in ALGORITHMS
        for name, shop in shops().items()
        for seed in SEEDS
    }
    dump("answers.json", answers)

    shop, continued = gp.read("ta052"), {}
    for algorithm in ALGORITHMS:
        run = {"algorithm": algorithm, **CHECKPOINTED}
        saved = gp.solve(shop, generations=SAVED_AT, checkpoint=folder / f"{algorithm}.npz", **run)
        gp.write(saved, folder / f"{algorithm}.json")
        order = gp.solve(shop, generations=CONTINUED_TO, **run).order
        continued[algorithm] = " ".join(map(str, order))
    dump("continued.json", continued)

    def stop_halfway(tally):
        if 2 * tally.finished >= tally.total:
            raise KeyboardInterrupt

    gp.sweep(out=folder / "finished", **SWEEP)
    with suppress(KeyboardInterrupt):
        gp.sweep(out=folder / "half-finished", callback=stop_halfway, **SWEEP | {"seeds": "1"})
    for name in "finished", "half-finished":
        (folder / name / "sweep.lock").unlink(missing_ok=True)
        (folder / f"{name}.json").write_text(json.dumps(list(gp.load_runs(folder / name))) + "\n")


if __name__ == "__main__":
    globals()[sys.argv[2] if sys.argv[2:] else "write"](Path(sys.argv[1]))
