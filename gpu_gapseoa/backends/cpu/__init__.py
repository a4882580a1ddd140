"""The numba backend."""

from typing import TYPE_CHECKING

from ...errors import BackendError

if TYPE_CHECKING:
    from .backend import CpuBackend

# The kernels lean on parts of numba that it does not promise to keep, so a later one may fail.
TESTED_NUMBA = "numba>=0.62,<0.69"


def unfit_numba(error: Exception) -> BackendError:
    """The error to raise when the kernels do not compile."""
    cause = str(error).strip().partition("\n")[0]
    return BackendError(
        f"The CPU kernels do not work with this numba ({type(error).__name__}: {cause}). "
        f'Install a tested version with: pip install "{TESTED_NUMBA}"'
    )


def open_cpu(threads: int | None = None) -> "CpuBackend":
    """Only this imports numba, which takes most of a start."""
    try:
        from .backend import CpuBackend
    except Exception as error:
        raise unfit_numba(error) from error
    return CpuBackend(threads)
