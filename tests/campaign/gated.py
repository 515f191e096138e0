"""A scheme that can be made to stand still in mid-run, so that tests interrupt at a known moment."""

import os
import time
from pathlib import Path

from ncmi_ns3.schemes.batch import Batch

VARIABLE = "NCMI_TEST_GATE"


class Gated(Batch):
    """Batch, whose instances wait while more have been made than the gate lets through."""

    name = "gated"

    def __init__(self):
        super().__init__()
        if VARIABLE not in os.environ:
            return
        folder = Path(os.environ[VARIABLE])
        with (folder / "made").open("ab", buffering=0) as made:
            made.write(b".")
            number = made.tell()
        while number > (folder / "allowed").stat().st_size:
            (folder / f"held-{os.getpid()}").touch()
            time.sleep(0.02)
