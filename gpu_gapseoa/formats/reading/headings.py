"""What a heading says: a role from the vocabulary, a unit, and whether it is for one piece."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .vocabulary import ALONE, ANYWHERE, BATCHES, FILLER, MEASURES, OPERATIONS, PIECES, TIMES, UNITS

ROLES = list(dict.fromkeys([TIMES, *ANYWHERE, *ALONE]))
# Of a column that may name what a row is.
KEYS = "job", "lot", "product", "name", "machine", "index"
PIECE, BATCH, RATE = "piece", "batch", "rate"

# For each phrase: whether it decides only alone, its rank, and its role.
_PHRASES = {
    tuple(phrase.split("-")): (table is ALONE, rank, role)
    for table in (ANYWHERE, ALONE)
    for rank, (role, phrases) in enumerate(table.items())
    for phrase in phrases.split()
}
_APART, _ANY_UNIT = r"(?<![^\W_])", "|".join(UNITS)
_LONG_UNIT = "|".join(word for word in UNITS if len(word) > 1 and word != "day")
_PER = rf"(?:/|{_APART}(?:per|pro|je|por|par)[ _])\s*"
_THINGS = f"{PIECES} {BATCHES}".replace(" ", "|")
_MEASURES = "|".join(filter(str.isalpha, MEASURES))
_RATE = re.compile(
    rf"(?:(?<=[(\[])([^\W\d]+)|{_APART}(?:{_THINGS}))?[ _]*{_PER}({_ANY_UNIT})\b|\b[pu]p(h)\b"
)
_FOR_EACH = re.compile(
    rf"{_PER}(\d[\d,.]*)?\s*({_THINGS}|{_MEASURES}|(?<=\d))(?![^\W_])\.?|\b(each)\b"
)
_UNIT = re.compile(
    rf"[(\[]\s*(?:in |time |time in )?({_ANY_UNIT})\.?\s*[)\]]"
    rf"|{_APART}(?:in )?({_LONG_UNIT})\.?\s*[)\]]?$|{_APART}in ([shd])$"
    rf"|{_APART}(seconds|minutes|hours|days)(?![^\W_])|[(\[]h?h:mm(?::ss)?[)\]]"
)
_SPARE = {word for word in (*UNITS, *ALONE["time"].split(), *PIECES.split(), "per") if word[1:]}
_NUMBERED = {
    "machines": "m|mc|mach|machine|maschine|maquina|station|stage|op|operation|step",
    "jobs": "j|job|order|task|part|item|product|auftrag",
}


class Meaning(NamedTuple):
    """`others` are the words that did not decide the role. With any, it is not `sure`."""

    role: str
    sure: bool = True
    others: tuple[str, ...] = ()
    unit: str | None = None
    # PIECE for a time of so many `pieces`, BATCH for that of a job, RATE for pieces in a unit.
    per: str | None = None
    pieces: int = 1
    measure: str | None = None  # Such as kg, where pieces are not counted.
    said: tuple[str, ...] = ()  # All its words but the unit.

    @property
    def is_work(self) -> bool:
        """Whether the heading shows by itself that it is a machine's."""
        return self.role == TIMES and bool(self.unit or self.per or OPERATIONS & {*self.others})


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200])


def words(text: str) -> tuple[str, ...]:
    """In lower case and without accents; dueDate and due_date give the same."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", _narrow(text)).casefold()
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced))
    return tuple(re.findall(r"[^\W\d_]+|\d+|[#№€$£%]", unicodedata.normalize("NFC", plain)))


@lru_cache(maxsize=2**14)
def meaning_of(heading: str) -> Meaning:
    """The unit is taken off, and the vocabulary gives the role of what is left."""
    text = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", _narrow(heading)).lower().split())
    unit, per, pieces, measure = None, None, 1, None
    if found := _FOR_EACH.search(text):
        per, measure = BATCH if found[2] in BATCHES.split() else PIECE, found[2]
        pieces = int(re.sub(r"\D", "", found[1] or "1")) or 1
        before = re.sub(rf"{_APART}([shd])[ _]*$", r"(\1)", text[: found.start()])
        text = before.rstrip("_") + text[found.end() :]
    if found := _RATE.search(text):
        per, measure = RATE, found[1]
    if found := found or _UNIT.search(text := re.sub(r"[(\[]\s*[)\]]", "", text).strip()):
        unit, text = UNITS.get(found[found.lastindex or 0]), text.replace(found[0], " ")
    role, sure, others = _role_of(words(text))
    bracket = re.search(r"[(\[]([^)\]]*)[)\]]", text)
    if not (unit or per) and bracket and (named := MEASURES & {*words(bracket[1])}):
        measure, sure = min(named), {*others} <= named
        if role not in ("quantities", "due"):  # A lone m may be minutes.
            role, sure = "unsupported" if bracket[1] == "m" and role == TIMES else "remark", True
    elif (unit or per) and not words(text):
        role = "time"
    elif (unit or per) and (
        role in ("unlikely", "delivery", "family") or (role, sure) == ("remark", False)
    ):
        role, sure, others = TIMES, True, words(text)
    measure = measure if measure in MEASURES else None
    return Meaning(role, sure, others, unit, per, pieces, measure, words(text))


def _role_of(said: tuple[str, ...]) -> tuple[str, bool, tuple[str, ...]]:
    hits, others, at = [], [], 0
    while at < len(said):
        length = next((n for n in (3, 2, 1) if said[at : at + n] in _PHRASES), 0)
        if length:
            hits.append(_PHRASES[said[at : at + length]])
        elif said[at] not in FILLER:
            others.append(said[at])
        at += length or 1
    is_alone, _, role = min(hits, default=(True, 0, TIMES))
    if not is_alone:
        rivals = {other for alone, _, other in hits if not alone or other in ("day", "quantities")}
        is_by_week = role != "remark" and {"week", "cw", "kw"} & {*said}
        sure = rivals <= {role, "total"} and all(map(str.isdigit, others)) and not is_by_week
        return role, sure, tuple(others)
    ends_in_a_name = _PHRASES.get(said[-1:], ("",))[-1] == "name"
    if ends_in_a_name and (others or role == "unlikely") and not any(map(str.isdigit, others)):
        return "name", True, tuple(others)
    return TIMES if others else role, True, tuple(others)


def number_in(label: str, kind: str) -> int | None:
    """3 for `M3` or `Machine 3` of kind machines, or for `J3` of kind jobs."""
    found = re.fullmatch(rf"(?:{_NUMBERED[kind]})\W*?_?(\d{{1,9}})(?:\W.*)?", label.lower()[:200])
    return int(found[1]) if found else None


def kind_of_labels(labels: Sequence[str]) -> str | None:
    """ "jobs" or "machines", if most labels are numbered as such."""
    for kind in _NUMBERED:
        if 2 * sum(number_in(label, kind) is not None for label in labels[:99]) > len(labels[:99]):
            return kind
    return None


def machines_in(text: str, names: Sequence[str]) -> list[int]:
    """Which of the machines a heading or a title names: `Setup weld 2` names `Weld 2 (min)`."""
    said, found = f" {' '.join(words(text))} ", []
    cores = list(map(core_of, names))
    for core in sorted(set(filter(None, cores)), key=len, reverse=True):
        if f" {core} " in said:
            found += [at for at, own in enumerate(cores) if own == core]
            said = said.replace(f" {core} ", " ")
    return found


def core_of(name: str) -> str:
    """A machine's name without its unit, and without a word such as `time`."""
    said = words(re.sub(r"[(\[].*", "", name))
    return " ".join([word for word in said if word not in _SPARE] or said)
