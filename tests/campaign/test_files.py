"""Sweeps over keys that name files."""

import pytest
from distributed import LocalCluster

from ncmi_ns3 import Scenario, sweep
from ncmi_ns3.errors import InputError


def test_traces_reach_a_dask_worker_and_a_changed_one_is_noticed(tmp_path, monkeypatch):
    for name, snr_db in (("good", 30), ("bad", 0)):
        (tmp_path / name).write_text(f"0 {snr_db}\n1000 {snr_db}")
    monkeypatch.chdir(tmp_path)
    # That folder is another for the worker's process, which starts elsewhere.
    good, bad = "/proc/self/cwd/good", "/proc/self/cwd/bad"
    scenario = Scenario(
        schemes=["batch"],
        content={"packets": 4},
        devices={"count": 2},
        cellular={"fading": "none"},
        repair={"coordination": "genie"},
        sweep={"runs": 1, "cellular.snr_trace": [good, [good, bad]]},
    )
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "local_directory": str(tmp_path)}
    unserved = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, **unserved) as cluster:
        monkeypatch.chdir(tmp_path)
        rows = sweep(scenario, "out", scheduler=cluster.scheduler_address, report=False, progress=False)
    assert rows["cellular_block_loss"].tolist() == [0, 0.5]

    (tmp_path / "bad").write_text("0 1\n1000 1")
    with pytest.raises(InputError, match=r"another cellular\.snr_trace: .*bad has changed"):
        sweep(scenario, "out", report=False, progress=False)
