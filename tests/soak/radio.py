"""Runs a case in ns-3, and audits the run as ``ncmi verify`` does."""

import random
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import ncmi_analysis
from ncmi_ns3 import Scenario, simulate
from tests.soak.faults import Fault, check_served

#: The keys of each kind of cell.
CELLS = {
    "lte": {},
    "light": {"uplink.model": "delay"},
    "5g": {"cellular.technology": "nr", "cellular.link_adaptation": "off", "cellular.mcs": 10},
    "deployed": {"preset": "deployed"},
    "macro": {"preset": "macro", "uplink.model": "delay"},
    "macro-5g": {"preset": "macro-5g"},
}
# Near enough for every link to work, unless it is given a loss or this wall.
_DISTANCE_M, _WALL_DB = 150.0, 150.0
_SOME_LOSS = 0.3


def realise(case):
    """The scenario, and the case as it then is: ns-3 cannot give each link of each phone any loss."""
    rng = random.Random(f"ns-3 {case.seed}")
    cell = rng.choice(["lte", "light"] if case.repair.get("pacing") == "slotted" else list(CELLS))
    has_radio_errors = "preset" in CELLS[cell]
    uplink_loss = 0.0 if case.delivery == "genie" else case.phones[0].uplink_loss
    walled = case.those(lambda phone: phone.bearer_loss == 1 and (has_radio_errors or phone.uplink_loss == 1))
    phones = []
    for number, phone in enumerate(case.phones):
        if number in walled:
            phones.append(replace(phone, bearer_loss=1, uplink_loss=1, downlink_loss=1))
        else:
            bearer_loss = _SOME_LOSS if has_radio_errors else phone.bearer_loss
            phones.append(replace(phone, bearer_loss=bearer_loss, uplink_loss=uplink_loss, downlink_loss=0))
    # Packets of a few bytes would all share one transport block.
    case = replace(case, phones=phones, packet_bytes=rng.choice([case.packet_bytes, 200, 1024]))
    keys = CELLS[cell] | _keys(case)
    keys["uplink.loss"] = float(uplink_loss)
    keys["devices.extra_loss_db"] = [_WALL_DB * (number in walled) for number in range(len(phones))]
    if not has_radio_errors:
        keys["cellular.loss"] = [float(phone.bearer_loss) for phone in phones]
    return Scenario().with_values(keys), case


def _keys(case):
    phones = case.phones
    keys = {f"repair.{key}": value for key, value in case.repair.items()}
    keys |= {f"fec.{key}": value for key, value in case.fec.items()}
    return keys | {
        "schemes": [case.scheme],
        "run": case.seed,
        "content.packets": case.packets,
        "content.packet_bytes": case.packet_bytes,
        "content.generation": case.generation,
        "devices.group_sizes": case.group_sizes,
        "devices.distance_m": _DISTANCE_M,
        "devices.selfish": case.those(lambda phone: phone.selfish),
        "devices.without_wifi": case.those(lambda phone: not phone.has_wifi),
        "devices.battery": [phone.battery for phone in phones],
        "devices.joins": [
            {"device": number, "at_ms": phones[number].joins_ms}
            for number in case.those(lambda phone: phone.joins_ms)
        ],
        "devices.leaves": [
            {"device": number, "at_ms": phones[number].leaves_ms, "notice": phones[number].notice}
            for number in case.those(lambda phone: phone.leaves_ms)
        ],
        "wifi.loss": [[round(1.0 - share, 1) for share in row] for row in case.links],
        "wifi.power_save": case.power_save,
        "stream.rate_mbps": max(case.packet_bytes * 8e-3 / case.release_ms, 0.001)
        if case.release_ms
        else None,
        "stream.deadline_ms": case.deadline_ms,
        "stream.drop_late": case.drop_late,
    }


def run(case):
    """Raises ``Fault`` for an unserved phone or a failed audit. The run itself raises for a wrong byte."""
    scenario, case = realise(case)
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent) / "run"
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = simulate(scenario, folder, report=False)
        verification = ncmi_analysis.verify(folder)
    if not verification.ok:
        raise Fault("audit", verification.mismatches[case.scheme])
    check_served(case, {row["device"] for row in result.devices[case.scheme] if row["completed"]})
