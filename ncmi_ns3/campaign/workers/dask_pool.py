"""Dask workers as a pool. Each has a worker of ours behind it, so ns-3 cannot take Dask's process down."""

import dataclasses
import logging
import pickle
import tempfile
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

import distributed

from ncmi_ns3.campaign.provenance import InputFile
from ncmi_ns3.campaign.workers.job import Job, Outcome
from ncmi_ns3.campaign.workers.pool import Pending
from ncmi_ns3.campaign.workers.worker import Worker
from ncmi_ns3.errors import InputError, SimulationError
from ncmi_ns3.scenario.files import named_files, with_each_file

CONNECT_S = 10
#: How long a sweep waits while the cluster has no worker.
PATIENCE_S = 300
_CENSUS_S = 1
# A run that lasts asks this often whether it is still wanted.
_ASKING_S = 2

_this_thread = threading.local()


class DaskPool:
    def __init__(self, address: str, files: Iterable[InputFile]) -> None:
        self._address = address
        self._files = {file.path: file for file in files}
        self._parcels: dict[Path, Any] = {}
        self._threads: dict[str, int] = {}
        self._placed: dict[Any, str] = {}
        self._load: Counter[str] = Counter()
        self._counted_at = -float("inf")
        self._staffed_at = time.monotonic()
        try:
            self._client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"scheduler {address!r}: expected an address such as tcp://host:8786 ({error})"
            ) from None
        except OSError as error:
            raise SimulationError(f"scheduler {address!r}: {error}") from None

    def size(self) -> int:
        if (now := time.monotonic()) > self._counted_at + _CENSUS_S:
            try:
                self._threads, self._counted_at = self._client.nthreads(), now
            except Exception as error:  # which kind depends on how far Dask has got with reconnecting
                raise self._lost(error) from None
        if self._threads:
            self._staffed_at = now
        elif now > self._staffed_at + PATIENCE_S:
            raise SimulationError(f"the scheduler at {self._address} has had no worker for {PATIENCE_S} s")
        return sum(self._threads.values())

    def submit(self, job: Job) -> Pending:
        # Left to itself, Dask would send every job to the first worker that has the content.
        idlest = min(self._threads, key=lambda worker: self._load[worker] / self._threads[worker])
        parcels = [self._parcel(path) for path in _paths(job)]
        future: Pending = self._submit(
            _run, pickle.dumps(job), *parcels, workers=[idlest], allow_other_workers=True
        )
        self._placed[future] = idlest
        self._load[idlest] += 1
        return future

    def outcome(self, done: Any) -> Outcome:
        self._load[self._placed.pop(done)] -= 1
        try:
            answer: Outcome | Exception = pickle.loads(done.result())
        except distributed.KilledWorker:
            return Outcome(error="several Dask workers died while they had this run")
        except Exception as error:
            raise self._lost(error) from None
        finally:
            done.release()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        # If the scheduler is gone, Dask logs a traceback as it gives up reconnecting.
        log = logging.getLogger("distributed.client")
        was, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was

    def _parcel(self, path: Path) -> Any:
        # A task, unlike scattered data, reaches workers that join late and outlives those that die.
        if path not in self._parcels:
            data = path.read_bytes()
            self._files[path].check_unchanged()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._parcels[path] = self._submit(_Parcel, path.name, data)
        return self._parcels[path]

    def _submit(self, *call: Any, **placement: Any) -> Any:
        try:
            return self._client.submit(*call, key=f"ncmi-{uuid.uuid4().hex}", **placement)
        except Exception as error:
            raise self._lost(error) from None

    def _lost(self, error: Exception) -> SimulationError:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        return SimulationError(f"the cluster at {self._address} failed, but finished runs are kept ({cause})")


class _Parcel:
    """A file that the scenario names. A worker's copy goes when Dask drops the object, after the sweep."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name, self._data)

    def unpack(self, within: str) -> Path:
        with self._lock:
            if self._folder is None:
                folder = tempfile.TemporaryDirectory(prefix="ncmi-", dir=within)
                Path(folder.name, self._name).write_bytes(self._data)
                self._folder = folder
            return Path(self._folder.name, self._name)


class _Wanted:
    """Whether the scheduler still has this task on this worker. Dask cannot interrupt one that has begun."""

    def __init__(self, worker: str, key: object) -> None:
        self._worker, self._key = worker, key
        self._asked_at = time.monotonic()

    def __call__(self) -> bool:
        if time.monotonic() < self._asked_at + _ASKING_S:
            return True
        try:
            return self._key in distributed.get_client().processing([self._worker])[self._worker]
        except (OSError, KeyError):  # the scheduler is gone, or has given this worker up
            return False
        finally:
            self._asked_at = time.monotonic()


def _paths(job: Job) -> list[Path]:
    return list(dict.fromkeys(path for _, path in named_files(job.scenario)))


def _run(pickled: bytes, *parcels: _Parcel) -> bytes:
    """On a Dask worker. Jobs and answers travel pickled, so that the scheduler need not understand them."""
    job: Job = pickle.loads(pickled)
    host = distributed.get_worker()
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    try:
        if parcels:
            by_path = dict(zip(_paths(job), parcels, strict=True))
            here = with_each_file(job.scenario, lambda path: by_path[path].unpack(host.local_directory))
            job = dataclasses.replace(job, scenario=job.scenario.with_values(here))
        return pickle.dumps(_this_thread.worker.run(job, _Wanted(host.address, host.get_current_task())))
    except (InputError, SimulationError) as error:
        return pickle.dumps(error)
    except CancelledError:
        raise distributed.Reschedule from None  # in case the scheduler has come to want it again
