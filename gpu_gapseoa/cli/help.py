"""`--help`, with lists of names from the code."""

from typing import TYPE_CHECKING

from typer.core import TyperArgument, TyperCommand, TyperOption

if TYPE_CHECKING:
    from typer import Context


class Command(TyperCommand):
    """Help texts name lists in braces, such as {algorithms}. Only `--help` pays for the imports."""

    def get_help(self, ctx: "Context") -> str:  # type: ignore[override]
        """Fills in the lists."""
        from ..backends import BACKENDS
        from ..problem.calendar import UNIT_SECONDS
        from ..problem.objectives import OBJECTIVES
        from ..problem.rules import constraints
        from ..search import ALGORITHMS

        names = {"algorithms": [*ALGORITHMS], "objectives": [*OBJECTIVES], "backends": [*BACKENDS]}
        names |= {"constraints": [*constraints()], "units": [*UNIT_SECONDS]}
        lists = {kind: " or ".join(", ".join(own).rsplit(", ", 1)) for kind, own in names.items()}
        for parameter in self.params:
            if isinstance(parameter, TyperArgument | TyperOption) and parameter.help:
                parameter.help = parameter.help.format_map(lists)
        return super().get_help(ctx)
