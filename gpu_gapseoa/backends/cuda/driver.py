"""Asks the NVIDIA driver about devices. This needs no CuPy, and opens no context on any."""

import ctypes
import platform
import sys
from functools import partial
from typing import NamedTuple

from ...dynamic import Handle
from ...errors import BackendError

# Every CUDA device gives a block this much shared memory without being asked.
USUAL_SHARED_BYTES = 48 * 1024
# CUdevice_attribute
_MULTIPROCESSORS, _COMPUTE_MODE, _CAPABILITY_MAJOR, _CAPABILITY_MINOR = 16, 20, 75, 76
_SHARED_BYTES_IF_ASKED = 97
# CUresult
_NO_DEVICE = 100
_ADVICE = {
    3: "If this process was forked from one that used CUDA, start it with `spawn` instead.",
    34: "libcuda is the toolkit's stub here; take its folder out of LD_LIBRARY_PATH.",
    35: "The driver is too old; update it.",
    46: "The device is busy: another process may hold it in exclusive mode.",
    101: "Check CUDA_VISIBLE_DEVICES.",
    802: "The system is not ready; check that nvidia-fabricmanager runs.",
    803: "The driver's library and its kernel module differ in version; reboot, or reinstall it.",
    804: "The container's CUDA libraries are newer than the host's driver allows.",
    999: "Try reloading the kernel module nvidia_uvm.",
}


class Card(NamedTuple):
    """What the driver says of a device."""

    number: int
    name: str
    capability: int  # 75 for sm_75
    driver: int  # 12040 for CUDA 12.4
    multiprocessors: int
    exclusive: bool = False  # Whether its compute mode keeps a second process out.
    shared_bytes: int = USUAL_SHARED_BYTES  # The most shared memory that a block may ask for.

    @property
    def advice(self) -> str:
        """How to get a CuPy and an NVRTC that suit it."""
        if self.driver < 12000:
            return f"The driver is for CUDA {self.driver // 1000}; update it for CUDA 12 or later."
        # CUDA 13 needs a driver to match, and drops everything before Turing.
        major = 13 if self.driver >= 13000 and self.capability >= 75 else 12
        # The two CuPys share their files, and the newest NVRTC that is installed gets loaded.
        wheels = (f"nvidia-cuda-{part}{'-cu12' * (major == 13)}" for part in ("nvrtc", "runtime"))
        wanted = f'"cuda-toolkit[nvrtc,cudart]=={major}.*" "cuda-bindings=={major}.*"'
        return (
            "For this driver and device, run these two commands:\n"
            f"  pip uninstall -y cupy-cuda12x cupy-cuda13x {' '.join(wheels)}\n"
            f"  pip install cupy-cuda{major}x {wanted}"
        )


def cards() -> list[Card]:
    """None where there is no driver or no device. A driver that fails is an error."""
    if (cuda := _library()) is None:
        return []
    count, version = ctypes.c_int(), ctypes.c_int()
    status = cuda.cuInit(0) or cuda.cuDeviceGetCount(ctypes.byref(count))
    if status == _NO_DEVICE:
        return []
    _check(cuda, status)
    _check(cuda, cuda.cuDriverGetVersion(ctypes.byref(version)))
    return [_card(cuda, number, version.value) for number in range(count.value)]


def identity_of(number: int) -> str:
    """The same in every process that uses this card, or this MIG slice, whatever its number."""
    cuda, uuid = _library(), ctypes.create_string_buffer(16)
    if not hasattr(cuda, "cuDeviceGetUuid_v2"):
        return f"{platform.node()}-{number}"
    _check(cuda, cuda.cuInit(0))
    _check(cuda, cuda.cuDeviceGetUuid_v2(uuid, _handle(cuda, number)))
    return uuid.raw.hex()


def has_context(number: int) -> bool:
    """Whether this process is already using the device."""
    cuda, flags, active = _library(), ctypes.c_uint(), ctypes.c_int()
    state = ctypes.byref(flags), ctypes.byref(active)
    _check(cuda, cuda.cuDevicePrimaryCtxGetState(_handle(cuda, number), *state))
    return bool(active.value)


def _library() -> Handle:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None


def _handle(cuda: ctypes.CDLL, number: int) -> ctypes.c_int:
    handle = ctypes.c_int()
    _check(cuda, cuda.cuDeviceGet(ctypes.byref(handle), number))
    return handle


def _attribute(cuda: ctypes.CDLL, number: int, kind: int) -> int:
    value = ctypes.c_int()
    _check(cuda, cuda.cuDeviceGetAttribute(ctypes.byref(value), kind, _handle(cuda, number)))
    return value.value


def _card(cuda: ctypes.CDLL, number: int, version: int) -> Card:
    handle, name = _handle(cuda, number), ctypes.create_string_buffer(256)
    _check(cuda, cuda.cuDeviceGetName(name, len(name), handle))
    attribute = partial(_attribute, cuda, number)
    capability = 10 * attribute(_CAPABILITY_MAJOR) + attribute(_CAPABILITY_MINOR)
    return Card(
        number,
        name.value.decode(errors="replace"),
        capability,
        version,
        attribute(_MULTIPROCESSORS),
        exclusive=attribute(_COMPUTE_MODE) != 0,
        shared_bytes=max(attribute(_SHARED_BYTES_IF_ASKED), USUAL_SHARED_BYTES),
    )


def _check(cuda: ctypes.CDLL, status: int) -> None:
    if status:
        name = ctypes.c_char_p()
        cuda.cuGetErrorName(status, ctypes.byref(name))
        cause = name.value.decode() if name.value else f"error {status}"
        advice = _ADVICE.get(status, "See whether nvidia-smi works.")
        raise BackendError(f"The NVIDIA driver failed with {cause}. {advice}")
