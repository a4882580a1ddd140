"""A permutation flow shop solver: genetic penguin search on SIMD CPUs and CUDA.

The names in `__all__` are the public interface. Everything else may change.
"""

from lazy_loader import attach_stub

__version__ = "0.5.0"

# __init__.pyi lists the names. Each is imported on first use, so that `gapseoa --help` is quick.
__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
