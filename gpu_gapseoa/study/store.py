"""A sweep's SQLite store. Each batch of runs is one transaction, so a crash loses no other."""

import io
import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from ..errors import InputError, StoreError
from ..problem.instance import Instance
from .design import Variant

STORE_FORMAT = 2
STORE_FILE = "sweep.sqlite"
APPLICATION_ID = int.from_bytes(b"GPSe")
_KEY = "instance TEXT, algorithm TEXT, variant TEXT, seed INTEGER"
_PRIMARY = "PRIMARY KEY (instance, algorithm, variant, seed)"
_SCHEMA = f"""
BEGIN;
CREATE TABLE settings (name TEXT PRIMARY KEY, json TEXT);
CREATE TABLE instances (
    name TEXT PRIMARY KEY, digest TEXT, times BLOB, job_names TEXT, machine_names TEXT
);
CREATE TABLE variants (algorithm TEXT, variant TEXT, PRIMARY KEY (algorithm, variant));
CREATE TABLE runs (
    {_KEY}, makespan, lower_bound, optimal INTEGER, generations INTEGER, seconds REAL,
    stopped_by TEXT, job_order TEXT, params TEXT, history TEXT, backend TEXT, hardware TEXT,
    versions TEXT, algorithm_version INTEGER, {_PRIMARY}
);
CREATE TABLE failures ({_KEY}, error TEXT, {_PRIMARY});
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {STORE_FORMAT};
COMMIT;
"""
_FROM_FORMAT_1 = """
BEGIN;
ALTER TABLE runs ADD COLUMN algorithm_version INTEGER DEFAULT 1;
PRAGMA user_version = 2;
COMMIT;
"""
_AS_JSON = "job_order", "params", "history"
_ONE_VARIANT = "instance = ? AND algorithm = ? AND variant = ?"


