"""A program written against any release keeps working."""

import json

import pytest

from ncmi_ns3 import Mix, Scenario, Scheme, Xor, register_scheme, run_slots, simulate
from ncmi_ns3.campaign.grid import make_grid
from ncmi_ns3.schemes import registry, scheme_names
from tests.compatibility import interface
from tests.sim.helpers import ROOT


@pytest.fixture(params=interface.RELEASES, ids=lambda folder: folder.name)
def released(request):
    return json.loads((request.param / "interface.json").read_text())


def accepts_every_call_of(old, new):
    """The old parameters keep their places, kinds and defaults, and no new one has to be given."""
    by_name = {parameter["name"]: parameter for parameter in new}
    placed = [parameter["name"] for parameter in old if parameter["kind"].startswith("POSITIONAL")]
    added = [parameter for parameter in new if parameter["name"] not in {it["name"] for it in old}]
    return (
        list(by_name)[: len(placed)] == placed
        and all(parameter.items() <= by_name.get(parameter["name"], {}).items() for parameter in old)
        and all("default" in parameter or parameter["kind"].startswith("VAR") for parameter in added)
    )


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (lambda a, b=1, c=2, *, d=3, e=4: None, True),
        (lambda a, *, d=3: None, False),
        (lambda a, b=2, *, d=3: None, False),
        (lambda a, c=2, b=1, *, d=3: None, False),
        (lambda a, b=1, *, d=3, e: None, False),
        (lambda a, *, b=1, d=3: None, False),
    ],
    ids=["added", "removed", "other default", "moved", "required", "keyword only"],
)
def test_the_guard_tells_a_break_from_an_addition(new, accepted):
    old = interface.parameters(lambda a, b=1, *, d=3: None)
    assert accepts_every_call_of(old, interface.parameters(new)) == accepted


def test_public_names_and_their_arguments(released):
    today = interface.names()
    assert released["names"].keys() - today.keys() == set()
    broken = [
        name
        for name, old in released["names"].items()
        if old is not None and not accepts_every_call_of(old, today[name] or [])
    ]
    assert broken == []


def test_commands_and_flags(released):
    assert set(released["flags"]) - set(interface.flags()) == set()


def test_scenario_keys_and_their_defaults(released):
    today = interface.scenario_keys()
    assert {key: today.get(key, "gone") for key in released["keys"]} == released["keys"]


def test_the_options_of_a_sweep():
    options = {"runs": 5, "precision": 0.1, "precision_of": "repair_ms", "max_runs": 9, "time_limit_s": 5}
    grid = make_grid(Scenario(sweep=options | {"traces": True, "cellular.mcs": [4, 8]}))
    assert (list(grid.runs), len(grid.points)) == ([1, 2, 3, 4, 5], 2)
    assert list(make_grid(Scenario(sweep={"run": [7, 3]})).runs) == [7, 3]


def test_new_columns_come_after_the_old(released):
    today = interface.columns()
    assert {table: today[table][: len(old)] for table, old in released["columns"].items()} == released[
        "columns"
    ]


def test_schemes_and_scripts(released):
    assert set(released["schemes"]) <= set(scheme_names())
    assert [path for path in released["paths"] if not (ROOT / path).exists()] == []


class WrittenForRelease1(Scheme):
    """Uses all that release 1's manual shows a scheme. Not to be brought up to date."""

    name = "release-1"

    def cellular(self, group):
        outlook = group.outlook
        if lacking := group.lacking():
            return Xor([min(lacking)])
        idle = group.lockstep or (outlook.spare and outlook.wifi_drain_s > outlook.cellular_delay_s)
        return Mix() if idle and any(group.needs(device) for device in group.devices) else None

    def local(self, group):
        neediest = max(group.devices, key=group.needs)
        for packet in sorted(group.wants(neediest)):
            if holders := [sender for sender in group.senders if packet in group.has(sender)]:
                return Xor([packet], group.choose(holders))
        helpers = [sender for sender in group.helpers() if group.helps(sender, neediest)]
        assert all(0 < group.rank(sender) <= group.size for sender in helpers)
        return Mix(group.choose(helpers)) if helpers else None


@pytest.mark.parametrize("coordination", ["feedback", "genie"])
@pytest.mark.parametrize("pacing", ["free", "slotted"])
def test_a_users_scheme_keeps_running(monkeypatch, coordination, pacing):
    monkeypatch.setattr(registry, "_registered", {})
    register_scheme(WrittenForRelease1)
    assert run_slots([{1, 2, 3}, {1, 4, 5}, {1, 6, 7}], "release-1").slots <= 3  # what cellular-only takes
    scenario = Scenario(
        schemes=["release-1"],
        content={"packets": 64},
        cellular={"loss": 0.6},
        repair={"coordination": coordination, "pacing": pacing},
    )
    (row,) = simulate(scenario).rows
    assert row["completed"]
    assert min(row["cellular_repairs"], row["wifi_repairs"]) > 0
