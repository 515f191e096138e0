"""The benchmarks are too slow to run here, so these check that they would start. Nothing is timed."""

import importlib

import pytest

from tests.sim.helpers import ROOT


@pytest.fixture
def benchmark_named(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "wscripts")
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def test_every_benchmark_is_listed_and_loads(benchmark_named):
    names = benchmark_named("__main__").NAMES
    assert set(names) == {path.stem for path in (ROOT / "wscripts/benchmarks").glob("[a-z]*.py")}
    assert all(callable(benchmark_named(name).measure) for name in names)


def test_the_video_of_the_benchmark_gets_through(benchmark_named):
    assert [what for what, *_ in benchmark_named("video").measure(short_s=1)] == [
        "10 s of video, traces off: time",
        "10 s of video: peak memory",
    ]
