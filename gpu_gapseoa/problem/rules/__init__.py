"""The rules by which a job can pass through the machines. Each file here lists its `RULES`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from ...errors import unknown
from .base import Rule


@cache
def all_rules() -> dict[str, Rule]:
    files = (import_module(f".{file.name}", __name__) for file in iter_modules(__path__))
    return {rule.name: rule for file in files for rule in getattr(file, "RULES", ())}


def rule_named(name: object) -> Rule:
    if not isinstance(name, str) or name not in all_rules():
        raise unknown("constraint", name, all_rules())
    return all_rules()[name]
