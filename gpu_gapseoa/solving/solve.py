"""`solve`: checks a request, runs it, and checks the answer."""

import logging
import os
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..backends import choose_backend
from ..dynamic import Params, Unchecked
from ..errors import InputError, Interrupted
from ..problem.checks import MAX_SEED, whole
from ..problem.instance import Instance, check_instance
from ..problem.objectives import Objective, Wanted
from ..problem.order import Solution
from ..problem.schedule import solution_for
from ..scripts import is_script
from ..search import ALGORITHMS, DEFAULT_ALGORITHM
from ..search.stopping import Limits
from .changes import Changes
from .checkpoint import GRACE_SECONDS, Checkpoint
from .compiling import with_helpers
from .digests import digests_of_own
from .hardware import backend_for
from .own_annealing import is_ours
from .plan import Plan, with_population
from .replanning import again, goal_of
from .result import Progress, Result
from .runner import Runner
from .stored_order import Matched, note_changes
from .user_algorithm import UserAlgorithm, has_steps
from .users_search import ours_for

log = logging.getLogger(__name__)


def solve(
    shop: Instance,
    *,
    objective: Wanted | None = None,
    algorithm: Unchecked = DEFAULT_ALGORITHM,
    time_limit: float | None = None,
    generations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    gap: float | None = None,
    population: int | None = None,
    params: Params | None = None,
    seed: int | None = None,
    initial: Unchecked = None,
    now: Unchecked = None,
    freeze: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Searches for the order with the least `objective`.

    The first limit that is reached stops the run, as does a proof that the order is optimal.

    Args:
        shop: From `read` or `Instance`.
        objective: "makespan", "flowtime", "tardiness", "weighted-flowtime", "weighted-tardiness",
            "max-tardiness" or "late-jobs"; or your own `Objective`. Two or three of them, as a
            list, ask for a front. By default the shop's own, or else the makespan.
        algorithm: The name of one of ours, or your own class with `start` and `step`.
        time_limit: Seconds of search. Compiling is not counted, and generation 0 always finishes.
        generations: A fixed amount of work, which gives one answer on all hardware.
        stagnation: Stop after this many generations with no gain.
        target: Stop at this value. Alone, it leaves the default budget in force.
        gap: Stop once the value is proved to be within this many percent of the optimum. Alone,
            it too leaves the default budget in force.
        population: How many orders a generation has.
        params: The algorithm's other parameters.
        seed: By default a random one, which the result reports.
        initial: An order, job names, a `Solution`, a `Schedule`, a `Result` or a result's file.
            The answer is never worse. Jobs are matched by name, new ones inserted, and missing ones
            dropped.
        now: A time or a date. What `initial` starts before then has happened, unless the shop's
            `progress` says otherwise, and nothing else starts before then.
        freeze: Jobs that `initial` begins within so long after `now` keep their places.
        backend: "auto", "cpu" or "cuda".
        threads: By default, one for each core that this process may use.
        device: The number of a CUDA device.
        callback: Gets an object with `generation`, `seconds`, `value`, `lower_bound` and
            `fraction` after each generation. It may return True to stop.
        checkpoint: A file to save the run to, and to go on from if it exists.

    Raises:
        InputError: An argument is wrong.
        BackendError: The backend that was asked for cannot run.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    check_instance(shop)
    planned_from = {"initial": initial, "now": now, "freeze": freeze}
    shop, match, old_plan = again(shop, initial, now, freeze, "The initial order")
    goal = goal_of(shop, objective, old_plan)
    shop.ticks_for(goal).searched_with_note()
    algorithm, name = _chosen(algorithm, goal)
    limits = Limits(time_limit, generations, stagnation, target, gap)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}.")
    start, given = match and _starting_order(match, shop, goal), with_population(params, population)
    keeper = None if checkpoint is None else Checkpoint(Path(checkpoint))
    if keeper and keeper.saved and keeper.identity["algorithm"] == name:
        # What the first run chose for itself holds again, whatever the hardware is now.
        is_an_object = isinstance(algorithm, UserAlgorithm) and not isinstance(
            algorithm.load(), type
        )
        given = given if is_an_object else keeper.identity["parameter set"] | given
        seed = keeper.identity["seed"] if seed is None else seed
    seed = secrets.randbits(31) if seed is None else whole("seed", seed, 0, MAX_SEED)
    request = partial(Plan.of, shop, algorithm, given, limits, initial=start, objective=goal)
    plan = request(backend_for([request], 1, backend, threads, device))
    if keeper:
        problem = {"objective": goal.name, "instance": shop.fingerprint(goal)}
        search = {"algorithm": name, "seed": seed, "parameter set": plan.params}
        if goal.is_own:
            problem["version of the objective"] = str(digests_of_own(goal))
        if isinstance(algorithm, UserAlgorithm) and not is_ours(algorithm.source):
            search["version of the algorithm"] = algorithm.digests()
        keeper.claim(problem | search | {"initial order": start and list(start.order)})
        if (
            keeper.saved
            and generations is not None
            and keeper.saved.record.generations > generations
        ):
            raise InputError(f"{checkpoint} is already past generation {generations}.")

    def completed(result: Result) -> Result:
        changes = Changes.of(old_plan, result.schedule) if old_plan else None
        return replace(
            result, changes=changes, planned_from=planned_from if shop.ticks.has_fixed_jobs else {}
        )

    with with_helpers(plan):
        try:
            return completed(_run(plan.runner([seed]), plan, keeper, callback))
        except Interrupted as stop:
            raise Interrupted(completed(stop.result)) from None


