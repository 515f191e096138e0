"""One seed in, one verdict out, whatever the run does."""

import contextlib
import signal
import traceback
from dataclasses import replace
from typing import NamedTuple

from ncmi_ns3.scenario.sections import Repair
from tests.soak.cases import draw_case
from tests.soak.faults import UNSERVED, Fault

#: Far more than any case needs, even the first of a process, which may compile the C++ glue.
CPU_LIMIT_S = 300


class Verdict(NamedTuple):
    seed: int
    #: What went wrong, or None.
    fault: str | None = None
    #: Some phone was served only once ``repair.give_up_s`` had its default.
    needed_patience: bool = False


def judge(run, seed, cpu_limit_s=CPU_LIMIT_S):
    """``run`` takes a case, and raises if anything is wrong."""
    try:
        with _cpu_limit(cpu_limit_s):
            return Verdict(seed, needed_patience=_needs_patience(run, draw_case(seed)))
    except Fault as fault:
        return Verdict(seed, str(fault))
    except Exception:
        return Verdict(seed, f"exception: {traceback.format_exc()}")


def _needs_patience(run, case):
    """Most cases give up early, to save CPU time. A phone may then do as told before its help comes, so a
    case that leaves one unserved is run again with the default. Any other fault counts at once."""
    default_s = Repair().give_up_s
    try:
        run(case)
    except Fault as fault:
        if fault.kind != UNSERVED or case.repair["give_up_s"] >= default_s:
            raise
        run(replace(case, repair=case.repair | {"give_up_s": default_s}))
        return True
    return False


@contextlib.contextmanager
def _cpu_limit(seconds):
    """Catches a loop in which simulated time stands still, and a run in ns-3 that never ends."""

    def interrupt(*_):
        raise Fault("hang", f"it is still running after {seconds:g} s of CPU time")

    handler = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
