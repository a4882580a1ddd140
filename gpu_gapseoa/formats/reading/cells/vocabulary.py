"""What headings and labels hint at. They confirm or name what a file's structure shows."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ....problem.fields import NOUNS

JOB = set(
    "job jobs order orders part parts item items product products task tasks lot batch sku article "
    "auftrag auftrage artikel teil produkt trabajo trabajos tarea pedido "
    "producto tache commande produit lavoro tarefa "
    "задание заказ работа 工件 作业 ジョブ 작업".split()
)
MACHINE = set(
    "machine machines station stations workstation stage resource workcenter center centre "
    "maschine maschinen maquina maquinas estacion macchina станок машина 机器 機械 기계".split()
)
IDENTIFIER = set(
    "id ids no nr num number nummer numero name names code index idx label ref # № unnamed".split()
)
STEP = set("step operation op sequence seq position pos schritt".split())
TIME = set("time times duration processing proc p pt dauer zeit tiempo duree temps tempo".split())
TOTAL = set(
    "total totals sum summe gesamt somme suma totale subtotal average mean avg "
    "итого 合计 合計".split()
)
DETAILS = {name: {name} for name in NOUNS} | {
    "due": set(
        "due duedate duedates deadline deadlines termin liefertermin falligkeit fallig frist "
        "echeance vencimiento plazo scadenza prazo срок 交期 交货期 納期 납기".split()
    ),
    "weights": set("weight weights gewicht peso poids вес 权重".split()),
    "release": set("release releases arrival ready freigabe".split()),
    "setups": set(
        "setup setups changeover changeovers sdst ssd rusten rustzeit rustzeiten preparacion "
        "reglage переналадка 段取り".split()
    ),
    "quantities": set(
        "quantity quantities qty pieces pcs menge stuck stuckzahl anzahl cantidad quantite "
        "quantita quantidade количество 数量 수량".split()
    ),
    "down": set(
        "down downtime downtimes maintenance outage outages breakdowns unavailable unavailability "
        "stillstand wartung mantenimiento".split()
    ),
}
# Of a span of time.
ENDS = (
    set("from start begin since von beginn desde inicio debut".split()),
    set("to end until till finish stop bis ende hasta fin".split()),
)
LENGTH = set("duration length dauer duree duracion".split())
# These may also be machines, so only a date or a column's values make them due dates.
MAY_BE_DUE = set("d dd dj delivery entrega livraison consegna lieferung ship shipping".split())
DATE = set("date dates datum fecha data дата de di".split())
FACTORIES = set("factory factories plants fabricas fabriken usines".split())
# Things that people keep beside the times, and words that may come with them.
OTHER = (
    TOTAL
    | {word for name in NOUNS for word in DETAILS[name]}
    | set(
        "priority prio cost price profit revenue penalty value customer note "
        "notes comment comments remark remarks description date makespan prioritat".split()
    )
)
# A machine may be called so too. So these decide only under a heading that is unlike the others.
NO_TIME = set(
    "buffer slots size capacity count rank class group family type urgency importance energy power "
    "rate speed stock length width height volume temperature batch lot demand amount units".split()
)
_SEVERAL = set("machines stations maschinen maquinas parallel count capacity".split())
UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], "min"),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], "h"),
    **dict.fromkeys(["day", "days"], "d"),
    "ms": "ms",
}
_FILLER = JOB | TIME | set(UNITS) | set("of in per by grand work kg eur usd pcs level".split())
_COUNTING = set("of per in n nb stages identical available anzahl".split())
_PLANNED = {"machine", "planned"}
_NUMBERED = {
    "machines": "m|mc|mach|machine|maschine|maquina|station|stage|op|operation|step",
    "jobs": "j|job|order|task|part|item|product|auftrag",
}
_BLANK = re.compile(r"(?i)|n/?a|n\.a\.|nan|null|none|tbd|[-?\u2013\u2014]+|#[\w/]+[!?]|#n/a")


def tokens(text: str) -> list[str]:
    """Lower-case words without accents; dueDate and due_date give the same."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced))
    return re.findall(r"[^\W\d_]+|[#№]", unicodedata.normalize("NFC", plain))


