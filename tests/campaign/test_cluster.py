"""Against a real ``dask scheduler`` and two ``dask worker`` processes, on loopback."""

import json
import socket
import subprocess
import sys
import time

import psutil
import pytest

from ncmi_ns3 import sweep
from ncmi_ns3.campaign.workers import dask_pool
from ncmi_ns3.errors import SimulationError
from tests.campaign.helpers import PATIENCE_S, is_alive, small, wait_for

# Even without a dashboard, Dask serves some pages, by default to every network.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_dask_gives_the_same_rows_with_no_shared_disk_though_a_worker_is_killed(study, tmp_path):
    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        return study.spawn(command, cwd=tmp_path, env=study.workers_environment, stderr=subprocess.DEVNULL)

    contact = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "--port", "0", "--scheduler-file", contact)
    wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path / "dask"]
    workers = [dask("worker", address, *options) for _ in range(2)]

    study.allow(20)
    # Workers can neither import the scheme nor find the content, whose path is another for each process.
    running = study.start("--scheduler", address, "--set", "content.file=/proc/self/cwd/clip.bin")
    study.held(running, 2)
    for process in (scheduler, *workers):
        assert {link.laddr.ip for link in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}
    orphans = [child.pid for child in psutil.Process(workers[0].pid).children(recursive=True)]
    workers[0].kill()
    assert len(orphans) == 2
    wait_for(lambda: not any(map(is_alive, orphans)))
    study.allow(1000)

    _, err = running.communicate(timeout=PATIENCE_S)
    assert running.returncode == 0, err
    assert study.table() == study.expected()

    # A run that lasts is left alone while its sweep lives, and ended when that is gone.
    study.allow(0)
    running = study.start(
        "--scheduler", address, "--set", "seed=2", "--set", "content.file=/proc/self/cwd/clip.bin"
    )
    (runner,) = study.held(running)
    time.sleep(dask_pool._ASKING_S + 1)
    assert is_alive(runner.pid)
    running.kill()
    wait_for(lambda: not is_alive(runner.pid))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(dask_pool, "CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SimulationError, match=f"scheduler '{address}'"):
            sweep(small({"runs": 1}), scheduler=address)
