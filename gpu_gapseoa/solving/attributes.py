"""All that a user's algorithm holds, as JSON and arrays.

Reading it back calls nothing that a file names: functions and classes are looked up among those
that the algorithm has already. What two attributes share, they share again.
"""

import inspect
import json
import logging
import random
import sys
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterator
from enum import Enum
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType, SimpleNamespace

import numpy as np

from ..dynamic import Json, Unchecked
from ..errors import InputError
from ..operators.arrays import on_host
from ..operators.operators import Operators
from ..operators.population import Population
from ..search.base import State

# The array of a state that has the JSON.
ATTRIBUTES = "attributes"
_CONTAINERS = {
    kind.__name__: kind
    for kind in (list, tuple, set, frozenset, deque, dict, OrderedDict, Counter, defaultdict)
}
_BIT_GENERATORS = "MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64"


class Known:
    """What is named and not stored. Make it before the algorithm's first step."""

    def __init__(self, algorithm: object, ops: Operators) -> None:
        self.ops, self.scopes = ops, dict[int, dict[str, object]]()
        self.values: dict[str, Unchecked] = {"self": algorithm, "ops": ops, "shop": ops.shop}
        self.values |= {"xp": ops.xp, "rng": ops.rng}
        plain = *_CONTAINERS.values(), int, float, bool, str, SimpleNamespace
        self.values |= {kind.__name__: kind for kind in plain}
        self._collect("self", _attributes_of(algorithm))
        for kind in type(algorithm).__mro__[:-1]:
            self._collect(kind.__name__, dict(vars(kind)))
            # A class that came from another process may have no module here, but has its globals.
            for method in filter(inspect.isfunction, vars(kind).values()):
                self._collect("", method.__globals__, depth=1)
        self.names = {id(value): name for name, value in reversed(self.values.items())}

    def _collect(self, name: str, value: Unchecked, depth: int = 4) -> None:
        if _is_code(value):
            self.values.setdefault(name, value)
            if inspect.isfunction(value):
                for at, code in enumerate(_codes_in(value.__code__)):
                    self.values.setdefault(f"{name} {at}", code)
                    self.scopes[id(code)] = value.__globals__
        elif depth and isinstance(value, dict | list | tuple):
            for key, one in list(value.items() if isinstance(value, dict) else enumerate(value)):
                self._collect(f"{name}.{key}", one, depth - 1)
        elif depth and hasattr(value, "__dict__"):
            self._collect(name, {"class": type(value), **vars(value)}, depth)


def _is_code(value: object) -> bool:
    kinds = type | ModuleType | np.ufunc | logging.Logger
    is_routine = inspect.isroutine(value) and not isinstance(value, partial)
    return isinstance(value, kinds) or (is_routine and not inspect.ismethod(value))


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from _codes_in(inner)


def _attributes_of(value: object) -> dict[str, Unchecked]:
    state: Unchecked = object.__getstate__(value)  # With slots it has two parts.
    return dict(state[0] or {}) | state[1] if isinstance(state, tuple) else dict(state or {})


def saved(known: Known, name: str) -> State:
    """Refuses an attribute that cannot be kept."""
    saver, attributes = _Saver(known), {}
    for attribute, value in _attributes_of(known.values["self"]).items():
        try:
            attributes[attribute] = saver.add(value)
        except (TypeError, RecursionError) as error:
            raise InputError(
                f"A checkpoint cannot keep {name}.{attribute}: {error}. "
                "Keep it outside the object, or run without a checkpoint."
            ) from None
    return saver.arrays | {ATTRIBUTES: as_array(attributes, saver.nodes)}


def as_array(attributes: dict[str, Json], nodes: list[Json]) -> np.ndarray:
    """Each attribute is a plain value, or [the number of a node]."""
    return np.frombuffer(json.dumps([attributes, nodes]).encode(), np.uint8)


def restore(known: Known, state: State) -> None:
    """The reverse of `saved`."""
    try:
        attributes, nodes = json.loads(state[ATTRIBUTES].tobytes())
        _Loader(known, nodes, state).fill(known.values["self"], attributes)
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"The checkpoint does not fit this algorithm: {error!r}.") from None


