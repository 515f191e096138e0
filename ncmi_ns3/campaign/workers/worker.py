"""A worker as its owner sees it: hand it a job, and get an outcome whatever becomes of its processes."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from multiprocessing.connection import Pipe, wait
from typing import Any

from ncmi_ns3.campaign.provenance import Code
from ncmi_ns3.campaign.workers.job import Job, Outcome
from ncmi_ns3.errors import SimulationError
from ncmi_ns3.sim.runtime.environment import ATTRIBUTES, GLOBALS

#: How often a run is tried that is killed from outside, as by a user or for want of memory.
ATTEMPTS = 3
_OUTSIDE_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_MOST_MESSAGE_BYTES = 2000
_POLL_S = 0.1
_CLOSING_S = 0.5

#: Says whether anybody still waits for the job.
Wanted = Callable[[], bool]


@dataclass(frozen=True)
class Death:
    """A process ended instead of answering. A negative code is a signal's number."""

    code: int

    def __str__(self) -> str:
        if self.code >= 0:
            return f"exited with status {self.code}"
        return f"died of signal {-self.code} ({signal.strsignal(-self.code)})"


class Worker:
    """Starts its fork server when needed. Linux ends that with the starting thread, so use one thread."""

    def __init__(self) -> None:
        self._server: _ForkServer | None = None

    def run(self, job: Job, wanted: Wanted) -> Outcome:
        """Raises for what should stop the sweep, and ``CancelledError`` once the job is not wanted."""
        for _ in range(ATTEMPTS):
            server = self._server = self._server or _ForkServer()
            try:
                answer = server.ask(job, wanted)
            except (CancelledError, SimulationError) as stop:
                if isinstance(stop, CancelledError) or server.code is None:  # busy, or ns-3 did not load
                    self.close()
                raise
            if isinstance(answer, Outcome):
                return answer
            error = f"{answer}: {server.last_words()}".removesuffix(": ")
            if server.ended:
                self.close()
            if -answer.code not in _OUTSIDE_SIGNALS:
                break
        if server.code is None:
            raise SimulationError(f"a worker could not load ns-3; it {error}")
        return Outcome(error=error)

    def close(self) -> None:
        if self._server:
            self._server.close()
            self._server = None


def _environment() -> dict[str, str]:
    """The sweep has taken its ns-3 variables into each job's scenario, and a worker's must add nothing."""
    return {name: value for name, value in os.environ.items() if name not in (GLOBALS, ATTRIBUTES)}


class _ForkServer:
    """The process of ``fork_server.py``."""

    def __init__(self) -> None:
        self.code: Code | None = None
        self.ended = False
        self._said = b""
        self._connection, theirs = Pipe()
        self._stderr, their_stderr = os.pipe()
        os.set_blocking(self._stderr, False)
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "ncmi_ns3.campaign.workers.fork_server",
                str(theirs.fileno()),
                str(os.getpid()),
            ],
            stdin=subprocess.DEVNULL,
            stderr=their_stderr,
            pass_fds=[theirs.fileno()],
            start_new_session=True,  # Ctrl-C is for the sweep, which then ends its workers
            # A process with threads cannot safely fork.
            env=_environment()
            | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        )
        theirs.close()
        os.close(their_stderr)

    def ask(self, job: Job, wanted: Wanted) -> Outcome | Death:
        try:
            self.code = self.code or self._receive(wanted)
            if self.code != job.code:
                raise SimulationError(
                    f"a worker has {self.code}, but the sweep has {job.code}; "
                    "install the same everywhere, and restart the workers"
                )
            self._listen()
            self._said = b""
            self._connection.send(job)
            answer: Outcome | Death = self._receive(wanted)
        except (EOFError, OSError):
            self.ended = True
            return Death(self._process.wait())
        return answer

    def last_words(self) -> str:
        """The end of what was written to stderr during the last job, on one line."""
        self._listen()
        return " ".join(self._said.decode(errors="replace").split())

    def close(self) -> None:
        self._connection.close()
        # Hung up on, a server that has loaded ends its runner and waits for it, which leaves no zombie.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_CLOSING_S if self.code else 0)
        self._process.kill()
        self._process.wait()
        os.close(self._stderr)

    def _receive(self, wanted: Wanted) -> Any:
        while self._connection not in wait([self._connection, self._stderr], _POLL_S):
            self._listen()
            if not wanted():
                raise CancelledError
        if isinstance(answer := self._connection.recv(), Exception):
            raise answer
        return answer

    def _listen(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._said = (self._said + os.read(self._stderr, 1 << 20))[-_MOST_MESSAGE_BYTES:]
