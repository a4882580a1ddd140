"""Builds host.cpp and the kernels with g++, and talks to the running process."""

import hashlib
import os
import platform
import re
import shutil
import struct
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from gpu_gapseoa.backends.cache import cache_folder, replacing

from helpers import need

HERE = Path(__file__).parent
BUILDS = {
    "plain": ["-O1"],
    "address": ["-O1", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "thread": ["-O1", "-g1", "-fsanitize=thread"],
}
FLAGS = ["-std=c++17", "-ffp-contract=off", "-fno-strict-aliasing", "-Wall", "-Wno-unknown-pragmas"]
ALLOCATE, RESERVE, RELEASE, WRITE, READ, LOAD, LAUNCH = range(7)


class HostFault(RuntimeError):
    """The process died. As on a device, that shows at a later synchronisation."""


def build(text, flags):
    header = (HERE / "cuda_on_host.h").read_text()
    digest = hashlib.sha256(repr((text, header, FLAGS, flags)).encode()).hexdigest()[:24]
    path = cache_folder() / "hostcuda" / digest
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            command = ["g++", "-x", "c++", "-", f"-I{HERE}", *FLAGS, *flags, "-o", draft]
            run = subprocess.run(command, input=text, capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
    return path


class Host:
    def __init__(self, kind):
        need(platform.system() == "Linux" and shutil.which("g++"), "needs Linux and g++")
        self._flags = BUILDS[kind]
        text = (HERE / "host.cpp").read_text()
        command = [build(text, [*self._flags, "-rdynamic", "-ldl"])]
        if kind != "plain":  # Older sanitizers cannot start under wide address randomisation.
            command = ["setarch", platform.machine(), "-R", *command]
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env={
                **os.environ,
                "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
                "TSAN_OPTIONS": "halt_on_error=1",
            },
        )
        self.released = []

    def close(self):
        self._process.kill()
        with suppress(BrokenPipeError), self._errors, self._process:
            pass

    def send(self, *words, data=b""):
        # Arrays die at any time, even in the middle of a command; their memory is freed here.
        freed = [word for _ in self.released[:] for word in (RELEASE, self.released.pop())]
        try:
            self._process.stdin.write(
                struct.pack(f"{len(freed) + len(words)}Q", *freed, *words) + data
            )
        except BrokenPipeError:
            self._died()

    def receive(self, count):
        with suppress(BrokenPipeError):
            self._process.stdin.flush()
        data = self._process.stdout.read(count)
        if len(data) < count:
            self._died()
        return data

    def word(self):
        return struct.unpack("Q", self.receive(8))[0]

    def load(self, code, name, capability):
        """The kernel's entry point, and a code such as *i4 or =u8 for each parameter."""
        exports = "".join(f"EXPORT_KERNEL({kernel})\n" for kernel in kernels_in(code))
        text = f'#include "cuda_on_host.h"\n{code}\n{exports}'
        flags = [*self._flags, "-shared", "-fPIC", "-Wl,-Bsymbolic-functions", "-Werror"]
        flags += ["-nostdlib", "-lgcc"]  # The host has the rest; linking them is half the time.
        if "__CUDA_ARCH__" in code:  # Later devices add nothing that the kernels use.
            flags.append(f"-D__CUDA_ARCH__={min(capability, 80)}0")
        path = bytes(build(text, flags))
        self.send(LOAD, len(path), data=path)
        self.send(len(name), data=name.encode())
        return self.word(), re.findall("...", self.receive(256).rstrip(b"\0").decode())

    def _died(self):
        self._process.wait()
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").splitlines()
        causes = [line for line in lines if "SUMMARY" in line or "runtime error" in line]
        raise HostFault("\n".join([*causes, *lines, f"exit code {self._process.returncode}"]))


def kernels_in(code):
    declared = r"(?:__global__ void\s+(?:__launch_bounds__\([^)]*\)\s+)?|\n[A-Z]+_KERNEL\()"
    return re.findall(rf"{declared}(?!__)(\w+)", code)
