"""What a schedule is judged by."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field

from ..dynamic import Unchecked
from ..errors import InputError, unknown
from ..scripts import Script, is_script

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
        if not callable(self.loaded()):
            raise InputError(f"The objective {self.name} needs a function, not {self.loaded()!r}.")
        object.__setattr__(self, "label", self.name)

    @property
    def is_own(self) -> bool:
        """Whether it is a user's."""
        return self.function is not None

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
    """One of ours by its name, or a user's: as it is, or as FILE.py:NAME."""
    if isinstance(name, Objective):
        return name
    if is_script(name):
        found = (script := Script.of(str(name))).load()
        return Objective(found.name if isinstance(found, Objective) else script.name, script)
    if callable(name):
        raise InputError('Give your objective a name: gp.Objective("mine", function).')
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
