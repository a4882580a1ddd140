"""`--help`: options in groups, with lists of names from the code."""

from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from .groups import Hardware, Limits, Line, Reading

# An option goes under the first title whose group has it.
TITLES = {
    Limits: "When to stop",
    Hardware: "Where to run",
    Line: "What the line has",
    Reading: "How a file is read",
}


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]]
        sections = {title: [] for title in ("Arguments", "Options", *TITLES.values())}
        lists = _lists_of_names()
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections[_title_of(parameter)].append((record[0], record[1].format_map(lists)))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def _title_of(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    for group, title in TITLES.items():
        if parameter.name in (field.name for field in fields(group)):
            return title
    return "Options"


def _lists_of_names() -> dict[str, str]:
    """Help texts have these in braces. Only `--help` pays for the imports."""
    from ..backends import BACKENDS
    from ..problem.calendar import UNIT_SECONDS
    from ..problem.objectives import OBJECTIVES
    from ..problem.rules import all_rules
    from ..search import ALGORITHMS

    names: dict[str, Any] = {"algorithms": ALGORITHMS, "objectives": OBJECTIVES}
    names |= {"backends": BACKENDS, "constraints": all_rules(), "units": UNIT_SECONDS}
    return {kind: " or ".join(", ".join(own).rsplit(", ", 1)) for kind, own in names.items()}
