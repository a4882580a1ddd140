"""Asks the NVIDIA driver for devices. This needs no CuPy, which is slow to import."""

import ctypes
import sys
from typing import NamedTuple

_MULTIPROCESSORS, _CAPABILITY_MAJOR, _CAPABILITY_MINOR = 16, 75, 76  # CUdevice_attribute


class Card(NamedTuple):
    number: int
    name: str
    capability: int  # 75 for sm_75
    driver: int  # 12040 for CUDA 12.4
    multiprocessors: int

    @property
    def install_command(self) -> str:
        # CUDA 13 needs a driver to match, and drops everything before Turing.
        major = 13 if self.driver >= 13000 and self.capability >= 75 else 12
        return f'pip install cupy-cuda{major}x "cuda-toolkit[nvrtc,cudart]=={major}.*"'


def cards() -> list[Card]:
    try:
        cuda = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return []
    count, version, handle, major, minor, units = (ctypes.c_int() for _ in range(6))
    if cuda.cuInit(0) or cuda.cuDeviceGetCount(ctypes.byref(count)):
        return []
    cuda.cuDriverGetVersion(ctypes.byref(version))
    found = []
    for number in range(count.value):
        name = ctypes.create_string_buffer(256)
        cuda.cuDeviceGet(ctypes.byref(handle), number)
        cuda.cuDeviceGetName(name, len(name), handle)
        cuda.cuDeviceGetAttribute(ctypes.byref(major), _CAPABILITY_MAJOR, handle)
        cuda.cuDeviceGetAttribute(ctypes.byref(minor), _CAPABILITY_MINOR, handle)
        cuda.cuDeviceGetAttribute(ctypes.byref(units), _MULTIPROCESSORS, handle)
        text, capability = name.value.decode(errors="replace"), 10 * major.value + minor.value
        found.append(Card(number, text, capability, version.value, units.value))
    return found
