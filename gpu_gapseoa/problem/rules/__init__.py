"""The rules by which a job can pass through the machines. Each file here lists its `RULES`."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

import numpy as np

from ...errors import unknown
from .base import Rule


@cache
def all_rules() -> list[Rule]:
    """Of every file here."""
    files = (import_module(f".{file.name}", __name__) for file in iter_modules(__path__))
    return [rule for file in files for rule in getattr(file, "RULES", ())]


def constraints() -> dict[str, Rule]:
    """The rules that need no data. A user picks one by its name."""
    return {rule.name: rule for rule in all_rules() if not rule.reads}


def constraint_named(name: object) -> Rule:
    """Refuses a name that none has."""
    if not isinstance(name, str) or name not in constraints():
        raise unknown("constraint", name, constraints())
    return constraints()[name]


def rule_for(constraint: str, data: Mapping[str, np.ndarray], jobs: int) -> Rule:
    """The constraint, or else the rule that reads these fields of a shop, with their data."""
    rule = constraint_named(constraint)
    # A rule that these fields make needless gives way to the next. Factories hold another rule.
    for other in sorted(all_rules(), key=lambda other: other.name == "factories"):
        if own := {name: data[name] for name in other.reads if name in data}:
            rule = other.given(own, rule, jobs)
    return rule
