"""Beam passes for one run: ever wider, and most often in the styles that pay."""

import random
from dataclasses import dataclass

import numpy as np

from ...backends.protocol import NO_MAKESPAN, Beam, Colony, Nodes
from ...problem.ticks import longest_path
from ...problem.timetable import end_ticks
from ..base import State
from .guides import (
    PROVABLE_JOBS,
    STYLES,
    Style,
    guide_for,
    jobs_are_alike,
    level_for,
    priors,
    varied,
)

EXACT_IN_FLOAT32 = 2**24 - 1
# Effort is a fixed model of the nanoseconds on one core. The clock never steers a search.
LEVEL_EFFORT = 25_000
REWARD, PENALTY, LEAST_FAVOUR, MOST_FAVOUR = 3.0, 0.6, 0.25, 8.0
GROWTH = 2.0


def node_bytes(jobs: int, machines: int) -> int:
    """Two generations of nodes, the children's ranks, and the lists for choosing among them."""
    return 2 * (2 * jobs + 16 * machines + 8) + 4 * jobs + 48


@dataclass
class Pass:
    arm: int
    style: Style
    width: int
    aim: int  # The incumbent that the guide was made for.
    unplaced: int
    nodes: int = 1
    exhaustive: bool = True


class BeamPasses:
    def __init__(
        self, colony: Colony, times: np.ndarray, seed: int, pods: int, memory_bytes: int
    ) -> None:
        self._colony, self._times, self._seed, self._pods = colony, times, seed, pods
        self._divisor = int(longest_path(times)) // EXACT_IN_FLOAT32 + 1
        self._rounded = times // self._divisor if self._divisor > 1 else times
        self._widest = max(1, min(memory_bytes // node_bytes(*times.shape), 2**31 // len(times)))
        self._priors = np.array(priors(*times.shape))
        self._widths = np.full(len(STYLES), float(pods if times.size > 100_000 else 4 * pods))
        self._favours, self._turns = np.ones(len(STYLES)), np.zeros(len(STYLES))
        self._patient = jobs_are_alike(times) or len(times) <= PROVABLE_JOBS
        self._passes = self._effort_left = 0
        self._pass: Pass | None = None
        self._beam: Beam | None = None

    def work(self, effort: int, incumbent: int) -> tuple[np.ndarray | None, int, int]:
        """The best order of the passes that ended, its makespan, and a proved lower bound."""
        self._effort_left += int(effort * self._share())
        found, found_makespan, (jobs, machines) = None, NO_MAKESPAN, self._times.shape
        while self._effort_left > 0:
            if self._pass is None or self._beam is None:
                self._pass, self._beam = self._begin(incumbent)
            current = self._pass
            ceiling = -(-incumbent // self._divisor)
            level = level_for(current.style, jobs, current.unplaced, current.width, ceiling)
            node_effort = 500 + (current.unplaced + 32) * (machines + 8) * 2 // 3
            spent = LEVEL_EFFORT + current.nodes * node_effort // self._pods
            survivors = self._beam.advance(level)
            self._effort_left -= spent
            self._turns[current.arm] += spent / (self._priors * self._favours)[current.arm]
            current.unplaced, current.nodes = current.unplaced - 1, min(survivors, level.width)
            current.exhaustive &= survivors <= current.width or not current.unplaced
            if survivors and current.unplaced:
                continue
            before = incumbent
            if survivors:
                order = self._beam.read().orders[0]
                if (makespan := int(end_ticks(self._times, order)[-1, -1])) < found_makespan:
                    found, found_makespan, incumbent = order, makespan, min(incumbent, makespan)
            self._finish(current, incumbent < before)
            if current.exhaustive and self._divisor == 1:
                return found, found_makespan, incumbent
        return found, found_makespan, 0

    def _share(self) -> float:
        """More effort while beams pay. Where they may yet win by width, never much less."""
        favour = self._favours.max()
        return min(max(favour, 0.5) if self._patient else favour * favour, 2)

    def _begin(self, incumbent: int) -> tuple[Pass, Beam]:
        arm = int(self._turns.argmin())
        generator = random.Random(self._seed << 64 | self._passes)
        style = varied(list(STYLES.values())[arm], generator)
        jobs, machines = self._times.shape
        current = Pass(arm, style, min(int(self._widths[arm]), self._widest), incumbent, jobs)
        return current, self._open(current, Nodes.root(jobs, machines))

    def _open(self, current: Pass, nodes: Nodes) -> Beam:
        guide = guide_for(current.style, self._rounded, current.aim // self._divisor)
        beam = self._colony.beam(self._rounded, guide, current.width)
        beam.write(nodes)
        return beam

    def _finish(self, current: Pass, improved: bool) -> None:
        arm = current.arm
        favour = self._favours[arm] * (REWARD if improved else PENALTY)
        self._favours[arm] = min(max(favour, LEAST_FAVOUR), MOST_FAVOUR)
        self._widths[arm] = min(self._widths[arm] * GROWTH, self._widest)
        self._passes += 1
        self._pass = self._beam = None

    def export(self) -> State:
        state = {
            "scout_arms": np.array([self._widths, self._favours, self._turns]),
            "scout_counts": np.array([self._passes, self._effort_left]),
        }
        if self._pass and self._beam:
            arm, style, *counts = vars(self._pass).values()
            state |= {"pass_counts": np.array([arm, *counts]), "pass_style": np.array(style)}
            state |= {f"pass_{name}": array for name, array in self._beam.read()._asdict().items()}
        return state

    def resume(self, state: State) -> None:
        self._widths, self._favours, self._turns = state["scout_arms"].copy()
        self._passes, self._effort_left = state["scout_counts"].tolist()
        if "pass_counts" in state:
            arm, *counts = state["pass_counts"].tolist()
            self._pass = Pass(arm, Style(*state["pass_style"].tolist()), *counts)
            nodes = Nodes(*(state[f"pass_{name}"] for name in Nodes._fields))
            self._beam = self._open(self._pass, nodes)
