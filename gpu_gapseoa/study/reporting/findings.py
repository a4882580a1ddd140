"""A store's runs in memory, grouped as a report needs them."""

import os
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...problem.instance import Instance
from ...problem.schedule import Schedule
from ...solving.result import gap_percent
from ..store import open_store


class Run(NamedTuple):
    seed: int
    makespan: float
    seconds: float
    generations: int
    history: np.ndarray  # improvements x (generation, seconds, makespan)


@dataclass
class Findings:
    shops: list[Instance]
    names: list[str]
    runs: dict[tuple[str, str], list[Run]]  # By instance and variant name.
    best: dict[str, tuple[float, list[int]]]  # By instance: makespan and order.
    settings: dict[str, dict[str, Any]]
    platforms: list[str]
    failures: int
    makers: dict[str, tuple[str, int, str]]  # By variant name: algorithm, its version, release.

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Findings":
        runs, best, platforms = defaultdict(list), {}, {}  # type: ignore[var-annotated]
        makers = {}
        with open_store(folder) as store:
            shops = store.instances()
            variants = {" ".join(filter(None, key)): key for key in store.variants()}
            for shop in shops:
                for name, key in variants.items():
                    for row in store.runs(shop.name, *key):
                        numbers = (row[field] for field in Run._fields[:-1])
                        runs[shop.name, name].append(Run(*numbers, np.array(row["history"], float)))  # type: ignore[call-arg]
                        platforms[f"{row['hardware']}; {row['versions']}"] = None
                        release = row["versions"].partition(",")[0]
                        makers[name] = row["algorithm"], row["algorithm_version"], release
                        if shop.name not in best or row["makespan"] < best[shop.name][0]:
                            best[shop.name] = row["makespan"], [j - 1 for j in row["job_order"]]
            settings, failures = store.settings(), len(store.failures())
        if not runs:
            raise InputError(f"The sweep in {folder} has no finished run yet.")
        return cls(shops, list(variants), runs, best, settings, list(platforms), failures, makers)

    @property
    def timed(self) -> bool:
        return "timed runs" in self.settings

    @property
    def solved(self) -> list[Instance]:
        return [shop for shop in self.shops if shop.name in self.best]

    def classes(self) -> dict[str, list[Instance]]:
        found = defaultdict(list)
        for shop in self.solved:
            found[f"{shop.jobs} x {shop.machines}"].append(shop)
        return found

    def reference(self, shop: Instance) -> float:
        """The best-known makespan, or else the best of this sweep."""
        return shop.best_known or self.best[shop.name][0]

    def gap(self, shop: Instance, makespan: Any) -> Any:
        gap = gap_percent(makespan, self.reference(shop))
        return 0 * makespan if gap is None else gap

    def gaps(self, shop: Instance, name: str) -> list[float]:
        return [self.gap(shop, run.makespan) for run in self.runs[shop.name, name]]

    def best_schedule(self, shop: Instance) -> Schedule:
        return Schedule(shop, self.best[shop.name][1])

    def paired(self) -> tuple[list[Instance], np.ndarray]:
        """Mean makespans, instances x variants, over the seeds that every variant has finished."""
        shops, means = [], []
        for shop in self.solved:
            columns = [self.runs[shop.name, name] for name in self.names]
            if common := set.intersection(*({run.seed for run in runs} for runs in columns)):
                shops.append(shop)
                # Sorted, so that equal results give equal means to the last bit.
                kept = ([run.makespan for run in runs if run.seed in common] for runs in columns)
                means.append([np.mean(sorted(makespans)) for makespans in kept])
        return shops, np.array(means).reshape(len(shops), len(self.names))
