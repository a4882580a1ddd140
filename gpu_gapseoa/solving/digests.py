"""Tells whether a user's code is still the same. Comments and layout do not count."""

import ast
import hashlib
import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import partial
from types import CodeType
from typing import NamedTuple

import numpy as np

from ..dynamic import Unchecked
from ..problem.objectives import Objective

CODE, DATA = "code", "data"
# After a name, this shows that code changes it. It is then a cache or a log, and no setting.
_CHANGING = r"(\[.*\] \S?= |\.(append|extend|insert|add|update|setdefault|pop|clear)\(| \+= )"


class _Table(NamedTuple):
    """A list, dict, set or array that the code uses."""

    value: Unchecked
    is_changed: bool = False


def digests_of_own(objective: Objective) -> dict[str, str]:
    """Of those of its parts that are a user's."""
    each = [digests_of(part.loaded()) for part in objective.parts if part.is_own]
    keys = dict.fromkeys(key for digests in each for key in digests)
    return {key: " ".join(digests.get(key, "") for digests in each) for key in keys}


def digests_of(given: Unchecked, is_function: bool = True) -> dict[str, str]:
    """Of its CODE with what that uses of its own file, and of any tables of DATA there."""
    parts = list(_parts(given, set()) if is_function else _parts_of_class(given))
    tables = [part for part in parts if isinstance(part, _Table)]
    changed = {id(table.value) for table in tables if table.is_changed}
    data = [text for one in tables if id(one.value) not in changed for text in _content(one.value)]
    code = _digest(part for part in parts if isinstance(part, str))
    return {CODE: code} | ({DATA: _digest(data)} if data else {})


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


def _is_table(value: object) -> bool:
    return isinstance(value, list | dict | set | frozenset | np.ndarray | np.generic)


def _content(value: Unchecked, within: tuple[int, ...] = ()) -> Iterator[str]:
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, set | frozenset):
        yield from sorted(" ".join(_content(one)) for one in value)
    elif isinstance(value, list | tuple | dict) and id(value) not in within:
        for one in value.items() if isinstance(value, dict) else value:
            yield from _content(one, (*within, id(value)))
        yield "end"
    else:
        yield from (part for part in _parts(value, set()) if isinstance(part, str))


def _parts(value: Unchecked, seen: set[int], module: str | None = None) -> Iterator[str | _Table]:
    if isinstance(value, bool | int | float | str | None):
        yield repr(value)
    elif _is_table(value):
        yield _Table(value)
    elif isinstance(value, partial):
        for part in value.func, value.args, tuple(sorted(value.keywords.items())):
            yield from _parts(part, seen, module)
    elif isinstance(value, tuple):
        for part in value:
            yield from _parts(part, seen, module)
    elif callable(value) and id(value) not in seen:
        seen.add(id(value))
        value = inspect.unwrap(value.__func__ if inspect.ismethod(value) else value)
        if module in (None, own := getattr(value, "__module__", "")):
            yield from _parts_of_callable(value, seen, own)


def _parts_of_class(given: Unchecked) -> Iterator[str | _Table]:
    """Its methods and constants, those that it inherits, and an object's own settings."""
    kind, seen = given if inspect.isclass(given) else type(given), set[int]()
    for owner in *kind.__mro__[:-1], *[given] * (given is not kind):
        for name, value in sorted(getattr(owner, "__dict__", {}).items()):
            value = getattr(value, "__func__", value)
            if inspect.isfunction(value) or not name.startswith("__"):
                yield name
                yield from _parts(tuple(value) if isinstance(value, list) else value, seen)
                if type(value).__module__ == kind.__module__ and hasattr(value, "__dict__"):
                    yield _Table(vars(value))


def _parts_of_callable(value: Unchecked, seen: set[int], module: str) -> Iterator[str | _Table]:
    if inspect.isfunction(value):
        yield (text := _code_text(value))
        cells = (cell.cell_contents for cell in value.__closure__ or ())
        named = dict(zip(value.__code__.co_freevars, cells, strict=True))
        names = sorted(set(_names(value.__code__)) & value.__globals__.keys() - {"__file__"})
        used = [value.__defaults__, *named.values(), *(value.__globals__[name] for name in names)]
        for name, one in (named | {name: value.__globals__[name] for name in names}).items():
            if _is_table(one) and re.search(rf"(?<![\w.]){name}{_CHANGING}", text):
                yield _Table(one, is_changed=True)
    else:
        kind = value if inspect.isclass(value) else type(value)
        used = [part for part in vars(kind).values() if inspect.isfunction(part)]
    yield from _parts(tuple(used), seen, module)


def _code_text(function: Unchecked) -> str:
    try:
        return ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, SyntaxError):  # It was typed at a prompt.
        code = function.__code__
        numbers = [constant for constant in code.co_consts if isinstance(constant, int | float)]
        return repr((code.co_code, code.co_names, numbers))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
