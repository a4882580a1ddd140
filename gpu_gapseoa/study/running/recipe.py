"""A sweep's arguments, from a TOML file."""

import inspect
import os
import tomllib
from pathlib import Path

from ...dynamic import Keywords
from ...errors import InputError, unknown
from ...inputs import read_bytes
from ...scripts import is_script
from ...solving.text import decode
from ..selection import as_list
from .sweep import sweep

TEXT_KEYS = "out", "data_dir", "scheduler", "backend", "objective", "constraint"


def read_recipe(path: Path) -> Keywords:
    """The keys are the arguments of `sweep`. Paths count from the file's own folder."""
    try:
        given = tomllib.loads(decode(read_bytes(path), str(path), None))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    recipe = {key.replace("-", "_"): value for key, value in given.items()}
    known = [name for name in inspect.signature(sweep).parameters if name != "callback"]
    for key, value in recipe.items():
        if key not in known:
            raise unknown(f"key in {path}:", key, known)
        if key in TEXT_KEYS and not isinstance(value, str):
            raise InputError(f"{path}: {key} must be text, not {value!r}.")
        if key == "params" and not isinstance(value, dict):
            raise InputError(f"{path}: params must be a table, such as [params].")
    for key in {"out", "data_dir"} & set(recipe):
        recipe[key] = path.parent / recipe[key]
    recipe["instances"] = [_beside(path, str(w)) for w in as_list(recipe.get("instances", []))]
    if is_script(recipe.get("objective")):
        recipe["objective"] = _beside(path, recipe["objective"])
    if "algorithms" in recipe:
        named = recipe["algorithms"]
        words = named.split(",") if isinstance(named, str) else as_list(named)
        recipe["algorithms"] = [_beside(path, w.strip()) if is_script(w) else w for w in words]
    return recipe


def _beside(recipe: Path, word: str) -> str:
    is_file = any(os.path.isfile(recipe.parent / name) for name in (word, word.rpartition(":")[0]))
    return str(recipe.parent / word) if is_file else word