def names_kind(text: str, kind: set[str]) -> bool:
    """Whether a heading is only words of this kind, as `Job no.` is of JOB. `Job 3` is not."""
    words = set(tokens(text))
    return (
        bool(words & kind) and words <= kind | IDENTIFIER | {"work"} and not re.search(r"\d", text)
    )


def names_time(text: str) -> bool:
    """Whether a heading says no more than that it has times."""
    said, durations = set(tokens(text)), TIME | set(UNITS)
    return bool(said & durations) and said <= durations | {"in"} | STEP


def is_label_heading(text: str) -> bool:
    """Whether a heading stands over the names of jobs or machines."""
    words = set(tokens(text))
    plain = not re.search(r"\d", text) or "unnamed" in words
    return plain and bool(words) and words <= JOB | MACHINE | IDENTIFIER | {"work", "pos"}


def is_other(text: str, kind: set[str] = OTHER) -> bool:
    """Whether a heading plainly names something that is no machine's time."""
    words = set(tokens(text))
    return bool(words & kind) and words <= OTHER | _FILLER | IDENTIFIER | MACHINE


def detail_named(text: str) -> str | None:
    """`due` for `Due date (min)`, and so on. A weight in kilograms says nothing of urgency."""
    words = set(tokens(re.sub("(?i)set[- ]up", "setup", text)))
    if words & MAY_BE_DUE and words & DATE:
        return "due"
    if is_earliest_start(text):
        return "release"
    if words & _SEVERAL and words <= _SEVERAL | MACHINE | IDENTIFIER | _COUNTING:
        return "parallel"
    for detail, names in DETAILS.items():
        plain = (
            words <= names | DATE | _FILLER | {"tardiness", "j"} | _PLANNED and "kg" not in words
        )
        if words & names and (plain or detail == "setups"):
            return detail
    return None


def is_earliest_start(text: str) -> bool:
    """Whether a heading leaves no doubt that it has release dates."""
    return tokens(text)[:2] in (["earliest", "start"], ["not", "before"])


def is_per_piece(text: str) -> bool:
    """Whether a heading says that its times are for one piece."""
    return bool(
        re.search(r"(?i)(?:/|\b(?:per|pro|je|por)\b) ?(?:pc|piece|unit|st[üu]ck|stk)|\beach", text)
    )


@lru_cache(maxsize=2**12)
def marks_of(heading: str) -> set[str]:
    """What a heading may have in common with the others of its kind."""
    words = tokens(heading)
    is_numbered = number_in(heading, "machines") is not None
    marks = {"a unit" if word in UNITS else word for word in words if len(words) > 1}
    marks |= {word for word in ("time", "zeit") if word in heading.lower()}
    return marks | ({"a number"} if is_numbered else set()) | {re.sub(r"\d+", "#", heading)}


def may_be_other(text: str) -> bool:
    """Whether any word of a heading is for something that is no time."""
    return bool(set(tokens(text)) & OTHER)


def is_blank(cell: str) -> bool:
    """Empty, or what people and spreadsheets write for a missing value."""
    return bool(_BLANK.fullmatch(cell))


def unit_of(text: str) -> str | None:
    """The unit of time that a heading ends in, if any."""
    text = re.sub(r" ?(?:/|per )\w+\.?(?=[)\]]?$)", "", text[:200])
    found = re.fullmatch(r"(?:.*[(\[_ ])?(\w+)[)\]]?", text.lower())
    bare_letter = found and len(found[1]) == 1 and text[-1] not in ")]" and len(text) > 1
    return UNITS.get(found[1]) if found and not bare_letter else None


def number_in(label: str, kind: str) -> int | None:
    """3 for `M3` or `Machine 3` of kind machines, or for `J3` of kind jobs."""
    found = re.fullmatch(rf"(?:{_NUMBERED[kind]})\W*?_?(\d{{1,9}})(?:\W.*)?", label.lower()[:200])
    return int(found[1]) if found else None


def kind_of_labels(labels: Sequence[str]) -> str | None:
    """ "jobs" or "machines", if most labels are numbered as such."""
    for kind in _NUMBERED:
        if 2 * sum(number_in(label, kind) is not None for label in labels) > len(labels):
            return kind
    return None
