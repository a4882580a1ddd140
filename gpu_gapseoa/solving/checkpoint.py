"""A run's whole state in one .npz file, from which any backend goes on to the same answer."""

import json
import logging
import time
import zipfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ..dynamic import Json
from ..errors import InputError
from ..problem.order import Solution
from ..search import ALGORITHMS
from ..search.base import Search, State
from . import migrations
from .files import check_writable, writing
from .record import Improvement, Record, Saved
from .runner import Runner
from .users_search import UsersSearch

log = logging.getLogger(__name__)

CHECKPOINT_FORMAT = 4
SHORTEST_INTERVAL_SECONDS = 2.0
# Saving takes at most about one part in this many of a run.
SAVING_SHARE = 30
# A generation that ends this soon after the time limit is kept, so that none has to be repeated.
GRACE_SECONDS = 0.05


class Checkpoint:
    """`identity` makes a run the same one: objective, shop, algorithm, seed, parameters, start."""

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self._path, self._due, self._saved_generation = path, 0.0, -1
        self.identity: dict[str, Json] = {}
        self.saved: Saved | None = None
        self._load()

    def claim(self, identity: dict[str, Json]) -> None:
        """Refuses to go on from, or to write over, another run's file."""
        for name, value in identity.items():
            if self.saved and not _agrees(self.identity.get(name, value), value):
                raise InputError(
                    f"{self._path} belongs to a run with another {name}. "
                    "Use the same settings, or another checkpoint file."
                )
        self.identity = identity

    def save_if_due(self, runner: Runner) -> None:
        """Call this between generations."""
        if time.monotonic() >= self._due:
            self.save(runner)

    def save(self, runner: Runner) -> None:
        """In the middle of a generation, today's record goes beside the last state in the file."""
        if runner.generation == self._saved_generation:
            return
        started = time.monotonic()
        if runner.between_generations:
            (state,), generation = runner.search.export(), runner.generation
        else:
            self._load()
            if not self.saved:
                return
            state, generation = self.saved.state, self.saved.generation
        record = asdict(replace(runner.records[0], front=None))  # The state has the front.
        record |= {
            "generations": runner.generation,
            "seconds": runner.seconds(),
            "stopped_by": None,
        }
        record |= record.pop("solution")
        record["makespan"] = record.pop("value")  # The format's name for any objective's value.
        header = {"format": CHECKPOINT_FORMAT, "identity": self.identity, "record": record}
        header |= {"algorithm_version": runner.search.VERSION, "pace": runner.search.pace}
        header |= {"state_generation": generation, "users": isinstance(runner.search, UsersSearch)}
        arrays: dict[str, Json] = {"header": np.array(json.dumps(header)), **state}
        try:
            with writing(self._path) as draft, draft.open("wb") as file:
                np.savez(file, **arrays)
        except InputError as error:  # The run is worth more than its checkpoint.
            log.warning("%s The run goes on.", error)
        self._saved_generation, seconds = runner.generation, time.monotonic() - started
        self._due = time.monotonic() + max(SHORTEST_INTERVAL_SECONDS, SAVING_SHARE * seconds)

    def _load(self) -> None:
        if not (self._path.exists() and self._path.stat().st_size):
            return
        try:
            with self._path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                state = dict(arrays)
            header = json.loads(state.pop("header").item())
            if not (newer := _is_newer(header)):
                self._accept(header, state)
        except (
            OSError,
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            RuntimeError,
            zipfile.BadZipFile,
        ):
            raise InputError(
                f"{self._path} is damaged or no checkpoint, and is left as it is. Name another."
            ) from None
        if newer:
            raise InputError(
                f"{self._path} is from a later release, and needs a newer gpu-gapseoa."
            )

    def _accept(self, header: dict[str, Json], state: State) -> None:
        header, state = migrations.of_a_checkpoint(header, state)
        self.identity, fields = header["identity"], header["record"]
        solution = Solution(*(fields.pop(name, ()) for name in Solution.__annotations__))
        record = Record(solution=solution, value=fields.pop("makespan"), **fields)
        record.history = [Improvement(*point) for point in record.history]
        record.bounds = [Improvement(*point) for point in record.bounds]
        search, generation = _search_of(header), header["state_generation"]
        if search and header["algorithm_version"] < search.VERSION:
            state = search.upgraded(state, generation)
        self.saved = Saved(record, state, generation, header["pace"], header["format"] >= 4)


def _search_of(header: dict[str, Json]) -> type[Search] | None:
    return UsersSearch if header.get("users") else ALGORITHMS.get(header["identity"]["algorithm"])


def _is_newer(header: dict[str, Json]) -> bool:
    if header["format"] > CHECKPOINT_FORMAT:
        return True
    search = _search_of(header)
    return search is None or header.get("algorithm_version", 1) > search.VERSION


def _agrees(saved: Json, now: Json) -> bool:
    """An algorithm may have gained parameters since."""
    return saved.items() <= now.items() if isinstance(saved, dict) else saved == now
