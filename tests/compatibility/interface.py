"""All that is public, as plain data. A release's record is what this prints when run on that release:

python tests/compatibility/interface.py > tests/compatibility/release_N/interface.json
"""

import dataclasses
import importlib
import inspect
import json
import re
import tempfile
from pathlib import Path

import typer
from pydantic import BaseModel

import ncmi_analysis
from ncmi_ns3 import Group, Scenario, bounds, run_slots, simulate
from ncmi_ns3.cli.app import app
from ncmi_ns3.schemes import scheme_names

RELEASES = sorted(Path(__file__).parent.glob("release_*"))
MODULES = ["ncmi_ns3", "ncmi_ns3.sim", "ncmi_analysis", "ncmi_analysis.plots"]
# The rest of Group is the built-in schemes' own.
GROUP = "size devices senders has wants needs rank helps helpers lacking choose lockstep outlook"
GROUP += " delivery due_s weight cellular_loss battery repairs_sent"
# Users get these from a function, and never make one.
LOADED = ("Run", "Sweep", "Comparison", "Verification")


def default_of(parameter):
    """The defaults of a scenario's tables are recorded key by key."""
    if parameter.default is parameter.empty:
        return {}
    return {"default": "a table" if isinstance(parameter.default, BaseModel) else repr(parameter.default)}


def parameters(function):
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    return [
        {"name": it.name, "kind": it.kind.name, **default_of(it)}
        for it in signature.parameters.values()
        if not it.name.startswith("_")
    ]


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("ncmi_")]
    names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def names():
    """Each with its parameters, or None if it is not called."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            made_for_users = thing is Group or name.endswith("Application") or name in LOADED
            found[path] = None if made_for_users else parameters(thing)
            if thing is Group:
                group = Group(1, 0)
                found |= {
                    f"{path}.{it}": parameters(getattr(group, it))
                    for it in GROUP.split()
                    if hasattr(group, it)
                }
                found |= {f"{path}.outlook.{it}": None for it in members(type(group.outlook))}
            elif inspect.isclass(thing):
                found |= {f"{path}.{it}": parameters(getattr(thing, it, None)) for it in members(thing)}
    slots = run_slots([{1}, {2}], "batch")
    for value in (bounds([{1}]), slots, slots.transcript[0], slots.transcript[0].cellular):
        found |= {f"{type(value).__name__}.{it}": None for it in members(type(value))}
    return found


def flags():
    command = typer.main.get_command(app)
    return sorted(
        f"{name} {flag if flag.startswith('-') else 'ARGUMENT'}"
        for name, each in {"ncmi": command, **command.commands}.items()
        for parameter in each.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
    )


def scenario_keys():
    """Each with its default."""
    values = Scenario().model_dump(mode="json")
    return {
        key: values[table][name] if name else values[table]
        for key in Scenario.key_names()
        for table, _, name in [key.partition(".")]
    }


def columns():
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent, "run")
        result = simulate(Scenario(schemes=["batch"], content={"packets": 8}), folder, report=False)
        run = ncmi_analysis.load_run(folder)
        tables = {
            "Result": [field.name for field in dataclasses.fields(result)],
            "Result.summary": result.summary,
            "Result.devices": result.devices["batch"][0],
            "manifest.json": run.manifest,
            "summary.csv": run.summary,
            "devices.csv": run.devices("batch"),
            "events.csv": run.events("batch"),
            "Run.flows": run.flows("batch"),
            "read_pcap": ncmi_analysis.read_pcap(folder / "batch/pcap/base-mbms.pcap"),
            "Verification.figures": ncmi_analysis.verify(folder).figures,
        }
        for table in ("flows", "histograms", "drops"):
            tables[f"read_flowmon {table}"] = ncmi_analysis.read_flowmon(folder / "batch/flowmon.xml", table)
    return {name: list(table) for name, table in tables.items()}


def paths(root):
    """The scripts and scenarios that the manual names."""
    text = "".join(page.read_text() for page in (root / "README.md", *(root / "docs").rglob("*.md")))
    return sorted(set(re.findall(r"\b(?:scratch|wscripts)/[\w/.]*\w", text)))


if __name__ == "__main__":
    interface = {"names": names(), "flags": flags(), "keys": scenario_keys(), "columns": columns()}
    print(json.dumps(interface | {"schemes": scheme_names(), "paths": paths(Path.cwd())}, indent=1))
