"""A user's own algorithm: a class with `start` and `step`, or a function that returns an order."""

import ast
import hashlib
import inspect
import sys
import textwrap
import traceback
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

from ..dynamic import Unchecked
from ..errors import InputError, unknown
from .files import read_bytes


class RunBudget(NamedTuple):
    """What the function is told. A limit that the sweep does not set is None."""

    time_limit: float | None
    generations: int | None
    stagnation: int | None
    target: float | None
    objective: str


class Script(NamedTuple):
    """Code in a file. The text travels with it, so a worker needs no shared folder."""

    path: str
    text: bytes
    function: str


@dataclass(frozen=True)
class UserAlgorithm:
    """A user's class, object or function, under the name that reports give it."""

    name: str
    source: Unchecked

    @classmethod
    def of(cls, given: Unchecked, name: str | None = None) -> "UserAlgorithm":
        """`given` is a class, its object or a function, or text such as mine.py:Mine."""
        if isinstance(given, str):
            path, _, function = given.rpartition(":") if ".py:" in given else (given, "", "")
            given = Script(str(Path(path).absolute()), read_bytes(Path(path)), function)
            name = name or function
        named = type(given) if has_steps(given) and not inspect.isclass(given) else given
        name = name or getattr(named, "__name__", "<unnamed>")
        if name in ("<lambda>", "<unnamed>"):
            raise InputError(f'Give {given!r} a name, as in algorithms={{"mine": function}}.')
        algorithm = cls(name, given)
        if not has_steps(loaded := algorithm.load()):
            _check_call(
                loaded,
                3,
                f"{name} must be a function of (shop, seed, budget), or have start and step.",
            )
            return algorithm
        if is_class := inspect.isclass(loaded):
            _check_call(
                loaded, 0, f"{name}() needs arguments; give it defaults, or pass an object."
            )
        for method, arguments in ("start", ["ops"]), ("step", ["ops", "penguins"]):
            own = is_class and inspect.isfunction(inspect.getattr_static(loaded, method, None))
            wanted = f"{name} needs a method {method}(self, {', '.join(arguments)})."
            _check_call(getattr(loaded, method, None), own + len(arguments), wanted)
        return algorithm

    @property
    def is_function(self) -> bool:
        """Whether it runs as a whole, and takes no steps."""
        return not has_steps(self.load())

    def load(self) -> Unchecked:
        """The class, object or function itself. This runs any script that it is in."""
        if not isinstance(script := self.source, Script):
            return script
        names = vars(_module(script.path, script.text))
        if script.function not in names:
            own = [
                name
                for name, value in names.items()
                if inspect.isfunction(value) or has_steps(value)
            ]
            raise unknown(f"function or class in {Path(script.path).name}:", script.function, own)
        return names[script.function]

    def digest(self) -> str:
        """Changes with the function and what it uses of its own file, but not with comments."""
        loaded = self.load()
        parts = _parts(loaded, set()) if self.is_function else _parts_of_class(loaded)
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def has_steps(given: object) -> bool:
    """An object that can be called as a function is one, even if it also has a `step`."""
    is_function = not inspect.isclass(given) and _takes(given, 3)
    return not is_function and (hasattr(given, "start") or hasattr(given, "step"))


def _takes(function: Unchecked, arguments: int) -> bool:
    try:
        with suppress(ValueError):  # A compiled function may have no signature.
            inspect.signature(function).bind(*range(arguments))
    except TypeError:
        return False
    return True


def _check_call(function: Unchecked, arguments: int, message: str) -> None:
    if not _takes(function, arguments):
        raise InputError(message)


def is_script(word: object) -> bool:
    """Whether the word names a file of Python, as in mine.py:Mine."""
    return isinstance(word, str) and (".py:" in word or word.endswith(".py"))


def described(error: BaseException) -> str:
    """With the last line of the user's own on the way to it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    ours = str(Path(__file__).parents[1] / "_")[:-1]
    frames = [frame for frame in frames if not frame.filename.startswith(ours)] or frames
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


@cache
def _module(path: str, text: bytes) -> ModuleType:
    module = ModuleType(f"gapseoa_script_{hashlib.sha256(text).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = path, module
    if (folder := str(Path(path).parent)) not in sys.path:  # It may import its neighbours.
        sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(text, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load {Path(path).name}: {described(error)}.") from None
    return module


def _parts(value: Unchecked, seen: set[int], module: str | None = None) -> Iterator[str]:
    if isinstance(value, bool | int | float | str | None):
        yield repr(value)
    elif isinstance(value, partial):
        for part in value.func, value.args, tuple(sorted(value.keywords.items())):
            yield from _parts(part, seen, module)
    elif isinstance(value, tuple):  # A list or a dict may be a cache or a log, which runs change.
        for part in value:
            yield from _parts(part, seen, module)
    elif callable(value) and id(value) not in seen:
        seen.add(id(value))
        value = inspect.unwrap(value.__func__ if inspect.ismethod(value) else value)
        if module in (None, own := getattr(value, "__module__", "")):
            yield from _parts_of_callable(value, seen, own)


def _parts_of_class(given: Unchecked) -> Iterator[str]:
    """Its methods and constants, those that it inherits, and an object's own settings."""
    kind, seen = given if inspect.isclass(given) else type(given), set[int]()
    for owner in *kind.__mro__[:-1], *[given] * (given is not kind):
        for name, value in sorted(getattr(owner, "__dict__", {}).items()):
            value = getattr(value, "__func__", value)
            if inspect.isfunction(value) or not name.startswith("__"):
                yield name
                yield from _parts(tuple(value) if isinstance(value, list) else value, seen)


def _parts_of_callable(value: Unchecked, seen: set[int], module: str) -> Iterator[str]:
    if inspect.isfunction(value):
        yield _code_text(value)
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        names = sorted(set(_names(value.__code__)) & value.__globals__.keys() - {"__file__"})
        used = [value.__defaults__, *captured, *(value.__globals__[name] for name in names)]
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
