"""Files in and out, one module per format."""

from .reading import read

__all__ = ["read"]
