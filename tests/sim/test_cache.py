"""Runs with the cache and without. Two first runs at once are in test_installations.py."""

import importlib.util
import shutil
from pathlib import Path

import pytest

from ncmi_ns3.cache import compiler, store
from ncmi_ns3.sim.runtime import precompiled
from ncmi_ns3.sim.runtime.locate import MODULES, find_ns3
from tests.sim.helpers import python
from tests.sim.test_installations import lay_out

# The preset has multipath and antennas, which is most of our arithmetic in C++.
RUN = """
from ncmi_ns3 import Scenario, simulate
values = {"preset": "deployed", "schemes": ["unicast", "adaptive"], "content.packets": 32, "devices.count": 3}
simulate(Scenario().with_values(values), "results")
maps = open("/proc/self/maps").read()
print("/glue.so" in maps, "/kernel.so" in maps)
"""
# Permissions do not bind root, and this is how both cppyy and we ask. matplotlib keeps the report in-process.
READ_ONLY = """
import os, sys, matplotlib
sys.path.insert(0, "../site")
access = os.access
os.access = lambda path, mode, **more: "cppyy" not in str(path) and access(path, mode, **more)
"""


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_results_are_the_same_with_no_cache_and_a_read_only_cppyy_that_lacks_its_header(
    tmp_path, monkeypatch
):
    monkeypatch.delenv("CLING_STANDARD_PCH", raising=False)
    for name in ("cppyy", "cppyy_backend"):
        home = Path(importlib.util.find_spec(name).origin).parent
        without = shutil.ignore_patterns("allDict.cxx.pch.*")
        shutil.copytree(home, tmp_path / "site" / name, ignore=without, copy_function=link)
    for name in ("with", "without"):
        (tmp_path / name).mkdir()
    (tmp_path / "file").touch()

    cached = python("-c", RUN, cwd=tmp_path / "with")
    plain = python("-c", READ_ONLY + RUN, cwd=tmp_path / "without", NCMI_CACHE=str(tmp_path / "file/cache"))

    assert (cached.stdout, plain.stdout) == ("True True\n", "False False\n"), cached.stderr + plain.stderr
    assert "ncmi:" not in cached.stderr
    assert plain.stderr.count("cannot write the cache") == 1
    ours, theirs = files_in(tmp_path / "with"), files_in(tmp_path / "without")
    assert Path("results/report.html") in ours
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name]] == []


def link(source, target):
    Path(target).symlink_to(source)


@pytest.mark.parametrize(
    ("change", "rebuilt"),
    [
        ("python", set()),
        ("body", {"glue"}),
        ("declaration", {"glue", "headers"}),
        ("ns-3's library", {"glue", "headers"}),
        ("ns-3's header", {"glue", "headers"}),
        ("compiler", {"glue", "headers"}),
        ("processor", {"headers"}),
        ("cppyy's options", {"headers"}),
    ],
)
def test_a_change_rebuilds_what_depends_on_it(tmp_path, monkeypatch, change, rebuilt):
    ns3, header = lay_out(tmp_path / "ns3", "libns3.44-{}.so"), tmp_path / "package/ours.h"
    header.parent.mkdir()
    header.write_text("inline int One() { return 1; }")
    monkeypatch.setenv("NCMI_NS3_PREFIX", str(ns3))
    monkeypatch.setattr(precompiled, "PACKAGE", header.parent)

    def keys():
        asked = {}
        monkeypatch.setattr(store, "entry", lambda kind, key, *_: asked.update({kind: repr(key)}))
        precompiled.precompiled.__wrapped__(find_ns3())
        return asked

    before = keys()
    {
        "python": lambda: header.with_suffix(".py").touch(),
        "body": lambda: header.write_text("inline int One() { return 2 - 1; }"),
        "declaration": lambda: header.write_text("inline long One() { return 1; }"),
        "ns-3's library": lambda: (ns3 / f"lib/libns3.44-{MODULES[-1]}.so").write_text("rebuilt"),
        "ns-3's header": lambda: (ns3 / "include/ns3/node.h").touch(),
        "compiler": lambda: monkeypatch.setattr(compiler, "find", lambda: str(header)),
        "processor": lambda: monkeypatch.setattr(compiler, "processor_flags", lambda: {"other"}),
        "cppyy's options": lambda: monkeypatch.setenv("EXTRA_CLING_ARGS", "-O0"),
    }[change]()
    assert {kind for kind, key in keys().items() if key != before[kind]} == rebuilt
