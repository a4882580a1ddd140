"""The tables of a store, and how those of earlier formats become them."""

from ..dynamic import Cell
from ..problem.order import FURTHER_FIELDS

STORE_FORMAT = 5
APPLICATION_ID = int.from_bytes(b"GPSe")
_KEY = "instance TEXT, algorithm TEXT, variant TEXT, seed INTEGER"
_PRIMARY = "PRIMARY KEY (instance, algorithm, variant, seed)"
# Step n takes a store from format n to n + 1. An empty file has format 0.
_STEPS = (
    f"""
    CREATE TABLE settings (name TEXT PRIMARY KEY, json TEXT);
    CREATE TABLE instances (
        name TEXT PRIMARY KEY, digest TEXT, times BLOB, job_names TEXT, machine_names TEXT
    );
    CREATE TABLE variants (algorithm TEXT, variant TEXT, PRIMARY KEY (algorithm, variant));
    CREATE TABLE runs (
        {_KEY}, makespan, lower_bound, optimal INTEGER, generations INTEGER, seconds REAL,
        stopped_by TEXT, job_order TEXT, params TEXT, history TEXT, backend TEXT, hardware TEXT,
        versions TEXT, {_PRIMARY}
    );
    CREATE TABLE failures ({_KEY}, error TEXT, {_PRIMARY});
    PRAGMA application_id = {APPLICATION_ID};
    """,
    "ALTER TABLE runs ADD COLUMN algorithm_version INTEGER DEFAULT 1;",
    """
    ALTER TABLE instances ADD COLUMN details BLOB;
    ALTER TABLE runs ADD COLUMN value;
    ALTER TABLE runs ADD COLUMN cpu_seconds REAL;
    UPDATE runs SET value = makespan;
    """,
    # From here on, an instance's details may have a line's.
    "ALTER TABLE runs ADD COLUMN later_stages TEXT DEFAULT '[]';",
    """
    ALTER TABLE runs ADD COLUMN front TEXT DEFAULT '[]';
    ALTER TABLE runs ADD COLUMN assigned_machines TEXT DEFAULT '[]';
    ALTER TABLE runs ADD COLUMN assigned_factories TEXT DEFAULT '[]';
    """,
)


def upgrade_from(version: int) -> str:
    """One transaction, so that a kill leaves the store as it was."""
    return f"BEGIN; {''.join(_STEPS[version:])} PRAGMA user_version = {STORE_FORMAT}; COMMIT;"


def with_later_columns(run: dict[str, Cell]) -> dict[str, Cell]:
    """A reader upgrades nothing, so it needs no right to write."""
    later = {"algorithm_version": 1, "cpu_seconds": None} | dict.fromkeys(
        (*FURTHER_FIELDS, "front"), "[]"
    )
    return later | {"value": run["makespan"]} | run
