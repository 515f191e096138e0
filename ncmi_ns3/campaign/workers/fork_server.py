"""Keeps ns-3 warm: ``python -m ncmi_ns3.campaign.workers.fork_server SOCKET PARENT``.

It loads ns-3 once and then only watches. Jobs run in a forked *runner*, which is warm from birth. So a runner
can be killed in the middle of C++ when its time is up, and replacing one costs milliseconds.
"""

import ctypes
import functools
import gc
import os
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import NoReturn

from ncmi_ns3.campaign.provenance import Code
from ncmi_ns3.campaign.workers.job import Job, Outcome, execute
from ncmi_ns3.campaign.workers.worker import Death
from ncmi_ns3.errors import InputError, SimulationError
from ncmi_ns3.scenario import Scenario

# Neither ns-3 nor cppyy frees all that a run allocates. A runner is replaced once it has grown by this much.
MOST_GROWTH_KIB = 16 * 1024
# Where runners last for fewer jobs than this, it is worth 15 MB more to have them start warmer.
_FEW_JOBS = 50
_PR_SET_PDEATHSIG = 1


class _Runner:
    def __init__(self, upstream: Connection) -> None:
        self._connection, theirs = Pipe()
        server = os.getpid()
        self._pid = os.fork()
        if not self._pid:
            upstream.close()
            self._connection.close()
            _serve(theirs, server)
        theirs.close()
        self.ended = self.worn = False
        self.jobs = 0

    def run(self, job: Job, upstream: Connection) -> Outcome | InputError | Death:
        self.jobs += 1
        if not job.traces:
            return self._ask(job, None, upstream)
        # Made here, since a runner that aborts or is killed cannot clear up.
        with tempfile.TemporaryDirectory(prefix="ncmi-") as scratch:
            return self._ask(job, Path(scratch), upstream)

    def _ask(self, job: Job, scratch: Path | None, upstream: Connection) -> Outcome | InputError | Death:
        try:
            self._connection.send((job, scratch))
            # The parent sends nothing meanwhile, so its end is ready only when it has hung up.
            if self._connection not in wait([self._connection, upstream], job.time_limit_s):
                self.end()
                return Outcome(error=f"exceeded the time limit of {job.time_limit_s:g} s")
            answer: Outcome | InputError
            answer, self.worn = self._connection.recv()
        except (EOFError, OSError):
            return Death(self.end())
        # ns-3 may be in any state after an error.
        if self.worn or not isinstance(answer, Outcome) or answer.error:
            self.end()
        return answer

    def end(self) -> int:
        """Returns the exit code, which is the runner's own if it had already died."""
        os.kill(self._pid, signal.SIGKILL)
        self._connection.close()
        self.ended = True
        return os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])


def _serve(connection: Connection, server: int) -> NoReturn:
    try:
        _die_with(server)
        # cppyy's handlers would spend seconds on a stack trace, and then try to carry on.
        for name in ("SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM"):
            signal.signal(signal.Signals[name], signal.SIG_DFL)
        settled_kib = 0
        while True:
            answer: Outcome | InputError
            try:
                answer = execute(*connection.recv())
            except InputError as error:
                answer = InputError(str(error))
            sys.stdout.flush()
            settled_kib = settled_kib or _peak_kib()
            connection.send((answer, _peak_kib() > settled_kib + MOST_GROWTH_KIB))
    except BaseException:
        traceback.print_exc(limit=0)
    finally:
        os._exit(1)


def _peak_kib() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _die_with(parent: int) -> None:
    """Have Linux kill this process when its parent ends, even by kill -9."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _warm_up() -> Code:
    """Load ns-3, and have cppyy compile what a run calls, so that no runner has to."""
    from ncmi_ns3.runs.run import simulate

    code = Code.installed()
    simulate(Scenario(schemes=["batch"], content={"packets": 8}, devices={"count": 2}))
    return code


@functools.cache
def _warm_up_further() -> None:
    """For a sweep that wears runners out, each of which would spend up to two seconds compiling the rest."""
    from ncmi_ns3.runs.run import simulate

    small = {
        "schemes": ["batch", "unicast"],
        "content.packets": 8,
        "devices.count": 2,
        "uplink.model": "delay",
    }
    for preset in ("macro", "macro-5g"):
        with warnings.catch_warnings(action="ignore"):
            simulate(Scenario(preset=preset).with_values(small))
    gc.collect()  # cppyy compiles a destructor when it is first called


def main(upstream: Connection, parent: int) -> None:
    _die_with(parent)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # or each run that aborts could leave hundreds of MB
    try:
        upstream.send(_warm_up())
    except SimulationError as error:
        upstream.send(error)
        return
    runner = _Runner(upstream)
    try:
        while True:
            upstream.send(runner.run(upstream.recv(), upstream))
            if runner.worn and runner.jobs < _FEW_JOBS:
                _warm_up_further()
            if runner.ended:
                runner = _Runner(upstream)
    except (EOFError, ConnectionError):
        if not runner.ended:
            runner.end()


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])), int(sys.argv[2]))
    os._exit(0)  # tearing down cppyy and ns-3 takes time, and nothing is left to save
