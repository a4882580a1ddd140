"""NumPy's .npy files, jobs x machines."""

import io

import numpy as np
from numpy.lib import format as npy

from ....errors import InputError
from ....problem.checks import check_size
from ..request import Shop, Source, bare_shop


def read(data: bytes, source: Source) -> Shop:
    file = io.BytesIO(data)
    try:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    except Exception as error:  # The header is Python text, and fails in as many ways.
        raise source.error(f"it is not a readable .npy file ({error}).") from None
    if len(shape) != 2 or dtype.kind not in "iuf":
        raise source.error(f"expected a matrix of numbers, not {dtype} of shape {shape}.")
    try:
        check_size(*sorted(shape, reverse=True))
    except InputError as error:
        raise source.error(str(error)) from None
    if len(data) - file.tell() < shape[0] * shape[1] * dtype.itemsize:
        raise source.error(f"it ends before its {shape[0]} x {shape[1]} times do.")
    try:
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
    except ValueError as error:
        raise source.error(f"it is not a readable .npy file ({error}).") from None
    for row, column in np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[:1]:
        problem = f"{matrix[row, column]} is not a time."
        raise source.error(problem, f"row {row + 1}, column {column + 1}")
    return bare_shop(matrix, source)
