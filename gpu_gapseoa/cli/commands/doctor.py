"""`gapseoa doctor`."""

from typing import Annotated

from typer import Exit, Option

from ...dynamic import Json
from .. import options
from ..output import print_fields, print_json


def doctor(
    arch: Annotated[
        str | None, Option(help="Also compile the kernels for this GPU, such as sm_80.")
    ] = None,
    json: options.JsonOption = False,
) -> None:
    """Report versions and hardware, and check and time each GPU against the CPU."""
    from ...solving.diagnosis import examine

    report = examine(arch)
    if json:
        print_json(report)
    else:
        print("```text")  # So that it can be pasted into a bug report as it is.
        print_fields(_lines(report))
        print("```")
    problems = report["driver_problem"], *(device["problem"] for device in report["devices"])
    raise Exit(int(any(problems)))


def _lines(report: dict[str, Json]) -> dict[str, object]:
    lines = dict(report["versions"])
    lines["cpu"] = "{name}, {vector_bits}-bit vectors, {threads} threads".format(**report["cpu"])
    if not report["devices"]:
        lines["cuda"] = report["driver_problem"] or "no device or driver found"
    for device in report["devices"]:
        label = f"cuda {device['number']}"
        lines[label] = (
            "{name}, sm_{capability}, {multiprocessors} multiprocessors, driver {driver}".format(
                **device
            )
        )
        lines[f"{label} software"] = device.get("software")
        lines[f"{label} parity"] = device["problem"] or "every algorithm equals the CPU"
        if speeds := device.get("makespans_per_second"):
            lines[f"{label} speed"] = (
                "{cuda:,} makespans of 50 x 20 a second (CPU: {cpu:,})".format(**speeds)
            )
            lines[f"{label} launch"] = f"{1e6 * device['launch_seconds']:.0f} microseconds"
        for name, rates in device.get("steps_per_second", {}).items():
            lines[f"{label} anneal, {name}"] = (
                "{alone:,} steps a second for one penguin, {crowded:,} in all".format(**rates)
            )
    for kernel in report.get("kernels", []):
        usage = "{registers} registers, {spill_bytes} B spilled, {stack_bytes} B of stack"
        lines[f"{report['arch']} {kernel['name']}"] = usage.format(**kernel)
    return lines
