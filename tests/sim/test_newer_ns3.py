"""Why the plugin once failed on a newer ns-3, checked without one."""

import re
import subprocess
from pathlib import Path

from ncmi_ns3.sim.runtime.locate import find_ns3
from ncmi_ns3.sim.runtime.precompiled import PACKAGE


def test_no_object_is_made_with_create():
    ours = [path for path in PACKAGE.rglob("*.h") if re.search(r"\bCreate<", path.read_text())]
    # ns-3's own headers come before the rule, since an older version's need not keep it.
    theirs = {name for path in ours for name in re.findall(r'^#include "(ns3/.*)"', path.read_text(), re.M)}
    headers = [*sorted(theirs), Path(__file__).with_name("newer_ns3.h"), *ours]
    source = "".join(f'#include "{header}"\n' for header in headers)
    source += "auto control = ns3::Create<ns3::Node>();\n"
    includes = [f"-I{folder}" for folder in find_ns3().extra_include_dirs()]
    command = ["g++", "-std=c++20", "-fsyntax-only", "-w", *includes, "-xc++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert re.findall(r"^(.*?):\d+:\d+: error", done.stderr, re.M) == ["<stdin>"], done.stderr
