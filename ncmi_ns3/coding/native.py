"""The decoder in C++, compiled from ``include/``: once for the cache, or else by cppyy in each process."""

import contextlib
import ctypes
import functools
import operator
import platform
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ncmi_ns3.cache import cling, compiler, store
from ncmi_ns3.coding.masks import full_mask

MOST_PACKETS = 256
MOST_PACKET_BYTES = 1900

_HEADERS = Path(__file__).parent / "include"
_LIBRARY, _OPTIONS = "kernel.so", ("-O2", "-fvisibility=hidden")
#: The kernels, fastest first, and the processor flags that each needs.
_KERNELS = {"gfni": {"gfni", "avx512f", "avx512bw"}, "avx2": {"avx2"}, "portable": set()}


@dataclass(frozen=True, slots=True)
class _Functions:
    """Those of ``binding.h``. The ones that add rows give (wants, unseen), or () if nothing changed."""

    start: Callable[[int, int], bytearray]
    add: Callable[[bytearray, bytes], tuple[int, ...]]
    add_original: Callable[[bytearray, int, bytes], tuple[int, ...]]
    combine: Callable[[bytearray, bytes], bytes]
    load: Callable[[bytearray, bytes], tuple[int, ...]]
    payloads: Callable[[bytearray], bytes]


class NativeDecoder:
    """A :class:`Decoder` that gives the same bytes as ``PortableDecoder``.

    A wrong length raises. ``kernel`` is one of :func:`supported_kernels`; by default the first.
    """

    __slots__ = ("_native", "_state", "size", "unseen", "wants")

    def __init__(self, size: int, packet_bytes: int, kernel: str | None = None) -> None:
        size, packet_bytes = operator.index(size), operator.index(packet_bytes)
        if not (1 <= size <= MOST_PACKETS and 1 <= packet_bytes <= MOST_PACKET_BYTES):
            raise ValueError(
                f"{size} packets of {packet_bytes} bytes: "
                f"expected 1 to {MOST_PACKETS} packets of 1 to {MOST_PACKET_BYTES} bytes"
            )
        self.size = size
        self.wants = self.unseen = full_mask(size)
        self._native = _compile(kernel or supported_kernels()[0])
        self._state = self._native.start(size, packet_bytes)

    def add(self, row: bytes) -> bool:
        if masks := self._native.add(self._state, row):
            self.wants, self.unseen = masks
            return True
        return False

    def add_original(self, index: int, payload: bytes) -> bool:
        if not 0 <= index < self.size:
            raise ValueError(f"packet {index}: expected 0 to {self.size - 1}")
        if masks := self._native.add_original(self._state, index, payload):
            self.wants, self.unseen = masks
            return True
        return False

    def combine(self, weights: bytes) -> bytes:
        return self._native.combine(self._state, weights)

    def load(self, payloads: bytes) -> None:
        self.wants, self.unseen = self._native.load(self._state, payloads)

    def payloads(self) -> bytes:
        if self.wants:
            raise ValueError(f"{self.wants.bit_count()} packets are not decoded yet")
        return self._native.payloads(self._state)


@functools.cache
def supported_kernels() -> tuple[str, ...]:
    """The kernels that this processor can run, fastest first."""
    flags = _processor_flags()
    return tuple(name for name, needed in _KERNELS.items() if needed <= flags)


def _processor_flags() -> set[str]:
    return compiler.processor_flags() if platform.machine() == "x86_64" else set()


@functools.cache
def _compile(kernel: str) -> _Functions:
    if kernel not in supported_kernels():
        raise ValueError(f"kernel {kernel!r}: this processor has {', '.join(supported_kernels())}")
    if library := _cached_library():
        with contextlib.suppress(OSError):  # the folder may be mounted noexec
            functions = ctypes.PyDLL(str(library))[f"ncmi_{kernel}"]
            functions.restype = ctypes.py_object
            return _Functions(*functions())
    cppyy = cling.import_cppyy()
    cppyy.include(str(_HEADERS / f"kernel_{kernel}.h"))
    cppyy.include(str(_HEADERS / "binding.h"))
    return _Functions(*cppyy.gbl.ncmi.coding.Binding[f"ncmi::coding::{kernel.capitalize()}"].Functions())


def _cached_library() -> Path | None:
    if compiler.find() is None:
        return None

    def build(folder: Path) -> None:
        compiler.compile_library(_HEADERS / "library.h", folder / _LIBRARY, _OPTIONS)

    sources = [path.read_bytes() for path in sorted(_HEADERS.glob("[!.]*.h"))]
    folder = store.entry("kernel", (sources, _OPTIONS, compiler.identity()), build)
    return folder and folder / _LIBRARY
