"""What a sweep needs of its workers, and the pool on this machine."""

import contextlib
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

import loky

from ncmi_ns3.campaign.workers.job import Job, Outcome
from ncmi_ns3.campaign.workers.worker import Worker
from ncmi_ns3.sim.runtime.locate import find_ns3
from ncmi_ns3.sim.runtime.precompiled import precompiled

MOST_JOBS = 1024


class Pending(Protocol):
    """What Dask's futures and the standard library's have in common."""

    def add_done_callback(self, callback: Callable[[Any], object], /) -> None: ...


class Pool(Protocol):
    def size(self) -> int:
        """How many jobs can run at once just now. Called every second or sooner."""

    def submit(self, job: Job) -> Pending: ...

    def outcome(self, done: Any) -> Outcome:
        """Of what ``submit`` returned, once it is done."""

    def close(self) -> None:
        """Drop the jobs that have not ended."""


class LocalPool:
    """A thread for each worker, started when there is a job for it, which does nothing but wait on it.

    The usual process pools cannot end one job, and lose all of them when one process dies.
    """

    def __init__(self, jobs: int | None = None) -> None:
        precompiled(find_ns3())  # here, where the user sees that it is compiling
        self._jobs: int = jobs or loky.cpu_count()  # which heeds a container's quota
        self._queue: queue.SimpleQueue[tuple[Job, Future[Outcome]] | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._open = True

    def size(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Pending:
        future: Future[Outcome] = Future()
        self._queue.put((job, future))
        if len(self._threads) < self._jobs:
            thread = threading.Thread(target=self._work, name="ncmi-worker", daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def outcome(self, done: Future[Outcome]) -> Outcome:
        return done.result()

    def close(self) -> None:
        self._open = False
        for _ in range(self._jobs):
            self._queue.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        # Not a ThreadPoolExecutor, since a worker has to be closed before its thread ends.
        with contextlib.closing(Worker()) as worker:
            while (task := self._queue.get()) and self._open:
                job, future = task
                try:
                    future.set_result(worker.run(job, lambda: self._open))
                except Exception as error:
                    future.set_exception(error)
