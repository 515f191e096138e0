import collections
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np

from ncmi_ns3 import Scenario, simulate
from tests.analysis.helpers import csv_rows
from tests.analysis.helpers import tshark as tshark_frames

ROOT = Path(__file__).parents[2]
PAPERS_MODEL = {"repair.coordination": "genie", "repair.pacing": "slotted", "repair.lossless": True}
#: As an OnOffApplication's OffTime, it makes a steady sender. UdpClient's attributes differ between versions.
NO_TIME = "ns3::ConstantRandomVariable[Constant=0]"


def scenario_of(values):
    return Scenario(schemes=["batch"], content={"packets": 64}).with_values(values)


def row_of(values):
    (row,) = simulate(scenario_of(values)).rows
    return row


def folder_of(path, values):
    simulate(scenario_of(values), path, report=False)
    return path


def tshark(capture, *fields, options=()):
    """A list of values for each frame."""
    return [list(frame.values()) for frame in tshark_frames(capture, fields, *options)]


def senders_in(capture):
    return collections.Counter(source for (source,) in tshark(capture, "ip.src"))


def python(*arguments, cwd=None, **environment):
    """A fresh process."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


def heed_ctrl_c():
    """A shell starts its background jobs with the signal ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def loss_pattern(folder):
    """Shape (devices, packets): who lost what in stage one."""
    events = [event for event in csv_rows(folder / "events.csv") if event["kind"] == "original"]
    lost = np.ones((len(csv_rows(folder / "devices.csv")), sum(e["event"] == "send" for e in events)), bool)
    for event in events:
        if event["event"] == "receive":
            lost[int(event["node"]), int(event["packet"])] = False
    return lost
