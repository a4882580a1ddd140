"""Names for the values whose types are known only at run time.

`Any` stands nowhere else, but for the values of numba's kernels in backends/cpu/lanes.py.
"""

from collections.abc import Mapping
from typing import Any

# What a user gave, before its check.
Unchecked = Any
# What JSON can hold. The data of a script or of a solver is read into the same values.
Json = Any
# A cell of a table or of a store: text, a number, a date or None.
Cell = Any
# The arguments of a call, by name.
Keywords = dict[str, Any]
# An algorithm's parameters, by name. Each has the type of its default.
Params = Mapping[str, Any]
# An array of NumPy or of CuPy, whichever the backend uses.
Array = Any
# An object of a library that has no types, such as a CuPy kernel or a Dask worker.
Handle = Any
