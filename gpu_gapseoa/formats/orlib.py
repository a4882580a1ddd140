"""OR-Library's flowshop1.txt: named instances between rules of plus signs."""

import re

from .. import catalog
from ..instance import Instance
from . import pairs

_TITLE = re.compile(r"\s*instance\s+(\S+)\s*")


def recognises(lines: list[str]) -> bool:
    return any(map(_TITLE.fullmatch, lines))


def parse(lines: list[str], source: str) -> list[Instance]:
    bodies: dict[str, list[tuple[int, str]]] = {}
    body: list[tuple[int, str]] = []
    for number, line in enumerate(lines, 1):
        if title := _TITLE.fullmatch(line):
            body = bodies[catalog.canonical(title[1])] = []
        elif line.strip()[:1].isdigit():
            body.append((number, line))
    return [Instance(pairs.parse(body, source), name) for name, body in bodies.items()]
