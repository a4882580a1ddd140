"""Files in and out."""

from ..problem.instance import Instance
from .shops import read

Instance.read_frame = read

__all__ = ["Instance", "read"]
