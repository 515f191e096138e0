"""One folder goes through every mishap in turn, since each new worker costs seconds."""

import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

from ncmi_ns3 import InputError, sweep
from tests.campaign.helpers import PATIENCE_S, is_alive, small, wait_for

# In a namespace of its own, the folder moves to a small disk, and back when the sweep ends.
ON_A_SMALL_DISK = """
out=$1; shift
cp -a "$out" "$out.before" && mount -t tmpfs -o size=1M none "$out" && cp -a "$out.before/." "$out" || exit 99
"$@"; status=$?
rm "$out/filler" && cp -a "$out" "$out.after" && umount "$out" && cp -a "$out.after/." "$out" || exit 99
exit $status
"""


def test_no_mishap_loses_a_run_or_leaves_a_worker(study):
    kept = set()
    for mishap in (ctrl_c, kill_the_sweep, fill_the_disk):
        mishap(study)
        assert kept < (kept := study.stored()), mishap.__name__
        assert len(kept) < study.ROWS
        assert not (study.out / "results.csv").exists()

    out = kill_two_workers(study)
    assert f"({study.ROWS - len(kept)} simulated, {len(kept)} reused)" in out
    assert kept < study.stored()
    assert study.table() == study.expected()


def ctrl_c(study):
    running, workers = _stand_in_mid_run(study)
    os.killpg(running.pid, signal.SIGINT)
    _, err = running.communicate(timeout=PATIENCE_S)
    assert running.returncode == 130
    assert err.splitlines()[-1].startswith("ncmi: interrupted")
    assert "Traceback" not in err
    assert not any(map(is_alive, workers))


def kill_the_sweep(study):
    running, workers = _stand_in_mid_run(study)
    with pytest.raises(InputError, match="another sweep is using this folder"):
        sweep(small({"runs": 1}), study.out)
    running.kill()
    running.communicate(timeout=PATIENCE_S)
    wait_for(lambda: not any(map(is_alive, workers)))


def fill_the_disk(study):
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", study.out]).returncode == 0:
        under = ["unshare", "-rm", "sh", "-c", ON_A_SMALL_DISK, "sh", study.out]
        running, workers = _stand_in_mid_run(study, under=under)
        with pytest.raises(OSError, match="No space left"):
            Path(f"/proc/{running.pid}/root{study.out}/filler").write_bytes(bytes(2**20))
    else:  # most containers forbid namespaces; a write past this limit fails much as on a full disk
        running, workers = _stand_in_mid_run(study)
        psutil.Process(running.pid).rlimit(psutil.RLIMIT_FSIZE, (0, 0))
    study.allow(1000)
    _, err = running.communicate(timeout=PATIENCE_S)
    assert running.returncode == 1, err
    assert err.splitlines()[-1].endswith("so make room and run the sweep again")
    assert "Traceback" not in err
    assert not any(map(is_alive, workers))


def kill_two_workers(study):
    """Of one the process that simulates, and of the other the process that keeps ns-3 warm."""
    running, workers = _stand_in_mid_run(study, jobs=2, instances=0)
    first, second = study.held(running, 2)
    first.kill()
    second.parent().kill()
    wait_for(lambda: not is_alive(first.pid) and not is_alive(second.pid))
    study.allow(1000)
    out, err = running.communicate(timeout=PATIENCE_S)
    assert running.returncode == 0, err
    assert not any(map(is_alive, workers))
    return out


def _stand_in_mid_run(study, jobs=1, instances=10, under=()):
    study.allow(instances)
    running = study.start("--jobs", str(jobs), under=under)
    study.held(running, jobs)
    if instances:
        assert running.stderr.readline().endswith(" simulated\n")
    workers = [process.pid for process in psutil.Process(running.pid).children(recursive=True)]
    assert len(workers) >= 2 * jobs
    return running, workers
