"""The manual's examples run, and its links lead somewhere."""

import inspect
import re
import runpy
import shlex
import shutil
from importlib.util import find_spec

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search import ALGORITHMS

from helpers import ROOT, need

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
# Users make none of these themselves.
UNDOCUMENTED = "BackendError GapseoaError InputError Interrupted StoreError Population".split()


def blocks(page):
    """(language, title, text). A title names a file to write, or says `not run`."""
    return re.findall(r"(?ms)^```(\w+)(?: title=\"(.*?)\")?\n(.*?)^```$", page.read_text("utf-8"))


def has_examples(page):
    return any(language in ("python", "console") for language, _, _ in blocks(page))


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
@pytest.mark.slow
def test_examples(page, gapseoa, tmp_path, monkeypatch):
    need(page.name != "tuning.md" or find_spec("optuna"), "the checks extra is not installed")
    for folder in "instances", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in blocks(page):
        if title == "not run":
            compile(text, page.name, "exec")
        elif title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for command in re.findall(r"(?m)^\$ gapseoa (.*)$", text):
                outcome = gapseoa(*shlex.split(command, comments=True))
                assert outcome.code == 0, f"{command}: {outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)$", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_parameter_is_described():
    page = (ROOT / "docs" / "algorithms.md").read_text("utf-8")
    names = {name for search in ALGORITHMS.values() for name in search.PARAMETERS}
    assert [name for name in {*names, *ALGORITHMS} if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", [name for name in gp.__all__ if name not in UNDOCUMENTED])
def test_help_describes_each_parameter(name):
    public = getattr(gp, name)
    parameters = inspect.signature(public).parameters.keys() - {"users"}
    assert [one for one in parameters if f"    {one}: " not in inspect.getdoc(public)] == []


def test_the_commands_help_has_groups_and_every_name(gapseoa):
    text = gapseoa("solve", "--help").out
    assert text.index("When to stop") < text.index("--time-limit") < text.index("Where to run")
    assert [name for name in (*ALGORITHMS, *OBJECTIVES) if name not in text] == []


def test_the_reference_is_that_of_the_code():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert {name for names in generator["TOPICS"].values() for name in names} == set(gp.__all__)
    for path, text in generator["pages"]().items():
        assert path.read_text("utf-8") == text, "Run docs/generate.py."


def test_the_architecture_names_every_folder():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    packages = [path.parent for path in (ROOT / "gpu_gapseoa").rglob("*/__init__.py")]
    paths = [one.relative_to(ROOT / "gpu_gapseoa").as_posix() for one in packages]
    assert [path for path in paths if f"`{path}/`" not in page] == []
