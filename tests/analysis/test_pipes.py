import gzip
import io
import os
import signal
import subprocess
import sys

import pytest

from tests.analysis.helpers import RAW_IP, ipv4, pcap, saved, udp

CAPTURE = pcap(RAW_IP, [ipv4(udp())] * 300)
FLOWS = b"""<FlowMonitor><FlowStats><Flow flowId="77" txPackets="0" rxPackets="0" txBytes="0" rxBytes="0"
    timesForwarded="0" lostPackets="0"/></FlowStats></FlowMonitor>"""


class Trickle(io.RawIOBase):
    """A pipe at its worst: a byte at a time, and no seeking."""

    name = "<stdin>"

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._data.readinto(memoryview(buffer)[:1])


def pipe_in(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(data))))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("command", "data", "last"),
    [("packets", CAPTURE, "300"), ("flows", FLOWS, "77")],
    ids=["packets", "flows"],
)
def test_a_dash_is_standard_input(ncmi, monkeypatch, pack, command, data, last):
    pipe_in(monkeypatch, pack(data))
    status, out, error = ncmi(command, "-", "--csv")
    assert (status, out.splitlines()[-1].split(",")[0], error) == (0, last, "")


def test_empty_or_closed_input_and_a_file_called_dash(ncmi, monkeypatch, tmp_path):
    pipe_in(monkeypatch, b"")
    assert ncmi("packets", "-") == (
        2,
        "",
        "ncmi: <stdin>: expected a pcap or pcapng capture, but the file is empty\n",
    )
    monkeypatch.setattr(sys, "stdin", None)
    assert ncmi("flows", "-") == (2, "", "ncmi: standard input is closed; name a file, or pipe one in\n")
    monkeypatch.chdir(saved(tmp_path, CAPTURE, "-").parent)
    assert len(ncmi("packets", "./-")[1].splitlines()) == 301


def test_an_option_glued_to_its_value_by_a_no_break_space_is_named(ncmi):
    status, _, error = ncmi("run", "--set\u00a0devices.count=3")
    assert (status, error.count("\n")) == (2, 1)
    assert "U+00A0" in error


def ending(arguments, output):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "ncmi_ns3", *arguments]
    done = subprocess.run(command, input=CAPTURE, stdout=output, stderr=subprocess.PIPE, env=environment)
    return done.returncode, done.stderr.decode()


# The pipe breaks inside a command, at the last flush, and inside rich.
@pytest.mark.parametrize("arguments", [["packets", "-", "--csv"], ["--version"], ["--help"]], ids=" ".join)
def test_a_reader_that_has_left_ends_the_command_by_sigpipe(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as output:
        assert ending(arguments, output) == (-signal.SIGPIPE, "")


def test_a_full_disk_is_one_line():
    with open("/dev/full", "wb") as output:  # noqa: PTH123
        assert ending(["--version"], output) == (1, "ncmi: [Errno 28] No space left on device\n")
