"""`gapseoa solve`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ...dynamic import Json
from ...errors import InputError, Interrupted
from ...signals import uninterrupted
from .. import options
from ..groups import HardwareFlags, LimitFlags, ReadingFlags
from ..output import changes_of, front_fields, order_fields, print_fields, print_json, shop_fields
from ..products import Products
from ..progress import progress_bar

if TYPE_CHECKING:
    from ...solving.result import Progress, Result

EXIT_CODES = {"interrupted": 130, "device_error": 1}


def solve(
    instance: options.InstanceArgument,
    *,
    objective: options.ObjectiveOption = None,
    algorithm: Annotated[
        str,
        Option(help="{algorithms}, or your own class as FILE.py:CLASS."),
    ] = "ga-pseoa-plus",
    limits: LimitFlags,
    population: options.PopulationOption = None,
    param: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Set a parameter; may be repeated.")
    ] = None,
    seed: Annotated[int | None, Option(help="Default: a random one, which is reported.")] = None,
    initial: Annotated[
        str | None, Option(help="An order to start from: job numbers, job names, or a result.json.")
    ] = None,
    now: options.Now = None,
    freeze: Annotated[
        float | None, Option(help="Jobs that begin within so long after --now keep their places.")
    ] = None,
    hardware: HardwareFlags,
    out: options.Out = None,
    force: options.Force = False,
    gantt: options.Gantt = None,
    convergence: Annotated[
        Path | None, Option(help="Draw the progress (.png, .svg, .pdf).")
    ] = None,
    front: Annotated[
        Path | None, Option(help="Draw the trade-off of several objectives (.png, .svg, .pdf).")
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(help="Save the run here now and then, and go on from it if it exists.")
    ] = None,
    reading: ReadingFlags,
    json: options.JsonOption = False,
) -> None:
    """Search for the order with the least makespan, or the least of another objective."""
    from ...formats.shops import read
    from ...plots.front import check_has_a_front
    from ...solving.result import gap_percent, what_is_proved
    from ...solving.solve import solve
    from ...solving.stored_order import calendar_in

    shop = read(instance, calendar=calendar_in(initial), **reading)
    products = Products(out or [], force, gantt, convergence, front)
    products.check(shop, instance, reading, checkpoint)
    params = _single_values(options.parse_params(param))
    start = None if initial is None else options.parse_order(initial, shop, "--initial")
    best_known = shop.best_known_for(goal := shop.goal(objective))
    if front:
        check_has_a_front(goal)
    # Standard output is for the result alone, whatever a user's algorithm prints.
    with progress_bar() as show, redirect_stdout(sys.stderr):

        def report(progress: "Progress") -> None:
            value, bound = progress.value, progress.lower_bound
            text = f"best {value}" + f"  bound {bound}" * (bound is not None)
            if (gap := gap_percent(value, best_known)) is not None:
                text += f"  gap {gap:.2f}% to best known"
            elif bound:
                text += f"  {what_is_proved(value, bound)}"
            if show:
                show(progress.fraction, progress.seconds, text)

        try:
            result = solve(
                shop,
                objective=objective,
                algorithm=algorithm,
                population=population,
                params=params,
                seed=seed,
                initial=start,
                now=options.parse_now(now),
                freeze=freeze,
                checkpoint=checkpoint,
                callback=report if show else None,
                **limits,
                **hardware,
            )
        except Interrupted as interruption:
            result = interruption.result
    with uninterrupted():
        if json:
            print_json(result.to_dict())
        else:
            print_fields(_summary(result))
        products.write(result)
    raise Exit(EXIT_CODES.get(result.stopped_by, 0))


def _single_values(params: dict[str, list[float | str]]) -> dict[str, Json]:
    """Only a pace is a list by nature."""
    paces = "pace", "run_pace"
    for name, values in params.items():
        if len(values) != 1 and name not in paces:
            raise InputError(f"--param {name} takes one value here; `sweep` takes a list.")
    return {name: values if name in paces else values[0] for name, values in params.items()}


def _summary(result: "Result") -> dict[str, object]:
    from ...solving.result import what_is_proved

    best_known = None
    if published := result.instance.published(result.schedule.goal):
        best_known = f"{published.best_known}{'' if published.checked else ' (unchecked)'}"
        best_known += "" if result.gap is None else f", gap {result.gap:.2f}%"
        if result.value < published.best_known:
            best_known += ". This run beats the best-known value: keep its order."
    known = "optimal" if result.optimal else what_is_proved(result.value, result.lower_bound)
    unit = "generation" if result.generations == 1 else "generations"
    return {
        **shop_fields(result.schedule, " (proved optimal)" * result.optimal),
        "best known": best_known,
        "lower bound": result.lower_bound,
        "proved": known,
        **front_fields(result.front),
        **order_fields(result.schedule),
        **changes_of(result),
        "search": f"{result.algorithm} on {result.backend}, seed {result.seed}",
        "work": f"{result.generations} {unit} in {result.seconds:.2f} s",
        "stopped by": result.stopped_by.replace("_", " "),
    }
