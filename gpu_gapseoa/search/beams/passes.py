"""Beam passes for one run: ever wider, and most often in the styles that pay."""

import random
from dataclasses import dataclass

import numpy as np

from ...backends.constants import NO_COST
from ...backends.protocol.beams import LEVEL_EFFORT, Advanced, Beam, Nodes, Turn, level_effort
from ...backends.protocol.colony import Colony
from ...problem.timetable import cost_of
from ..base import State
from .setting import BeamSetting, BeamStyle

REWARD, PENALTY, LEAST_FAVOUR, MOST_FAVOUR = 3.0, 0.6, 0.25, 8.0
GROWTH = 2.0
# The genetic algorithm gets the orders of this many of the last passes to start from.
MOST_TRACES = 32


@dataclass
class Pass:
    """One beam's way from the root to whole orders."""

    arm: int
    style: BeamStyle
    width: int
    aim: int  # The incumbent that the guide was made for.
    unplaced: int
    nodes: int = 1
    exhaustive: bool = True


class BeamPasses:
    """In a generation: `begin`, and then `turn` and `take` for as long as it is `working`."""

    def __init__(self, colony: Colony, setting: BeamSetting, seed: int) -> None:
        self._colony, self._setting, self._seed = colony, setting, seed
        arms = len(setting.styles)
        self._widths = np.zeros(arms)
        self._favours, self._turns = np.ones(arms), np.zeros(arms)
        self._passes = self._effort_left = 0
        self._pass: Pass | None = None
        self._beam: Beam | None = None
        self.cost = NO_COST  # The best that these passes have found.
        self._aim = NO_COST  # The value to beat, as the beams see the shop.
        # The orders in which the last passes ended. If pruning ended one early, the jobs that it
        # had not placed stand unsorted in its middle.
        self.traces = np.zeros((0, setting.jobs), np.uint16)

    def begin(self, incumbent: int, order: np.ndarray, generations_left: float | None) -> None:
        """Starts a generation, from the run's best order and its cost."""
        setting = self._setting
        self._effort_left += int(setting.effort * (1 if setting.with_colony else self._share()))
        self._horizon = None if generations_left is None else generations_left * setting.effort
        self.incumbent, self._order, self.proved = incumbent, order, False
        self._aim = min(self._aim, setting.aim(order, incumbent))
        self.found: np.ndarray | None = None

    @property
    def working(self) -> bool:
        """Whether this generation has effort left, and there is no proof yet."""
        return self._effort_left > 0 and not self.proved

    def turn(self) -> Turn:
        """The levels that its beam is to take next."""
        if self._pass is None or self._beam is None:
            self._pass, self._beam = self._start()
        current, setting = self._pass, self._setting
        levels = self._levels[-current.unplaced :][: self._effort_left // LEVEL_EFFORT + 1].copy()
        width = current.width
        if self._horizon is not None:  # A pass that does not end in time is lost.
            width = min(width, setting.width_for(self._horizon, current.unplaced))
        levels["width"] = np.where(levels["unplaced"] > 1, width, 1)
        levels["ceiling"] = setting.ceiling(self._aim)
        self._taking = levels
        return Turn(self._beam, levels, self._effort_left)

    def take(self, advanced: Advanced) -> None:
        """What that turn gave."""
        current, setting = self._pass, self._setting
        assert current is not None
        weight = (setting.priors * self._favours)[current.arm]
        for level, survivors in zip(self._taking.tolist(), advanced.survivors, strict=False):
            unplaced, width, _, node_effort, *_ = level
            spent = level_effort(current.nodes, node_effort, setting.groups)
            self._effort_left -= spent
            self._turns[current.arm] += spent / weight
            current.unplaced, current.nodes = unplaced - 1, min(survivors, width)
            current.exhaustive &= survivors <= width or not current.unplaced
        if not (current.nodes and current.unplaced):
            self.traces = np.vstack([advanced.order, self.traces[: MOST_TRACES - 1]])
            self._finish(current, advanced.order if current.nodes else None)

    def _share(self) -> float:
        """More effort while beams pay. Where they may yet win by width, never much less."""
        favour = self._favours.max()
        return min(max(favour, 0.5) if self._setting.patient else favour * favour, 2)

    def _start(self) -> tuple[Pass, Beam]:
        arm, generator = int(self._turns.argmin()), random.Random(self._seed << 64 | self._passes)
        style = self._setting.varied(arm, generator)
        self._widths[arm] = max(self._widths[arm], self._setting.first_width)
        width = min(int(self._widths[arm]), self._setting.widest)
        current = Pass(arm, style, width, self._aim, self._setting.jobs)
        return current, self._open(current, self._order.copy())

    def _open(self, current: Pass, reference: np.ndarray) -> Beam:
        self._reference = reference
        beam, self._levels = self._setting.open(
            self._colony, current.style, current.aim, reference, current.width
        )
        return beam

    def _finish(self, current: Pass, order: np.ndarray | None) -> None:
        setting, arm = self._setting, current.arm
        cost = NO_COST if order is None else cost_of(setting.problem, order)
        favour = self._favours[arm] * (REWARD if cost < self.incumbent else PENALTY)
        self._favours[arm] = min(max(favour, LEAST_FAVOUR), MOST_FAVOUR)
        self._widths[arm] = min(self._widths[arm] * GROWTH, setting.widest)
        if order is not None and cost < self.incumbent:
            self.found, self._order, self.incumbent = order, order, cost
        if order is not None:
            self._aim = min(self._aim, setting.aim(order, cost))
        self.cost = min(self.cost, cost)
        self.proved = current.exhaustive and setting.proves(found=order is not None)
        self._passes, self._pass, self._beam = self._passes + 1, None, None
        if setting.with_colony:
            self._effort_left = min(self._effort_left, 0)

    def export(self) -> State:
        """With the nodes of any pass that is under way."""
        state = {
            "beam_styles": np.array([self._widths, self._favours, self._turns]),
            "beam_aim": np.array(self._aim),
            "beam_traces": self.traces,
            "beam_counts": np.array([self._passes, self._effort_left, self.cost]),
        }
        if self._pass and self._beam:
            arm, style, *counts = vars(self._pass).values()
            state |= {"pass_counts": np.array([arm, *counts]), "pass_style": np.array(style)}
            state["pass_reference"] = self._reference
            state |= {f"pass_{name}": array for name, array in self._beam.read()._asdict().items()}
        return state

    def resume(self, state: State) -> None:
        """The reverse of `export`. It drops beams of another kind, as 0.4.0 had on some shops."""
        if state["beam_styles"].shape[1] != len(self._widths):
            return
        self._widths, self._favours, self._turns = state["beam_styles"].copy()
        self._passes, self._effort_left, self.cost = state["beam_counts"].tolist()
        self._aim = int(state.get("beam_aim", NO_COST))
        self.traces = state.get("beam_traces", self.traces)
        if "pass_counts" in state:
            arm, *counts = state["pass_counts"].tolist()
            self._pass = Pass(arm, self._setting.step._make(state["pass_style"].tolist()), *counts)
            # Checkpoints of 0.2.0 and before lack it, and their two-ended beams need none.
            self._beam = self._open(self._pass, state.get("pass_reference", np.zeros(0)))
            self._beam.write(Nodes(*(state[f"pass_{name}"] for name in Nodes._fields)))
