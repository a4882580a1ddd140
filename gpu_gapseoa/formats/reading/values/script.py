"""Literals in Python, R, MATLAB, Julia, C or Java, and in MiniZinc's and OPL's data files."""

import re
from typing import NamedTuple

import numpy as np

from ....dynamic import Json
from ..request import Source

MOST_DEPTH = 12
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"""(?P<skip>[ \t]+|(?:\#|//|%)[^\n]*|/\*.*?\*/|\.\.\.\s*\n|\\\n)|(?P<range>\w+\.\.\w+)
    |(?P<number>{_NUMBER})[fFL]?(?![\w.])|(?P<text>"[^"\n]*"|(?<![\])])'[^'\n]*')
    |(?P<name>[^\W\d][\w.]*)|(?P<mark><-|:=|.)""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"[": "]", "{": "}", "(": ")", "<": ">"}
# Calls that only hold their first argument.
_HOLDERS = re.compile(
    r"(?:.*\.)?(?:array|asarray|matrix|mat|tensor|list|tuple|DataFrame|int\d*|float\d*)"
)
# A name, perhaps some calls, and then a bracket with a number, a string or a comment in it.
_ASSIGNED = re.compile(
    r"(?:=|<-|array\()\s*(?:[\w.]+(?:\[\])*\s*[( ]\s*){0,2}(?:[\w.]+,\s*){0,2}"
    r"""\w*[\[{(][\s\[{(|<]*[-\d"'#%/]"""
)


class Unread(Exception):
    """No literal starts here. The argument is the token at which that showed."""


class Expression(NamedTuple):
    """A value that only running the script would give."""

    line: int


class Token(NamedTuple):
    """A word, number, string or sign of a script."""

    kind: str
    text: str
    line: int


def resembles(text: str) -> bool:
    """Whether the text starts with an assignment."""
    return bool(_ASSIGNED.search(text[: 2**16]))


def literal_in(text: str) -> Json:
    """For text that is one literal, or a row on each line, and is not quite JSON. Else None."""
    parser, found = _Parser(text), []
    try:
        while parser.skip(",", ";", "\n").kind != "end":
            found.append(parser.value())
    except Unread:
        return None
    return found[0] if len(found) == 1 else found


def values_in(text: str, source: Source) -> dict[str, Json]:
    """Each name that is given a value. Its later values are under `name 2`, and so on."""
    parser, name = _Parser(text), "value"
    values: dict[str, Json] = {}
    while (token := parser.take()).kind != "end":
        if token.kind == "name" and not _HOLDERS.fullmatch(token.text):
            name = (
                token.text
                if parser.peek().text in ("=", "<-", ":=", "[", ":") or name == "value"
                else name
            )
        if token.text in ("=", "<-", ":=") or (
            token.kind == "name" and token.text.endswith("array")
        ):
            parser.at -= token.kind == "name"
            start = parser.at
            try:
                value = parser.whole_value()
            except Unread as stop:
                if (
                    any(t.kind == "number" for t in parser.tokens[start : parser.at])
                    and parser.tokens[start].kind != "number"
                    and parser.at - start > 8
                ):
                    where = f"line {stop.args[0].line}"
                    raise source.error(
                        f"{name} has {stop.args[0].text or 'no end'!r} here. "
                        "Only plain numbers are read; nothing is run.",
                        where,
                    ) from None
                parser.at, value = start + (token.kind == "name"), Expression(token.line)
            count = sum(known.split()[0] == name for known in values)
            values[f"{name} {count + 1}" if count else name] = value
    return values


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens, self.at, line = [], 0, 1
        for found in _TOKEN.finditer(text):
            if (kind := str(found.lastgroup)) != "skip":
                self.tokens.append(Token(kind, found[kind], line))
            line += found[0].count("\n")
        self.tokens.append(Token("end", "", line))

    def peek(self) -> Token:
        return self.tokens[self.at]

    def take(self) -> Token:
        token = self.peek()
        self.at += token.kind != "end"
        return token

    def skip(self, *marks: str) -> Token:
        while self.peek().text in marks:
            self.at += 1
        return self.peek()

    def whole_value(self) -> Json:
        """One that nothing but a transposition changes afterwards."""
        self.skip("\n")
        value = self.value()
        if self.peek().text == "'" or [t.text for t in self.tokens[self.at : self.at + 2]] == [
            ".",
            "T",
        ]:
            self.at += 1 if self.peek().text == "'" else 2
            value = self._shaped(value, None)
        if self.peek().text not in ("", "\n", ";", ",", ")", "}"):
            raise Unread(self.peek())
        return value

    def value(self, depth: int = 0) -> Json:
        token = self.take()
        if token.kind == "number":
            return float(token.text) if re.search("[.eE]", token.text) else int(token.text[:60])
        if token.kind == "text":
            return token.text[1:-1]
        if token.text in _CLOSING and depth < MOST_DEPTH:
            return self._items(_CLOSING[token.text], depth + 1)[0]
        if token.text == "new":  # Java's int[][] before the braces.
            while self.peek().text not in ("{", ""):
                self.at += 1
            return self.value(depth)
        if token.kind == "name" and self.peek().text == "(" and depth < MOST_DEPTH:
            self.at += 1
            return self._called(token, *self._items(")", depth + 1, bare_words=True))
        raise Unread(token)

    def _items(
        self, closing: str, depth: int, bare_words: bool = False
    ) -> tuple[Json, dict[str, Json]]:
        """A list, a dict, or rows between bars, semicolons or bare line ends; and keywords."""
        rows: list[list[Json]] = [[]]
        keyed: dict[Json, Json] = {}
        barred = after_comma = False
        while (token := self.peek()).text != closing:
            if token.text in (",", "|", ";", "\n"):
                self.at += 1
                barred |= token.text in "|;"
                breaks = token.text in "|;" or (token.text == "\n" and not after_comma)
                rows += [[]] * (
                    breaks and bool(rows[-1]) and not isinstance(rows[-1][-1], list | dict)
                )
                after_comma = token.text == "," or (after_comma and token.text == "\n")
                continue
            after_comma, following = False, self.tokens[min(self.at + 1, len(self.tokens) - 1)].text
            if following in (":", "=") and token.kind in ("name", "text", "number"):
                self.at += 2
                self.skip("\n")
                word = self.peek().kind == "name" and self.tokens[self.at + 1].text != "("
                keyed[token.text.strip("\"'")] = self.take().text if word else self.value(depth)
            elif following != "(" and (
                token.kind == "range" or (token.kind == "name" and (bare_words or closing == "}"))
            ):
                rows[-1].append(self.take().text)
            else:
                rows[-1].append(self.value(depth))
                if closing == "}" and token.text == "(" and self.peek().text == ":":
                    self._put_under_pair(rows[-1].pop(), keyed, depth)
        self.at += 1
        rows = [row for row in rows if row]
        if bare_words or not (barred or (len(rows) > 1 and len(rows[0]) > 1 and depth == 1)):
            flat = [item for row in rows for item in row]
            return (flat, keyed) if bare_words or not keyed else (keyed, {})
        return rows, {}

    def _put_under_pair(self, pair: Json, keyed: dict[Json, Json], depth: int) -> None:
        """`(job, machine): time`, as in PuLP and Gurobi models, becomes a dict of dicts."""
        if not isinstance(pair, list) or len(pair) != 2:
            raise Unread(self.peek())
        row = keyed.setdefault(str(pair[0]), {})
        if not isinstance(row, dict) or str(pair[1]) in row:
            raise Unread(self.peek())
        self.at += 1
        self.skip("\n")
        row[str(pair[1])] = self.value(depth)

    def _called(self, name: Token, arguments: list[Json], keywords: dict[str, Json]) -> Json:
        if name.text in ("c", "rbind"):
            return arguments or list(keywords.values())
        if re.fullmatch(r"array[123]d", name.text) and arguments:
            spans = [re.fullmatch(r"(\d+)\.\.(\d+)", str(span)) for span in arguments[:-1]]
            if all(spans):
                return self._shaped(arguments[-1], [int(s[2]) - int(s[1]) + 1 for s in spans if s])
            return arguments[-1]
        if name.text == "matrix" and arguments and {"nrow", "ncol"} & set(keywords):
            shape = [keywords.get("nrow", -1), keywords.get("ncol", -1)]
            if keywords.get("byrow") in ("TRUE", "T"):
                return self._shaped(arguments[0], shape)
            return self._shaped(self._shaped(arguments[0], shape[::-1]), None)
        if _HOLDERS.fullmatch(name.text) and arguments and set(keywords) <= {"dtype"}:
            return arguments[0]
        raise Unread(name)

    def _shaped(self, value: Json, shape: list[Json] | None) -> Json:
        """In this shape, or else transposed."""
        try:
            array = np.array(value, object)
            return (array.reshape(shape) if shape else array.T).tolist()
        except (ValueError, TypeError):
            raise Unread(self.peek()) from None
