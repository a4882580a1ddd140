"""The named values beside the times. Each is used, changes no plan, or is asked about."""

from dataclasses import replace
from itertools import zip_longest

from ....dynamic import Json
from ....problem.fields import NOUNS
from ....problem.quantities import plural
from ....problem.rules import constraints
from .. import neighbours
from ..cells.cell import cell_of, counts_up, is_number, quoted, roughly, text_of
from ..cells.sheet import RECORDS, Row, Sheet
from ..draft import Draft
from ..headings import kind_of_labels, meaning_of, words
from ..request import VALUES, Source
from ..sheets import by_job, settings
from ..tables.table import Column, Table
from ..vocabulary import IGNORED, TIMES

_COUNTING = set("id ids no nr num number name names n nb of count total".split())
_SIDES = (
    set("n job jobs order orders task tasks part parts product products item items".split()),
    set("m machine machines mchs station stations stage stages".split()),
)
_CALENDAR = "start", "unit", "hours", "holidays", "day_hours"
FACTORIES = "plants", "n factories", "num factories", "nb factories", "number of factories"
Fields = dict[str, Json]


def plain(key: str) -> str:
    """The words of a key, without the groups that it is in."""
    return " ".join(words(key.rpartition(".")[2]))


def is_list(value: Json, kinds: Json = None) -> bool:
    """Of these kinds, or else mostly of numbers."""
    if not isinstance(value, list) or not value:
        return False
    if kinds is None:
        return not is_list(value[:9], (list, dict)) and 2 * sum(map(has_numbers, value[:99])) > len(
            value[:99]
        )
    return all(isinstance(item, kinds) for item in value)


def has_numbers(value: Json) -> bool:
    """Whether the value is a number, or has one near its start."""
    if isinstance(value, list | dict):
        return any(
            map(has_numbers, list(value.values() if isinstance(value, dict) else value)[:99])
        )
    return not isinstance(value, tuple) and is_number(cell_of(value))


def flattened(fields: Fields, prefix: str = "", depth: int = 0) -> Fields:
    """Objects that only group other values give way to those, as `group.key`."""
    rows = list(fields.values())
    if (
        not prefix
        and is_list(rows, dict)
        and not any(isinstance(one, list | dict) for row in rows for one in row.values())
    ):
        return {"": fields}
    flat: Fields = {}
    for key, value in fields.items():
        is_ours = key == "calendar" or meaning_of(key).role in (*NOUNS, "setups", "down")
        if _is_group(value) and not is_ours and depth < 8:
            flat |= flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            flat[prefix + key] = value
    return flat


def is_by_stage(key: str) -> bool:
    """Whether a key speaks of stages or parallel machines."""
    return bool({"per", "parallel", "stage", "stages"} & {*words(key)})


def is_by_job(key: str, source: Source) -> bool:
    """Whether a key names due dates or the like."""
    return _role(key, source) in NOUNS


def is_detail(key: str, source: Source) -> bool:
    """Whether a key names something other than the times."""
    is_known = _role(key, source) in (
        *NOUNS,
        "setups",
        "down",
        "parallel",
        "priority",
        "progress",
        IGNORED,
    )
    return is_known or (_side(key) is not None and plain(key) != "jobs")


def sizes(fields: Fields, letters: bool = True) -> tuple[int | None, ...]:
    """Of jobs and of machines, as counts or lists of names give them."""
    found: list[int | None] = [None, None]
    for key, value in sorted(fields.items(), key=lambda item: len(plain(item[0])) > 1):
        side, is_counted = _side(key), type(value) is int or _are_names(value)
        if side is not None and is_counted and (letters or len(plain(key)) > 1):
            found[side] = value if type(value) is int else len(value)
    return tuple(found)


