"""What only the native decoder has to get right: lengths, memory, and compiling."""

import copy
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from ncmi_ns3.coding import native
from ncmi_ns3.coding.native import NativeDecoder


@pytest.mark.parametrize(("size", "packet_bytes"), [(0, 8), (257, 8), (-1, 8), (4, 0), (4, 1901)])
def test_shapes_past_the_limits_are_refused(size, packet_bytes):
    with pytest.raises(ValueError, match="1 to 256 packets of 1 to 1900 bytes"):
        NativeDecoder(size, packet_bytes)


@pytest.mark.parametrize("excess", [-1, 1, 100_000])
@pytest.mark.parametrize(
    ("method", "before", "length"),
    [("add", (), 12), ("add_original", (0,), 8), ("combine", (), 4), ("load", (), 32)],
)
def test_wrong_lengths_are_refused(method, before, length, excess):
    decoder = NativeDecoder(4, 8)
    with pytest.raises(ValueError, match=f"expected {length} bytes, not {length + excess}"):
        getattr(decoder, method)(*before, b"\1" * (length + excess))
    assert decoder.unseen == 0b1111


def test_other_misuse_raises():
    decoder = NativeDecoder(4, 8)
    for index in (-1, 4, 2**70):
        with pytest.raises(ValueError, match="expected 0 to 3"):
            decoder.add_original(index, bytes(8))
    for call in (
        lambda: decoder.add_original(1.5, bytes(8)),
        lambda: decoder.add(12),
        lambda: decoder.add("x"),
    ):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(ValueError, match="4 packets are not decoded"):
        decoder.payloads()
    with pytest.raises(ValueError, match="portable"):
        NativeDecoder(4, 8, "mmx")


def test_any_buffer_will_do_and_a_deep_copy_is_independent():
    decoder = NativeDecoder(2, 3)
    decoder.add_original(0, memoryview(b"--abc")[2:])
    twin = copy.deepcopy(decoder)
    decoder.add(bytearray(b"\0\1def"))
    twin.add(b"\0\1xyz")
    assert (decoder.payloads(), twin.payloads()) == (b"abcdef", b"abcxyz")


def test_nothing_is_leaked():
    def use():
        decoder = NativeDecoder(200, 100)
        decoder.add(b"\1" * decoder.size + bytes(100))
        decoder.add_original(0, bytearray(100))
        decoder.load(bytes(200 * decoder.size // 2))
        decoder.add(decoder.combine(bytearray(200)))
        decoder.payloads()

    use()
    tracemalloc.start()
    for _ in range(500):
        use()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak > 200 * 300  # the rows are among what is traced
    assert kept < 500 * 16


@pytest.mark.parametrize("cached", [True, False])
def test_cppyy_is_imported_only_to_do_without_the_cache_and_the_process_ends_quietly(cached, monkeypatch):
    script = (
        "import sys; from ncmi_ns3.coding.native import NativeDecoder; print('cppyy' in sys.modules);"
        "kept = NativeDecoder(2, 2); print('cppyy' in sys.modules)"
    )
    if not cached:
        monkeypatch.setenv("NCMI_CACHE", "off")
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, ["False", str(not cached)], "")


@pytest.mark.parametrize(
    ("flags", "kernels"),
    [
        ("", ("portable",)),
        ("avx2 gfni", ("avx2", "portable")),
        ("avx2 avx512f avx512bw", ("avx2", "portable")),
        ("avx2 avx512f avx512bw gfni", ("gfni", "avx2", "portable")),
    ],
)
def test_a_kernel_needs_all_its_flags(monkeypatch, flags, kernels):
    monkeypatch.setattr(native, "_processor_flags", lambda: set(flags.split()))
    assert native.supported_kernels.__wrapped__() == kernels


def test_the_headers_compile_with_no_x86_feature():
    headers = sorted((Path(native.__file__).parent / "include").glob("*.h"))
    source = "".join(f'#include "{header}"\n' for header in headers)
    source += "template struct ncmi::coding::Binding<ncmi::coding::Portable>;"
    command = ["g++", "-std=c++17", "-U__x86_64__", "-Wall", "-Werror", "-Wno-attributes", "-E", "-xc++", "-"]
    expanded = subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout
    assert "ia32" not in expanded
    command[command.index("-E")] = "-fsyntax-only"
    checked = subprocess.run(command, input=source, capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
