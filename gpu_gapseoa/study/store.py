"""A sweep's SQLite store. Each batch of runs is one transaction, so a crash loses no other."""

import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ..backends.cache import has_locks
from ..dynamic import Cell, Json
from ..errors import InputError, StoreError
from ..problem.instance import Instance
from ..problem.objectives import MAKESPAN, OBJECTIVES, Objective, Several
from ..solving.digests import DATA
from ..solving.migrations import without_dropped
from .damage import AS_JSON, is_damaged, mend, shows_damage
from .design import LISTED, PROBLEM, RESULTS_FILE, USERS_CODE, Variant, label_of, values_in
from .locking import MARKER, sole_writer
from .packing import packed, unpacked
from .schema import APPLICATION_ID, STORE_FORMAT, upgrade_from, with_later_columns

STORE_FILE = "sweep.sqlite"
WAIT_SECONDS = 120
_ONE_VARIANT = "instance = ? AND algorithm = ? AND variant = ?"


class _Damaged(StoreError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is damaged. The same sweep again saves the intact runs, and redoes the rest."
        )


@contextmanager
def open_store(
    folder: str | os.PathLike[str], writing: bool = False, creating: bool = False
) -> Iterator["Store"]:
    """Only one writer at a time. A reader may look on."""
    path = Path(folder) / STORE_FILE
    if not creating and not os.path.isfile(path):
        raise InputError(f"{folder} holds no sweep: there is no {STORE_FILE} in it.")
    with ExitStack() as stack:
        if writing:
            stack.enter_context(sole_writer(path.parent))
        # Without locks, SQLite takes turns by making a folder. All must do as the sweep does.
        by_folder = not has_locks(path.parent) or (path.parent / MARKER).exists()
        name = path.absolute().as_uri() + "?vfs=unix-dotfile" * by_folder

        def opened() -> Store:
            connection = sqlite3.connect(name, timeout=WAIT_SECONDS, uri=True)
            return Store(stack.enter_context(closing(connection)), path, writing)

        try:
            try:
                store = opened()
            except _Damaged:
                if not writing:
                    raise
                mend(path, name)
                store = opened()
            yield store
        except sqlite3.Error as error:
            if shows_damage(error):
                raise _Damaged(path) from None
            advice = ""
            if error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                advice = (
                    " The disk may be full. Finished runs are safe: make room and run it again."
                )
            elif by_folder and error.sqlite_errorname == "SQLITE_BUSY":
                advice = f" If a sweep was killed and none is running, delete {path}.lock."
            raise StoreError(f"Cannot use {path}: {error}.{advice}") from None