class _Saver:
    def __init__(self, known: Known) -> None:
        self._known, self.nodes, self.arrays = known, list[Json](), State()
        self._met: dict[int, tuple[int, object]] = {}  # It holds each, so that no id comes twice.

    def add(self, value: object) -> Json:
        if type(value) in (bool, int, float, str, type(None)):
            return value
        if id(value) not in self._met:
            self._met[id(value)] = (at := len(self.nodes)), value
            self.nodes.append(None)
            self.nodes[at] = self._node(value)
        return [self._met[id(value)][0]]

    def _array(self, kind: str, array: np.ndarray) -> Json:
        self.arrays[key := f"attribute_{len(self.arrays)}"] = array
        return [kind, key]

    def _each(self, *values: object) -> list[Json]:
        return [self.add(value) for value in values]

    def _node(self, value: Unchecked) -> Json:
        kind, known, cupy = type(value), self._known, sys.modules.get("cupy")
        if kind is FunctionType and id(value.__code__) in known.scopes:
            return ["function", *self._each(value.__code__, value.__defaults__, value.__closure__)]
        if id(value) in known.names:
            return ["known", known.names[id(value)]]
        if kind is Population:
            return self._array("population", on_host(value.orders))
        if cupy and kind is cupy.ndarray:
            return self._array("device", value.get())
        if (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
            return self._numpy_node(value)
        if kind in _CONTAINERS.values():
            extra = getattr(value, "default_factory", getattr(value, "maxlen", None))
            items = [x for pair in value.items() for x in pair] if hasattr(value, "keys") else value
            return [kind.__name__, *self._each(extra, *items)]
        if parts := _parts_of(value):
            return [parts[0], *self._each(*parts[1:])]
        if id(kind) in known.names and (kind.__new__ is object.__new__ or kind is SimpleNamespace):
            attributes = {name: self.add(one) for name, one in _attributes_of(value).items()}
            return ["object", self.add(kind), attributes]
        raise TypeError(f"it holds a {getattr(value, '__name__', kind.__name__)}")

    def _numpy_node(self, value: Unchecked) -> Json:
        if isinstance(value, np.generic):
            return self._array("scalar", np.asarray(value))
        base = value.base
        if type(base) is np.ndarray and base.dtype == value.dtype and base.flags.forc and base.size:
            offset = value.ctypes.data - base.ctypes.data
            return ["view", self.add(base), value.shape, offset, value.strides]
        return self._array("array", value)


def _parts_of(value: Unchecked) -> tuple[Unchecked, ...]:
    """The kind and the parts of the small types that `_Loader` can put together."""
    match value:
        case np.random.Generator():
            return "generator", value.bit_generator.state
        case np.random.RandomState():
            return "random state", value.get_state(legacy=False)
        case random.Random():
            return "random", value.getstate()
        case range():
            return "range", value.start, value.stop, value.step
        case bytes():
            return "bytes", value.hex()
        case CellType():
            return "cell", value.cell_contents
        case partial():
            return "partial", value.func, value.args, value.keywords
        case Enum():
            return "member", type(value), value.name
        case tuple() if hasattr(value, "_fields"):
            return "record", type(value), tuple(value)
    return ("method", value.__self__, value.__name__) if inspect.ismethod(value) else ()


class _Loader:
    def __init__(self, known: Known, nodes: list[Json], arrays: State) -> None:
        self._known, self._nodes, self._arrays = known, nodes, arrays
        self._made: dict[int, Unchecked] = {}

    def fill(self, target: object, attributes: dict[str, Json]) -> None:
        for name, value in attributes.items():
            object.__setattr__(target, name, self._get(value))

    def _get(self, value: Json) -> Unchecked:
        if not isinstance(value, list):
            return value
        if (at := value[0]) not in self._made:
            self._made[at] = self._make(at, *self._nodes[at])
        return self._made[at]

    def _make(self, at: int, kind: str, *parts: Json) -> Unchecked:
        ops = self._known.ops
        from_arrays: dict[str, Unchecked] = {
            "population": ops.population,
            "device": ops.xp.asarray,
            "array": np.array,
            "scalar": lambda array: array[()],
            "value": np.ndarray.tolist,
        }
        if kind in from_arrays:
            return from_arrays[kind](self._arrays[parts[0]])
        if kind in _CONTAINERS:
            return self._container(at, _CONTAINERS[kind], self._get(parts[0]), parts[1:])
        if kind == "known":
            return self._known.values[parts[0]]
        if kind == "view":
            base = self._get(parts[0])
            return np.ndarray(parts[1], base.dtype, base, *parts[2:])
        if kind == "object":
            own = self._get(parts[0])
            self._made[at] = made = (
                SimpleNamespace() if own is SimpleNamespace else object.__new__(own)
            )
            self.fill(made, parts[1])
            return made
        return self._put_together(kind, *map(self._get, parts))

    def _container(self, at: int, kind: type, extra: Unchecked, parts: Json) -> Unchecked:
        """What can change is there before its items, which may lead back to it."""
        items = map(self._get, parts)
        if kind in (tuple, frozenset):
            return kind(items)
        made = self._made[at] = (
            deque(maxlen=extra) if kind is deque else kind(*[extra] * (kind is defaultdict))
        )
        if isinstance(made, dict):
            for key, value in zip(items, items, strict=True):
                made[key] = value
        else:
            (made.update if isinstance(made, set) else made.extend)(items)
        return made

    def _put_together(self, kind: str, first: Unchecked, *rest: Unchecked) -> Unchecked:
        match kind:
            case "generator" | "random state" if first["bit_generator"] in _BIT_GENERATORS:
                bits = getattr(np.random, first["bit_generator"])()
                if kind == "generator":
                    bits.state = first
                    return np.random.Generator(bits)
                (legacy := np.random.RandomState(bits)).set_state(first)
                return legacy
            case "random":
                (generator := random.Random()).setstate(first)
                return generator
            case "function":
                return FunctionType(first, self._known.scopes[id(first)], None, *rest)
            case "method" if inspect.ismethod(method := getattr(first, rest[0])):
                return method
            case "partial":
                return partial(first, *rest[0], **rest[1])
            case "record":
                return tuple.__new__(first, rest[0])
            case "member":
                return first.__members__[rest[0]]
        simple: dict[str, Unchecked] = {"range": range, "bytes": bytes.fromhex, "cell": CellType}
        return simple[kind](first, *rest)
