import random
import shutil

import pytest

from tests.analysis.helpers import SCRIPT_NAME, simulated


@pytest.fixture(scope="session")
def real_run(tmp_path_factory):
    """Batch delivering a file of 40 packets, the last one short, to three devices. Not to be changed."""
    file = tmp_path_factory.mktemp("content") / SCRIPT_NAME
    file.write_bytes(random.Random(1).randbytes(40_000))
    # Only the base station can repair packets 0 and 1, which all lose.
    wants = [[0, 1, *range(2 + device, 40, 3)] for device in range(3)]
    values = {
        "content.packets": None,
        "cellular.loss": None,
        "cellular.wants": wants,
        "repair.lossless": True,
    }
    return simulated(file.with_name("run"), values | {"content.file": str(file)})


@pytest.fixture
def run_copy(real_run, tmp_path):
    return shutil.copytree(real_run, tmp_path / "staging-folder")