class Store:
    """An open store. A writer brings it up to today's format."""

    def __init__(self, connection: sqlite3.Connection, path: Path, writing: bool) -> None:
        self._db, self._folder = connection, path.parent
        try:
            version = self._checked_version(path)
        except (sqlite3.DatabaseError, UnicodeError) as error:
            if not shows_damage(error):
                raise
            connection.close()
            raise _Damaged(path) from None
        if not (version or writing):
            raise InputError(f"The sweep in {self._folder} has no finished run yet.")
        if writing and version < STORE_FORMAT:
            self._db.executescript(upgrade_from(version))

    def _checked_version(self, path: Path) -> int:
        if not self._all("SELECT 1 FROM sqlite_master"):
            return 0
        if self._all("PRAGMA application_id")[0][0] != APPLICATION_ID:
            raise StoreError(f"{path} is a database, but not a sweep's.")
        if (version := self._all("PRAGMA user_version")[0][0]) > STORE_FORMAT:
            raise StoreError(f"{path} has format {version}, which needs a newer gpu-gapseoa.")
        if is_damaged(self._db):
            raise sqlite3.DatabaseError
        return version

    def first_version(self, algorithm: str) -> int | None:
        """The version of the algorithm whose runs have its plain name here."""
        query = "SELECT algorithm_version FROM runs WHERE algorithm = ? ORDER BY rowid LIMIT 1"
        return next((version for (version,) in self._all(query, algorithm)), None)

    def has_runs(self) -> bool:
        """Whether any has finished."""
        return bool(self._all("SELECT 1 FROM runs LIMIT 1"))

    def enrol(
        self,
        shops: list[Instance],
        variants: list[Variant],
        settings: Mapping[str, Mapping[str, Json]],
    ) -> None:
        """Adds what is new, unless anything contradicts the runs that are stored."""
        with self._db:
            if not self.has_runs():
                for table in "settings", "instances", "variants", "failures":
                    self._db.execute(f"DELETE FROM {table}")
            stored = self.settings()
            for name, wanted in settings.items():
                self._reconcile(name, stored.get(name, wanted), wanted)
                self._db.execute(
                    "INSERT INTO settings VALUES (?, ?) "
                    "ON CONFLICT (name) DO UPDATE SET json = excluded.json",
                    (name, json.dumps(wanted)),
                )
            digests, objective = (
                dict(self._all("SELECT name, digest FROM instances")),
                self.objective(),
            )
            for shop in shops:
                if digests.get(shop.name, digest := shop.fingerprint(objective)) != digest:
                    raise self._conflict(f"other times or rules for the instance {shop.name}")
                if shop.name not in digests:
                    self._add("instances", shop.name, digest, *packed(shop))
            for variant in variants:
                self._add("variants", variant.algorithm, variant.label)

    def _reconcile(self, name: str, old: Mapping[str, Json], wanted: Mapping[str, Json]) -> None:
        if DATA in wanted:  # Up to release 0.4.0, a store had no digest of that.
            old = {DATA: wanted[DATA], **old}
        if old == wanted:
            return
        is_other = any(old.get(key) != wanted.get(key) for key in (USERS_CODE, DATA, RESULTS_FILE))
        if is_other and name != PROBLEM:
            self._forget_if_unused(name)
            return
        changes = []
        for key in {**old, **wanted}:
            if wanted.get(key) == LISTED != old.get(key):
                self._label_by(name, key)
            elif old.get(key) != wanted.get(key):
                changes.append(
                    f"{key} was {_shown(old.get(key))} and is now {_shown(wanted.get(key))}"
                )
        if changes:
            raise self._conflict(f"other settings ({name}: {'; '.join(changes)})")

    def _forget_if_unused(self, algorithm: str) -> None:
        """A function whose runs all failed may be mended under the same name."""
        if self.first_version(algorithm) is not None:
            raise InputError(
                f"The runs of {algorithm} in {self._folder} were made by other code. "
                "Give the new version another name, or use another --out folder."
            )
        self._db.execute("DELETE FROM failures WHERE algorithm = ?", (algorithm,))

    def _label_by(self, algorithm: str, parameter: str) -> None:
        """A parameter has become a list, so each stored variant is named for the value it had."""
        for _, label in [variant for variant in self.variants() if variant[0] == algorithm]:
            which = "WHERE algorithm = ? AND variant = ?"
            rows = self._all(f"SELECT DISTINCT params FROM runs {which}", algorithm, label)
            used = {json.loads(params).get(parameter) for (params,) in rows}
            for table in "variants", "runs", "failures":
                if not used:
                    self._db.execute(f"DELETE FROM {table} {which}", (algorithm, label))
                    continue
                value = min(used) if len(used) == 1 and None not in used else "default"
                new = label_of({**values_in(label), parameter: value})
                self._db.execute(f"UPDATE {table} SET variant = ? {which}", (new, algorithm, label))

    def done_seeds(self, shop: Instance, variant: Variant) -> set[int]:
        """Those whose runs are stored."""
        key = shop.name, variant.algorithm, variant.label
        return {seed for (seed,) in self._all(f"SELECT seed FROM runs WHERE {_ONE_VARIANT}", *key)}

    def record(self, shop: Instance, variant: Variant, outcome: Mapping[int, Cell]) -> None:
        """Each seed's row or failure, in one transaction."""
        with self._db:
            for seed, row in outcome.items():
                key = shop.name, variant.algorithm, variant.label, seed
                self._db.execute(f"DELETE FROM failures WHERE {_ONE_VARIANT} AND seed = ?", key)
                if isinstance(row, str):
                    self._add("failures", *key, row)
                    continue
                values = [json.dumps(v) if name in AS_JSON else v for name, v in row.items()]
                self._db.execute(
                    "INSERT OR REPLACE INTO runs "
                    f"(instance, algorithm, variant, seed, {', '.join(row)}) "
                    f"VALUES (?, ?, ?, ?{', ?' * len(row)})",
                    (*key, *values),
                )

    def settings(self) -> dict[str, dict[str, Cell]]:
        """Of the problem, the budget and each algorithm."""
        found = {
            name: without_dropped(name, json.loads(text))
            for name, text in self._all("SELECT * FROM settings")
        }
        # Formats 1 and 2 knew no other objective.
        return found and {PROBLEM: {"objective": MAKESPAN.name}} | found

    def objective(self) -> Objective:
        """That of all its runs."""
        name = self.settings().get(PROBLEM, {}).get("objective", MAKESPAN.name)
        return Several.of([OBJECTIVES.get(n) or Objective(n, _not_stored) for n in name.split(",")])

    def instances(self) -> list[Instance]:
        """In the order in which they came."""
        rows = self._all("SELECT * FROM instances ORDER BY rowid")
        return [unpacked(name, *rest) for name, _, *rest in rows]

    def variants(self) -> list[tuple[str, str]]:
        """Each as its algorithm and its label."""
        return self._all("SELECT * FROM variants ORDER BY rowid")

    def runs(self, instance: str, algorithm: str, variant: str) -> Iterator[dict[str, Cell]]:
        """By seed, a page at a time, so that a slow reader never holds up a sweep."""
        query = f"SELECT * FROM runs WHERE {_ONE_VARIANT} AND seed > ? ORDER BY seed LIMIT 500"
        columns, last = [column[1] for column in self._all("PRAGMA table_info(runs)")], -1
        while page := self._all(query, instance, algorithm, variant, last):
            for values in page:
                # A sweep may be adding columns now.
                row = with_later_columns(dict(zip(columns, values, strict=False)))
                last = row["seed"]
                row |= {name: json.loads(row[name]) for name in AS_JSON}
                if row["algorithm_version"] > 1:  # There they had no effect.
                    row["params"] = without_dropped(algorithm, row["params"])
                yield row

    def failures(self) -> list[tuple[str, str, str, int, str]]:
        """Each as its instance, algorithm, variant, seed and error."""
        return self._all("SELECT * FROM failures ORDER BY instance, algorithm, variant, seed")

    def _all(self, query: str, *values: Cell) -> list[Cell]:
        return self._db.execute(query, values).fetchall()

    def _add(self, table: str, *values: Cell) -> None:
        marks = ", ".join("?" * len(values))
        self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", values)

    def _conflict(self, difference: str) -> InputError:
        return InputError(
            f"The runs in {self._folder} were made with {difference}. "
            "Use the same again, or another --out folder."
        )


def _not_stored(penguins: object) -> None:
    raise InputError("a store holds no code, so it takes only values for your own objective")


def _shown(value: object) -> str:
    return (
        "not set" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    )