def side_named(down: list[str], across: list[str], fields: Fields) -> str | None:
    """What the labels `down` a table are, by a list of the jobs or by their own form."""
    names = [
        {text_of(cell_of(one)) for one in value}
        for key, value in fields.items()
        if _side(key) == 0 and _are_names(value)
    ]
    if (set(down) in names) != (set(across) in names):
        return "jobs" if set(down) in names else "machines"
    return kind_of_labels(down)


def take_settings(fields: Fields, source: Source) -> None:
    """Takes out of the `fields` those that are options of the reader."""
    own = fields.pop("calendar") if isinstance(fields.get("calendar"), dict) else None
    if own is not None and not {"start", "unit"} <= own.keys() <= {*_CALENDAR}:
        raise source.error("a calendar has a start and a unit, and may have hours and holidays.")
    keys = ["objective", *_CALENDAR * isinstance(fields.get("start"), str)]
    given = {key: fields.pop(key) for key in keys if isinstance(fields.get(key), str | list)} | (
        own or {}
    )
    rows = [
        Row(1, [key, *map(cell_of, one if isinstance(one, list) else [one])])
        for key, one in given.items()
    ]
    settings.take(rows, Sheet([], RECORDS), source)
    for key in list(fields):
        name = "factories" if plain(key) in FACTORIES else plain(key).replace(" ", "_")
        if name in VALUES:
            source.settle(name, fields.pop(key))
        elif fields[key] is True and (rule := name.replace("_", "-")) in constraints():
            source.settle("constraint", rule)


def with_columns(table: Table, fields: Fields, source: Source) -> Table:
    """Takes out of the `fields` the names, and what there is for each job."""
    for key in [key for key in fields if _side(key) is not None and _are_names(fields[key])]:
        if not (is_by_stage(key) and is_list(fields[key])) and _named(table, key, fields[key]):
            del fields[key]
    names = table.label.texts if table.label else None
    for key, value in list(fields.items()):
        role, is_each = _role(key, source), isinstance(value, list | dict)
        if value is None or not (role in NOUNS or (is_each and role in ("priority", "status"))):
            continue
        cells = _in_order(fields.pop(key), names) if is_each else [fields.pop(key)] * table.height
        if len(cells) == table.height:
            is_told = key == "quantities" or source.role_given(key) is not None
            table.columns.append(_column(key, cells, table, role, is_told))
            continue
        lacking = (names or [str(job + 1) for job in range(table.height)])[len(cells) :][:1]
        problem = f"there are {len(cells)} {plural(NOUNS.get(role, role))} for {table.height} jobs"
        problem += "".join(f": job {quoted(name)} has none" for name in lacking)
        by_job.put_off(role, source.error(f"{problem}.", quoted(key)), source)
    return table


def _named(table: Table, key: str, names: list[Json]) -> bool:
    """Gives the jobs or the machines these names, if they are as many and have none."""
    machines, label = [one for one in table.columns if one.role == TIMES], table.label
    if len(names) != (len(machines) if _side(key) else table.height):
        return False
    if _side(key):
        for column, name in zip(machines, names, strict=True):
            column.heading = column.heading or text_of(cell_of(name))
            column.meaning = meaning_of(column.heading)
    elif label is None or counts_up(label.cells):
        table.columns = [_column(key, names, table, "job", True), *table.without([label]).columns]
    return True


def _column(key: str, values: list[Json], table: Table, role: str, is_told: bool) -> Column:
    column = Column(key, list(map(cell_of, values)), range(1, len(values) + 1), 0, table.sheet)
    return replace(column, role=role, is_told=is_told, meaning=meaning_of(plain(key)))


