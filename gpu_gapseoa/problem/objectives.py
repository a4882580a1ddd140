"""What a schedule is judged by."""

import os
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import TypeAlias

from typing_extensions import override

from ..dynamic import Unchecked
from ..errors import InputError, unknown
from ..scripts import Script, is_script

MOST_OBJECTIVES = 3
# How a finished job changes the cost so far: (cost, completion, due, weight) to the new cost.
# Each backend has these in a file named `charge`, under the same numbers.
LATEST, LATENESS, WORST_LATENESS, LATE_JOBS = range(4)
CHARGES: tuple[Callable[[int, int, int, int], int], ...] = (
    lambda cost, completion, due, weight: max(cost, completion),
    lambda cost, completion, due, weight: cost + weight * max(completion - due, 0),
    lambda cost, completion, due, weight: max(cost, completion - due),
    lambda cost, completion, due, weight: cost + (completion > due),
)


@dataclass(frozen=True)
class Objective:
    """An objective of your own, to be minimised.

    Args:
        name: What results and reports call it.
        function: Gets many orders at once, and gives an array with a number for each. Its
            argument has `completions` (orders x jobs), `machine_ends` (orders x machines),
            `orders`, and the shop's `times`, `due`, `weights` and `release`. All are arrays of its
            `xp`, which is NumPy or on CUDA CuPy. It also has the `shop`.
    """

    name: str
    function: Callable[..., object] | Script | None
    # The kernels time a user's orders as for the makespan. `BuiltIn` explains these.
    label: str = field(default="", init=False)
    charge: int = field(default=LATEST, init=False)
    uses_due: bool = field(default=False, init=False)
    uses_weights: bool = field(default=False, init=False)
    # The library whose arrays the function gets.
    arrays: str = field(default="numpy", init=False, compare=False)

    def __post_init__(self) -> None:
        if self.label:
            return
        if not (isinstance(self.name, str) and self.name.strip()) or self.name in OBJECTIVES:
            raise InputError(f"Your objective needs a name of its own, not {self.name!r}.")
        if "," in self.name:
            raise InputError(f"Commas part objectives, so the name {self.name!r} cannot have one.")
        if not callable(self.loaded()):
            raise InputError(f"The objective {self.name} needs a function, not {self.loaded()!r}.")
        object.__setattr__(self, "label", self.name)

    @property
    def is_own(self) -> bool:
        """Whether it is a user's."""
        return self.function is not None

    @property
    def parts(self) -> tuple["Objective", ...]:
        """Itself, unless it stands for several."""
        return (self,)

    @property
    def is_several(self) -> bool:
        """Whether it asks for a front."""
        return len(self.parts) > 1

    @property
    def has_kernels(self) -> bool:
        """Whether it is a single one of ours, which any operator can work out by itself."""
        return not (self.is_own or self.is_several)

    @property
    def is_a_time(self) -> bool:
        """Whether its value is known to be in the unit of the times."""
        return not self.is_own and self.charge != LATE_JOBS

    def loaded(self) -> Unchecked:
        """The function itself, also if it is in a file."""
        found = self.function.load() if isinstance(self.function, Script) else self.function
        return found.function if isinstance(found, Objective) else found

    def with_arrays(self, library: str) -> "Objective":
        """For a run whose backend has those."""
        object.__setattr__(copied := copy(self), "arrays", library)
        return copied


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Objective):
    """`name` is what a user types, and `label` what a sentence calls it."""

    function: None = None
    label: str
    charge: int = LATENESS
    # Lateness counts from the due date, or else from the release.
    uses_due: bool = False
    uses_weights: bool = False


@dataclass(frozen=True, kw_only=True)
class Several(Objective):
    """Objectives that a front trades off. Where one number is wanted, it is the first one's."""

    function: None = None
    label: str
    each: tuple[Objective, ...]

    @classmethod
    def of(cls, parts: list[Objective]) -> Objective:
        """A single part stands for itself."""
        names = [part.name for part in parts]
        if not 1 <= len(names) <= MOST_OBJECTIVES:
            raise InputError(f"Give one, two or three objectives, not {len(names)}.")
        if len(set(names)) < len(names):
            raise InputError(f"The objectives {', '.join(names)} have one twice.")
        if len(parts) == 1:
            return parts[0]
        return cls(",".join(names), label=parts[0].label, each=tuple(parts))

    @property
    @override
    def parts(self) -> tuple[Objective, ...]:
        return self.each

    @property
    def is_own(self) -> bool:
        """Whether any is a user's."""
        return any(part.is_own for part in self.each)

    @override
    def with_arrays(self, library: str) -> Objective:
        return self.of([part.with_arrays(library) for part in self.each])


# What a user may give as an objective.
Wanted: TypeAlias = str | Objective | Sequence[str | Objective]
MAKESPAN: Objective = BuiltIn("makespan", label="makespan", charge=LATEST)
OBJECTIVES = {
    objective.name: objective
    for objective in (
        MAKESPAN,
        BuiltIn("flowtime", label="flow time"),
        BuiltIn("tardiness", label="tardiness", uses_due=True),
        BuiltIn("weighted-flowtime", label="weighted flow time", uses_weights=True),
        BuiltIn("weighted-tardiness", label="weighted tardiness", uses_due=True, uses_weights=True),
        BuiltIn("max-tardiness", label="largest tardiness", charge=WORST_LATENESS, uses_due=True),
        BuiltIn("late-jobs", label="count of late jobs", charge=LATE_JOBS, uses_due=True),
    )
}


def objective_named(name: object) -> Objective:
    """One of ours by its name, or a user's: as it is, or as FILE.py:NAME.

    Several come as a list, or with commas between them.
    """
    if isinstance(name, Objective):
        return name
    if isinstance(name, str) and name in OBJECTIVES:
        return OBJECTIVES[name]
    if isinstance(name, str) and "," in name.removeprefix(_file_in(name)):
        name = [word.strip() for word in name.split(",")]
    if isinstance(name, list | tuple):
        return Several.of([part for one in name for part in objective_named(one).parts])
    if is_script(name):
        found = (script := Script.of(str(name))).load()
        return Objective(found.name if isinstance(found, Objective) else script.name, script)
    if callable(name):
        raise InputError('Give your objective a name: gp.Objective("mine", function).')
    raise unknown("objective", name, OBJECTIVES)


def _file_in(name: str) -> str:
    """The path of FILE.py:NAME, which may have a comma of its own."""
    return path if os.path.isfile(path := name.rpartition(":")[0]) else ""


def are_ours(names: object) -> bool:
    """Whether this is the name of one or several built-in objectives."""
    return isinstance(names, str) and {*names.split(",")} <= OBJECTIVES.keys()
