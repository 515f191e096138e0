import pytest

from ncmi_ns3.sim.runtime.locate import find_ns3
from ncmi_ns3.sim.runtime.precompiled import precompiled


@pytest.fixture(autouse=True, scope="session")
def _warm_cache():
    """All tests share the user's cache. Filled now, it makes no test's process say that it is compiling."""
    precompiled(find_ns3())