def _chosen(given: Unchecked, goal: Objective) -> tuple[str | UserAlgorithm, str]:
    """One of ours or a user's, and its name."""
    if not (is_script(given) or callable(given) or has_steps(given)):
        ours = ours_for(given, goal)
        return ours or given, ours.name if ours else given
    users = UserAlgorithm.of(given)
    if users.is_function:
        raise InputError(
            f"solve takes a class with start and step, and {users.name} is a function."
        )
    if users.name in ALGORITHMS:
        raise InputError(f"The name {users.name} is taken; give your algorithm another.")
    return users, users.name


def _starting_order(match: Matched, shop: Instance, goal: Objective) -> Solution:
    note_changes(match, shop)
    if not match.new:
        return solution_for(shop, match.solution)
    ticks = shop.ticks_for(goal)
    old, new = ticks.searched_order(match.solution), ticks.searched_jobs(match.new)
    colony = choose_backend("cpu").colony(ticks.for_search.problem, [0])
    return ticks.found(Solution(colony.neh(np.array(old + new), len(old), len(old + new)).tolist()))


def _run(
    runner: Runner,
    plan: Plan,
    keeper: Checkpoint | None,
    callback: Callable[[Progress], object] | None,
) -> Result:
    def watch() -> bool:
        if keeper:
            keeper.save_if_due(runner)
        answer = callback(_progress(runner, plan)) if callback else None
        return isinstance(answer, bool | np.bool_) and bool(answer)

    def concluded() -> Result:
        if keeper:
            keeper.save(runner)
        runner.keep_unfinished()
        return plan.result(runner, runner.records[0])

    runner.grace_seconds = GRACE_SECONDS if keeper else 0.0
    try:
        if keeper and keeper.saved:
            runner.resume(keeper.saved)
            log.info("Going on from generation %s of the checkpoint.", runner.generation)
        else:
            runner.start(plan.first)
        runner.run(watch)
        return concluded()
    except KeyboardInterrupt:
        if not runner.records[0].history:
            raise
        runner.stop_all("interrupted")
        raise Interrupted(concluded()) from None


def _progress(runner: Runner, plan: Plan) -> Progress:
    record, seconds, limits = runner.records[0], runner.clock.seconds(), plan.limits
    spent = (seconds, limits.time_limit), (runner.generation, limits.generations)
    fraction = max((min(1.0, used / budget) for used, budget in spent if budget), default=None)
    progress = Progress(runner.generation, seconds, record.value, record.known_bound, fraction)
    return progress.of(plan.objective.parts[0].name)
