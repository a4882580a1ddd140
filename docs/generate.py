"""Writes reference.md and commands.md from the code, and with --pictures the gallery's charts."""

import inspect
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import typer

import gpu_gapseoa as gp
from gpu_gapseoa.cli import app
from gpu_gapseoa.cli.help import with_lists

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- docs/generate.py writes this page. -->"
# Each public name, and those of its members that are public too.
TOPICS = {
    "Shops": {"read": "", "Instance": "changed best_known best_known_for", "Calendar": ""},
    "Solving": {
        "solve": "",
        "Result": "value makespan order solution schedule best_known gap proved_gap replay",
        "Solution": "",
        "Schedule": "values completion lateness factory time setup_start broken_bans critical_path",
        "evaluate": "",
        "makespans": "",
    },
    "Files and pictures": dict.fromkeys(
        ("write", "plot_gantt", "plot_convergence", "plot_front"), ""
    ),
    "Sweeps": dict.fromkeys(("sweep", "report", "load_runs", "add_results"), ""),
    "Your own algorithms": {
        "Operators": " ".join(name for name in dir(gp.Operators) if name[0] != "_"),
        "Population": "orders values completions machine_ends",
        "Objective": "",
    },
    "Errors": dict.fromkeys(
        "GapseoaError InputError BackendError StoreError Interrupted".split(), ""
    ),
}


def markdown(docstring: str) -> str:
    """Sections such as `Args:` become lists."""
    text = re.sub(r"\n {8,}", " ", docstring)
    text = re.sub(r"(?m)^    (\w+(?:, \w+)*): ", r"- `\1`: ", text)
    text = re.sub(r"(?m)^(Args|Attributes|Returns|Raises):$", r"**\1**\n", text)
    return re.sub(r"(?m)^    ", "", text.replace("**Args**", "**Arguments**"))


def call_of(name: str, function: object) -> str:
    """Its signature, without the types."""
    signature = inspect.signature(function)
    own = (one for one in signature.parameters.values() if one.name != "self")
    bare = [one.replace(annotation=one.empty) for one in own]
    return f"`{name}{inspect.Signature(bare)}`"


def reference() -> Iterator[str]:
    yield "# Python reference"
    yield "Each name is in `gpu_gapseoa`, and `help()` shows the same text. Jobs count from 0."
    for topic, names in TOPICS.items():
        yield f"## {topic}"
        for name, members in names.items():
            public = getattr(gp, name)
            yield f"### `{name}`"
            if "Args:" in (docstring := inspect.getdoc(public)):
                yield call_of(name, public)
            yield markdown(docstring)
            for member in members.split():
                own = getattr(public, member)
                title = call_of(member, own) if callable(own) else f"`{member}`"
                yield f"{title}: {markdown(inspect.getdoc(own))}"


def commands() -> Iterator[str]:
    yield "# Command reference"
    yield "`gapseoa COMMAND --help` shows the same text. Jobs count from 1."
    first_with = {}
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"## `gapseoa {name}`", inspect.cleandoc(command.help))
        panels = {}
        for one in command.params:
            flags = [f"`{flag}`" for flag in (*one.opts, *one.secondary_opts)]
            title = ", ".join(flags) if one.opts[0][0] == "-" else flags[0].upper()
            rows = panels.setdefault(one.rich_help_panel or "Arguments and options", [])
            rows.append(f"| {title} | {with_lists(one.help or '')} |")
        for panel, rows in panels.items():
            table = "\n".join([f"| {panel} | Meaning |", "| --- | --- |", *rows])
            if (first := first_with.setdefault(table, name)) == name:
                yield table
            else:
                yield f"{panel}: as for [`gapseoa {first}`](#gapseoa-{first})."


def pages() -> dict[Path, str]:
    written = {"reference.md": reference(), "commands.md": commands()}
    return {DOCS / name: "\n\n".join([*parts, NOTICE]) + "\n" for name, parts in written.items()}


def draw_the_gallery() -> None:
    """Its examples save their own charts."""
    os.chdir(DOCS / "gallery")
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```$", (DOCS / "gallery.md").read_text("utf-8"))
    exec("\n".join(blocks), {})


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
    if "--pictures" in sys.argv:
        draw_the_gallery()
