"""What import-linter and ruff cannot see of the package's layout."""

import ast
import re
import tomllib

from helpers import ROOT

SOURCES = sorted((ROOT / "gpu_gapseoa").rglob("*.py"))


def test_no_module_imports_a_private_name():
    private = [
        (path.name, name.name)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
        for name in node.names
        if re.match("_[^_]", name.name)
    ]
    assert (private, len(SOURCES) > 50) == ([], True)


def test_a_wheel_gets_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in SOURCES}
    assert set(listed) == found | {"gpu_gapseoa.instances", "gpu_gapseoa.kernels"}
