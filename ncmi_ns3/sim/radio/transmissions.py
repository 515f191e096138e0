"""A cell's log of transmissions: a row for each transport block, on the bearer or the unicast downlink."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.clock import MS, SECOND
from ncmi_ns3.scenario.sections import Cellular
from ncmi_ns3.sim.radio import blocks
from ncmi_ns3.sim.runtime.captures import report_failed_write

_NUMBERS = ("cell", "device", "prbs", "mcs", "bytes", "harq_process", "retransmission")
#: As ``BlockLog::Block`` in unicast/block_log.h. ``time_ns`` is the start of the subframe or slot.
BLOCK = np.dtype([(name, np.int64) for name in ("time_ns", *_NUMBERS, "on_bearer")])
#: In a field that does not apply. LTE's bearer is for every device, from every cell, and has no HARQ.
NONE = -1
HEADER = b"time_s,link,cell,device,prbs,mcs,bytes,harq_process,retransmission\n"

Log = NDArray[np.void]


def bearer_log(subframes: NDArray[np.int64], cellular: Cellular) -> Log:
    """The rows of the bearer, which has sent a block in each of these subframes."""
    log = np.full(len(subframes), NONE, BLOCK)
    log["time_ns"] = subframes * MS
    log["prbs"], log["mcs"] = cellular.prbs, cellular.mcs
    log["bytes"] = blocks.block_bits(cellular.mcs, cellular.prbs) // 8
    if cellular.scheduling_period_ms and cellular.signalling_mcs is not None:
        opens_period = np.diff(subframes // cellular.scheduling_period_ms, prepend=-1) > 0
        log["mcs"][opens_period] = cellular.signalling_mcs
        log["bytes"][opens_period] = blocks.block_bits(cellular.signalling_mcs, cellular.prbs) // 8
    log["retransmission"], log["on_bearer"] = 0, True
    return log


def prb_ms_of(log: Log, phone: int) -> int:
    """The sum of ``prbs`` over the blocks for this phone."""
    return int(log["prbs"][log["device"] == phone].sum())


def append_rows(path: Path, log: Log) -> None:
    """To a file that has the ``HEADER``."""
    try:
        with path.open("a", encoding="ascii") as file:
            for block in log:
                time_ns, *numbers, on_bearer = block.item()
                link = "cellular" if on_bearer else "downlink"
                cells = ",".join("" if number == NONE else str(number) for number in numbers)
                decimals = 4 if time_ns % MS else 3
                file.write(f"{time_ns / SECOND:.{decimals}f},{link},{cells}\n")
    except OSError:
        report_failed_write(path)
