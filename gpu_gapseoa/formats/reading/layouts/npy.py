"""NumPy's .npy files, jobs x machines."""

import io

import numpy as np
from numpy.lib import format as npy

from ....problem.checks import check_size
from ..request import Draft, Source, known_rows, oriented


def read(data: bytes, source: Source) -> Draft:
    """A matrix that NumPy saved."""
    try:
        old = npy.read_magic(file := io.BytesIO(data)) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if len(shape) != 2 or dtype.kind not in "iuf":
            raise ValueError(f"expected a matrix of numbers, not {dtype} of shape {shape}")
        check_size(*sorted(shape, reverse=True))
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # The header is Python text, and fails in as many ways.
        raise source.error(f"it is not a readable .npy file ({error}).") from None
    for row, column in np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[:1]:
        problem = f"{matrix[row, column]} is not a time."
        raise source.error(problem, f"row {row + 1}, column {column + 1}")
    rows = source.rows or known_rows(matrix)
    return oriented(matrix, rows or "jobs", assumed=rows is None)