@contextmanager
def open_store(folder: str | os.PathLike[str], writing: bool = False) -> Iterator["Store"]:
    """Only one writer at a time. A reader may look on."""
    path = Path(folder) / STORE_FILE
    if not writing and not os.path.isfile(path):
        raise InputError(f"{folder} holds no sweep: there is no {STORE_FILE} in it.")
    lock = FileLock(path.with_suffix(".lock"), timeout=0)
    try:
        if writing:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire()
    except Timeout:
        raise StoreError(f"Another sweep is running in {folder}.") from None
    except OSError as error:
        raise StoreError(f"Cannot write to {folder}: {error.strerror}.") from None
    connection = None
    try:
        connection = sqlite3.connect(path, timeout=120)
        yield Store(connection, path, writing)
    except sqlite3.Error as error:
        advice = ""
        if error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            advice = " The disk may be full. Finished runs are safe: make room and run it again."
        raise StoreError(f"Cannot use {path}: {error}.{advice}") from None
    finally:
        if connection:
            connection.close()
        lock.release()


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path, writing: bool) -> None:
        self._db, self._folder = connection, path.parent
        if not self._all("SELECT 1 FROM sqlite_master"):
            if not writing:
                raise InputError(f"The sweep in {self._folder} has no finished run yet.")
            self._db.executescript(_SCHEMA)
        if self._all("PRAGMA application_id")[0][0] != APPLICATION_ID:
            raise StoreError(f"{path} is a database, but not a sweep's.")
        if (version := self._all("PRAGMA user_version")[0][0]) > STORE_FORMAT:
            raise StoreError(f"{path} has format {version}, which needs a newer gpu-gapseoa.")
        if writing and version == 1:  # A reader changes nothing, so it needs no right to write.
            self._db.executescript(_FROM_FORMAT_1)

    def first_version(self, algorithm: str) -> int | None:
        """The version of the algorithm whose runs have its plain name here."""
        query = "SELECT algorithm_version FROM runs WHERE algorithm = ? ORDER BY rowid LIMIT 1"
        return next((version for (version,) in self._all(query, algorithm)), None)

    def enrol(
        self,
        shops: list[Instance],
        variants: list[Variant],
        settings: Mapping[str, Mapping[str, Any]],
    ) -> None:
        """Adds what is new, unless anything contradicts the runs that are stored."""
        with self._db:
            if not self._all("SELECT 1 FROM runs LIMIT 1"):
                for table in "settings", "instances", "variants", "failures":
                    self._db.execute(f"DELETE FROM {table}")
            stored = self.settings()
            for name, wanted in settings.items():
                old = stored.get(name, wanted)
                changes = [
                    f"{key} was {_shown(old.get(key))} and is now {_shown(wanted.get(key))}"
                    for key in {**old, **wanted}
                    if old.get(key) != wanted.get(key)
                ]
                if changes:
                    raise self._conflict(f"other settings ({name}: {'; '.join(changes)})")
                self._add("settings", name, json.dumps(wanted))
            digests = dict(self._all("SELECT name, digest FROM instances"))
            for shop in shops:
                if digests.get(shop.name, shop.digest) != shop.digest:
                    raise self._conflict(f"other times for the instance {shop.name}")
                matrix = io.BytesIO()
                np.save(matrix, shop.times)
                names = json.dumps(shop.job_names), json.dumps(shop.machine_names)
                self._add("instances", shop.name, shop.digest, matrix.getvalue(), *names)
            for variant in variants:
                self._add("variants", variant.algorithm, variant.label)

    def done_seeds(self, shop: Instance, variant: Variant) -> set[int]:
        key = shop.name, variant.algorithm, variant.label
        return {seed for (seed,) in self._all(f"SELECT seed FROM runs WHERE {_ONE_VARIANT}", *key)}

    def record(self, shop: Instance, variant: Variant, outcome: Mapping[int, Any]) -> None:
        with self._db:
            for seed, row in outcome.items():
                key = shop.name, variant.algorithm, variant.label, seed
                self._db.execute(f"DELETE FROM failures WHERE {_ONE_VARIANT} AND seed = ?", key)
                if isinstance(row, str):
                    self._add("failures", *key, row)
                    continue
                values = [json.dumps(v) if name in _AS_JSON else v for name, v in row.items()]
                self._db.execute(
                    f"INSERT INTO runs (instance, algorithm, variant, seed, {', '.join(row)}) "
                    f"VALUES (?, ?, ?, ?{', ?' * len(row)})",
                    (*key, *values),
                )

    def settings(self) -> dict[str, dict[str, Any]]:
        return {name: json.loads(text) for name, text in self._all("SELECT * FROM settings")}

    def instances(self) -> list[Instance]:
        return [
            Instance(
                np.load(io.BytesIO(times)),
                name,
                job_names=json.loads(jobs),
                machine_names=json.loads(machines),
            )
            for name, _, times, jobs, machines in self._all(
                "SELECT * FROM instances ORDER BY rowid"
            )
        ]

    def variants(self) -> list[tuple[str, str]]:
        return self._all("SELECT * FROM variants ORDER BY rowid")

    def runs(self, instance: str, algorithm: str, variant: str) -> Iterator[dict[str, Any]]:
        """By seed, a page at a time, so that a slow reader never holds up a sweep."""
        query = f"SELECT * FROM runs WHERE {_ONE_VARIANT} AND seed > ? ORDER BY seed LIMIT 500"
        columns, last = [column[1] for column in self._all("PRAGMA table_info(runs)")], -1
        while page := self._all(query, instance, algorithm, variant, last):
            for values in page:
                row = dict(zip(columns, values, strict=False))  # A sweep may add one now.
                row.setdefault("algorithm_version", 1)
                last = row["seed"]
                yield row | {name: json.loads(row[name]) for name in _AS_JSON}

    def failures(self) -> list[tuple[str, str, str, int, str]]:
        return self._all("SELECT * FROM failures ORDER BY instance, algorithm, variant, seed")

    def _all(self, query: str, *values: Any) -> list[Any]:
        return self._db.execute(query, values).fetchall()

    def _add(self, table: str, *values: Any) -> None:
        marks = ", ".join("?" * len(values))
        self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", values)

    def _conflict(self, difference: str) -> InputError:
        return InputError(
            f"The runs in {self._folder} were made with {difference}. "
            "Use the same again, or another --out folder."
        )


def _shown(value: object) -> str:
    return (
        "not set" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    )
