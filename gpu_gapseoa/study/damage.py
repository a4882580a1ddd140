"""Notices a store that was cut short or altered, and saves what is intact in it."""

import json
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

from ..backends.cache import replacing
from ..dynamic import Cell
from ..errors import StoreError
from ..problem.instance import Instance
from ..problem.objectives import MAKESPAN, are_ours
from ..problem.order import FURTHER_FIELDS
from ..problem.schedule import Schedule
from .design import BUDGET, PROBLEM
from .packing import unpacked
from .rows import solution_of
from .schema import upgrade_from, with_later_columns

log = logging.getLogger(__name__)

AS_JSON = "job_order", *FURTHER_FIELDS, "params", "history", "front"
# No row is shorter, so a file has no more rows than its size allows.
SHORTEST_ROW_BYTES = 16


def is_damaged(db: sqlite3.Connection) -> bool:
    """By SQLite's own check, and by whether each value that it holds can be read."""
    readable = " AND ".join(f"json_valid({name})" for name in ("job_order", "params", "history"))
    try:
        if db.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
            return True
        for (text,) in db.execute("SELECT json FROM settings").fetchall():
            json.loads(text)
        for name, _, *rest in db.execute("SELECT * FROM instances").fetchall():
            unpacked(name, *rest)
        query = f"SELECT 1 FROM runs WHERE ({readable}) IS NOT 1 LIMIT 1"
        return bool(db.execute(query).fetchall())
    except Exception as error:  # Damage can cause any error.
        if not shows_damage(error):
            raise
        return True


def shows_damage(error: Exception) -> bool:
    """An error with no name of SQLite's comes from a value that could not be decoded."""
    name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
    return name.startswith("SQLITE_CORRUPT") and not isinstance(error, MemoryError)


def mend(path: Path, name: str) -> None:
    """Leaves the old file beside the new one. `name` is the URI under which it opens."""
    with closing(sqlite3.connect(name, uri=True)) as old:
        old.execute("PRAGMA writable_schema = ON")  # Or else it refuses a file that is too short.
        most = path.stat().st_size // SHORTEST_ROW_BYTES
        tables = {
            table: list(_rows(old, table, most))
            for table in ("settings", "instances", "variants", "runs")
        }
    settings, shops = {}, {}
    for row in tables["settings"]:
        with suppress(ValueError, TypeError):
            settings[row["name"]] = json.loads(row["json"])
    if BUDGET not in settings or len(settings) < len(tables["settings"]):
        raise StoreError(f"{path} is damaged, and its settings are lost. Use another --out folder.")
    for row in tables["instances"]:
        with suppress(Exception):
            shops[row["name"]] = unpacked(row["name"], *list(row.values())[2:])
    objective = settings.get(PROBLEM, {}).get("objective", MAKESPAN.name)
    tables["instances"] = [row for row in tables["instances"] if row["name"] in shops]
    runs = (with_later_columns(run) for run in tables["runs"] if run["algorithm"] in settings)
    tables["runs"] = [run for run in runs if _is_intact(run, shops, objective)]
    tables["variants"] += [
        {key: run[key] for key in ("algorithm", "variant")} for run in tables["runs"]
    ]
    names = (path.with_name(f"damaged-{number}.sqlite") for number in count(1))
    kept = next(one for one in names if not one.exists())
    kept.write_bytes(path.read_bytes())
    with replacing(path) as draft:
        fresh = f"{draft.as_uri()}?nolock=1"
        with closing(sqlite3.connect(fresh, uri=True)) as new, new:
            new.executescript(upgrade_from(0))
            for table, rows in tables.items():
                for row in rows:
                    marks = ", ".join("?" * len(row))
                    query = f"INSERT OR IGNORE INTO {table} ({', '.join(row)}) VALUES ({marks})"
                    new.execute(query, list(row.values()))
    log.warning(
        "%s was damaged. It now has the %s runs that were intact; the old file is %s.",
        *(path, len(tables["runs"]), kept.name),
    )


def _rows(db: sqlite3.Connection, table: str, most: int) -> Iterator[dict[str, Cell]]:
    """One at a time, so that a bad page hides no row behind it."""
    last = 0
    while last < most:
        try:
            cursor = db.execute(f"SELECT rowid, * FROM {table} WHERE rowid > ? LIMIT 1", (last,))
            if (row := cursor.fetchone()) is None:
                return
        except (sqlite3.DatabaseError, ValueError):
            last += 1
            continue
        last = max(last + 1, min(row[0], last + 1000))
        yield {
            column[0]: value for column, value in zip(cursor.description[1:], row[1:], strict=True)
        }


def _is_intact(run: dict[str, Cell], shops: dict[str, Instance], objective: str) -> bool:
    """Its order must still give its value."""
    with suppress(Exception):
        run, shop = run | {name: json.loads(run[name]) for name in AS_JSON}, shops[run["instance"]]
        is_whole = isinstance(run["params"], dict) and run["history"][-1][2] == run["value"]
        if run["job_order"] is None or not are_ours(objective):
            return is_whole
        return is_whole and Schedule(shop, solution_of(run), objective).value == run["value"]
    return False
