"""`Tuning`: every number that steers the default search."""

from dataclasses import dataclass, field

from ...backends.constants import GROUP, LONGEST_BLOCK


@dataclass(frozen=True, kw_only=True)
class Crowd:
    """What a kind of shop wants once its population is no longer small."""

    first_dives: int = 12  # as in `Tuning`, for the largest populations
    least_dives: int = 2
    least_brood: int = 1
    heat: float = 1.0  # as a share of the usual temperatures
    # A timed run on cores takes at least so many groups for each second of one core.
    groups_a_second: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The defaults are what most kinds of shop share. `kinds.py` has a row for each kind."""

    # The parameters, as docs/algorithms.md explains them. `budget.py` fits them to a run.
    population: int = GROUP
    final_population: int = GROUP
    parents: int = GROUP
    brood: int = 1
    apart: float
    dives: int
    window: int
    removed: int = LONGEST_BLOCK
    temperature: float
    final_temperature: float
    cooling: float = 0.3
    proving: float = 3.0
    beam_effort: float = 0.0
    beam_megabytes: int = 512
    pace: list[int] = field(default_factory=list)

    # The share of the children that come from a crossover. The others are copies.
    crossover: float = 1.0
    # So many random jobs then leave each child, and return one by one to their best places.
    rebuilt: int = 0
    # In a cycle the parents fall to this many. They are picked from the cheapest `shortlist` times
    # as many, of the children and the last parents.
    final_parents: int = GROUP
    shortlist: int = 8
    # Before anything is selected, a cycle's first children get so many more rounds, which start at
    # this multiple of `temperature`.
    first_dives: int = 0
    first_heat: float = 1.0
    # In the distance of two orders, their first and last few jobs count this many times the rest.
    # It holds in full for a large population only.
    ends: float = 0.0
    crowd: Crowd = Crowd()

    # The polish takes a cycle from this progress on, between two multiples of `final_temperature`.
    polish_at: float = 0.92
    polish: tuple[float, float]
    # The most of a cycle that beams may take.
    beams_until: float = 0.92
    # From 0 to 1: how well the shop's shape suits beams. They get that share whatever they find,
    # unless they do badly on such jobs.
    suits_beams: float = 0.0
    beams_can_choose: bool = True
    # A timed run takes fewer rounds, until it has time for this many generations.
    wanted_generations: int = 120
    # With four times this much time, a second group of penguins gains more than more generations.
    seconds_for_a_group: float
