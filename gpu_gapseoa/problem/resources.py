"""The folders that install inside the package."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path


def packaged(folder: str) -> Traversable:
    """The `kernels` or `instances` folder."""
    try:
        return files(f"gpu_gapseoa.{folder}")
    except ModuleNotFoundError:
        # Python started in a checkout imports the package from there, beside these folders.
        return Path(__file__).parents[2] / folder