def take_the_rest(fields: Fields, draft: Draft, source: Source) -> None:
    """A single number, such as a seed or a bound, changes no plan."""
    for key, value in fields.items():
        role, said = _role(key, source), {*words(key)}
        if said & {"factory", "factories", "plants"} and type(value) is int:
            neighbours.take_factories(value, source, f"under {key!r}")
        if (
            value is None
            or key in ("rows", "id")
            or (_side(key) is not None and value in draft.times.shape)
        ):
            continue
        has_stages = is_by_stage(key) or "stages" in map(plain, fields)
        if role == IGNORED:
            source.leave_out(quoted(key), "--ignore names it")
        elif has_stages and said & _SIDES[1] and is_list(value) and len(value) == len(draft.route):
            draft.details["parallel"] = value
        elif role == "down" and isinstance(value, dict):  # JSON turns an index into text.
            machines = (int(k) if k.isdecimal() and k not in draft.route else k for k in value)
            draft.details["down"] = dict(zip(machines, value.values(), strict=True))
        elif key == "progress":
            draft.details[key] = value
        elif role == "setups":
            draft.details["setups"] = _setups(value, draft, source)
        elif key == "name" and isinstance(value, str):
            draft.name = value
        elif has_numbers(value) and not _is_harmless(value, role, draft):
            options = [source.option_for(key, one) for one in (IGNORED, "due", "setups")]
            raise source.error(
                f"nothing tells what the numbers under {key!r} are.", options=options
            )
        elif has_numbers(value):
            source.leave_out(quoted(key), "it changes no plan")


def _is_harmless(value: Json, role: str, draft: Draft) -> bool:
    if not isinstance(value, list | dict):
        return role not in ("unsupported", "down", "parallel")
    shape = list(draft.times.shape)
    return role in ("remark", "name", "step", "job") or value in (shape, shape[::-1])


def _role(key: str, source: Source) -> str:
    role = meaning_of(plain(key)).role
    is_named_elsewhere = role in (*NOUNS, "setups") and getattr(source, role) is not None
    return source.role_given(key) or (
        "remark" if is_named_elsewhere else TIMES if _side(key) is not None else role
    )


def _is_group(value: Json) -> bool:
    """It has values of different kinds, or a matrix."""
    items = list(value.values()) if isinstance(value, dict) else []
    inner = [item for item in items if isinstance(item, list | dict)]
    return 0 < len(inner) < len(items) or any(is_list(item, (list, dict)) for item in inner)


def _side(key: str) -> int | None:
    """0 for a key that counts or names the jobs, and 1 for the machines."""
    said = {*plain(key).split()}
    for side in 1, 0:
        if (
            said & (_SIDES[side] - {"n"} if len(said) > 1 else _SIDES[side])
            and said <= _SIDES[side] | _COUNTING
        ):
            return side
    return None


def _are_names(value: Json) -> bool:
    return is_list(value, (str, int, float))


def _in_order(value: Json, names: list[str] | None) -> list[Json]:
    """A list stays as it is. An object is put into the order of `names`, or of its numbers."""
    if not isinstance(value, dict):
        return value
    if names and set(value) <= set(names):
        return [value.get(name) for name in names]
    is_numbered = neighbours.route_in(list(value)) is not None
    return (
        [value[key] for key in sorted(value, key=roughly)]
        if is_numbered
        else []
        if names
        else list(value.values())
    )


def _setups(value: Json, draft: Draft, source: Source) -> Json:
    """As an Instance takes them, which checks them."""

    def listed(part: Json, depth: int) -> Json:
        if isinstance(part, dict):
            by_machine = len(part) != len(draft.times) or set(part) == set(draft.route)
            part = _in_order(part, draft.machine_names if by_machine else draft.job_names)
        if isinstance(part, list) and depth < 3:
            return [listed(one, depth + 1) for one in part]
        return roughly(part) if isinstance(part, str) and is_number(part) else part

    found, (jobs, machines) = listed(value, 0), draft.times.shape
    if is_list(found, list) and is_list(found[0]):
        shape = len(found), len(found[0])
        if shape == (jobs, jobs) and jobs != machines:
            source.note("the one matrix of setups counts on every machine.")
            return [found] * machines
        if shape == (machines, jobs) and draft.layout == "rows are machines":
            return list(zip_longest(*found))
    return found
