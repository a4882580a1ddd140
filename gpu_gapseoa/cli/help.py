"""`--help`, with lists of names from the code."""

from typing import TYPE_CHECKING

from typer.core import TyperArgument, TyperCommand, TyperOption

if TYPE_CHECKING:
    from typer import Context


def with_lists(text: str) -> str:
    """A help text may name a list in braces, such as {algorithms}."""
    from ..backends import BACKENDS
    from ..problem.calendar import UNIT_SECONDS
    from ..problem.objectives import OBJECTIVES
    from ..problem.rules import constraints
    from ..search import ALGORITHMS

    names = {"algorithms": [*ALGORITHMS], "objectives": [*OBJECTIVES], "backends": [*BACKENDS]}
    names |= {"constraints": [*constraints()], "units": [*UNIT_SECONDS]}
    return text.format_map(
        {kind: " or ".join(", ".join(own).rsplit(", ", 1)) for kind, own in names.items()}
    )


class Command(TyperCommand):
    """Only `--help` pays for the imports that the lists need."""

    def get_help(self, ctx: "Context") -> str:  # type: ignore[override]
        """Fills in the lists."""
        for parameter in self.params:
            if isinstance(parameter, TyperArgument | TyperOption) and parameter.help:
                parameter.help = with_lists(parameter.help)
        return super().get_help(ctx)
