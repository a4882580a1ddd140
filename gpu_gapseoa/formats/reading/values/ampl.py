"""The data sections of AMPL and GNU MathProg. An indexed parameter becomes nested dicts."""

import re
from math import prod

from ....dynamic import Json
from ..request import Source

_COMMENT = re.compile(r"#[^\n]*|/\*.*?\*/", re.DOTALL)
_WORD = re.compile(r"""'[^'\n]*'|"[^"\n]*"|:=|[:\[\]*]|\(tr\)|[^\s,:\[\]()]+""")
_STATEMENT = re.compile(r"\s*(param|set)\b(.*)", re.DOTALL)

Entries = dict[tuple[str, ...], str]


def resembles(text: str) -> bool:
    """Whether the text has a `param` statement."""
    return bool(re.search(r"(?m)^\s*param\b[^;=]{0,4000}:=", text[: 2**18]))


def values_in(text: str, source: Source) -> dict[str, Json]:
    """Each set and parameter, by name."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    if data := re.search(r"\bdata\s*;", text):  # A model comes before it.
        text = "\n" * text.count("\n", 0, data.end()) + text[data.end() :]
    values: dict[str, Json] = {}
    line = 1
    for statement in text.split(";"):
        if (found := _STATEMENT.fullmatch(statement)) and (words := _words(found[2])):
            where = line + statement.count("\n", 0, found.start(1))
            try:
                values |= _set(words) if found[1] == "set" else _parameters(words)
            except (ValueError, IndexError):
                problem = f"the values of {' '.join(words[:1])} do not fill a table or a list."
                raise source.error(problem, f"line {where}") from None
        line += statement.count("\n")
    return values


def _words(text: str) -> list[str]:
    return [word.strip("'\"") for word in _WORD.findall(text)]


def _set(words: list[str]) -> dict[str, Json]:
    return (
        {words[0]: words[2:]}
        if ":=" in words and "*" not in words and ".." not in "".join(words)
        else {}
    )


def _parameters(words: list[str]) -> dict[str, Json]:
    default = None
    if "default" in words[:2]:
        at = words.index("default")
        default, words = words[at + 1], words[:at] + words[at + 2 :]
    if ":=" not in words:
        return {}
    if words[0] == ":":  # A column for each of several parameters.
        end = words.index(":=")
        names = words[3:end] if words[2] == ":" else words[1:end]
        lists = _listed(words[end + 1 :], len(names))
        return {name: _nested(entries, default) for name, entries in zip(names, lists, strict=True)}
    name, rest = words[0], words[1 + (words[1] == ":=") :]
    if len(rest) == 1:
        return {name: int(rest[0]) if rest[0].isdecimal() else rest[0]}
    entries: Entries = {}
    for piece in filter(None, re.split(r"(?=\[\n)", "\n".join(rest) + "\n")):
        part, template = piece.splitlines(), ["*"]
        if sliced := part[0] == "[":
            template, part = part[1 : part.index("]")], part[part.index("]") + 1 :]
        stars = template.count("*") if sliced else None
        for key, value in (_tabled(part) if ":" in part else _listed(part, 1, stars)[0]).items():
            free = iter(key)
            entries[
                tuple(next(free) if at == "*" else at for at in template) if sliced else key
            ] = value
    return {name: _nested(entries, default)}


def _tabled(words: list[str]) -> Entries:
    """A wide table may come in several pieces."""
    entries: Entries = {}
    turned = "(tr)" in words
    for piece in "\n".join(word for word in words if word != "(tr)").split("\n:\n"):
        heading, _, body = piece.removeprefix(":\n").partition("\n:=\n")
        columns, cells = heading.split("\n"), body.split("\n")
        if len(cells) % (len(columns) + 1):
            raise ValueError
        for at in range(0, len(cells), len(columns) + 1):
            for column, value in zip(columns, cells[at + 1 :], strict=False):
                entries[(column, cells[at]) if turned else (cells[at], column)] = value
    return entries


def _listed(words: list[str], values: int, indices: int | None = None) -> list[Entries]:
    """Indices and then values. There are as many indices as give each combination once."""
    for count in (1, 2, 3) if indices is None else (indices,):
        rows = [words[at : at + count + values] for at in range(0, len(words), count + values)]
        keys = [tuple(row[:count]) for row in rows]
        full = prod(len(set(index)) for index in zip(*keys, strict=False))
        if len(rows[-1]) == count + values and len(set(keys)) == len(keys) >= full * 0.6:
            return [
                {key: row[count + at] for key, row in zip(keys, rows, strict=True)}
                for at in range(values)
            ]
    raise ValueError


def _nested(entries: Entries, default: str | None) -> Json:
    labels = [list(dict.fromkeys(index)) for index in zip(*entries, strict=True)]
    if prod(map(len, labels)) > 4 * len(entries) + 10**6:
        raise ValueError

    def below(key: tuple[str, ...]) -> Json:
        if len(key) == len(labels):
            return default if entries.get(key, ".") == "." else entries[key]
        return {label: below((*key, label)) for label in labels[len(key)]}

    return below(())
