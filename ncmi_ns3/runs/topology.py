"""A scenario's nodes and radios, built in ns-3."""

import functools
import ipaddress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.session import derive_seed
from ncmi_ns3.scenario import Scenario
from ncmi_ns3.scenario.sections import Devices
from ncmi_ns3.sim.radio.embms import EmbmsHelper
from ncmi_ns3.sim.radio.wifi import install_ad_hoc
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.bridge import listed
from ncmi_ns3.sim.runtime.loader import glue, load_ns3

BASE_HEIGHT_M, PHONE_HEIGHT_M = 30.0, 1.5
_MBMS_NETWORK = ipaddress.IPv4Network("10.1.0.0/16")
_WIFI_NETWORK = ipaddress.IPv4Network("10.2.0.0/16")
# Far apart, so that no part's streams move when another part takes more.
_CELL, _WIFI, _WIFI_LOSS, _WALKS, _BACKGROUND, _INTERNET = (100_000 * n for n in range(1, 7))
_BACKGROUND_PORT, _BACKGROUND_BYTES = 9, 1000


@dataclass(frozen=True)
class Topology:
    embms: EmbmsHelper
    #: Shape (devices, 2), at the start.
    positions_m: NDArray[np.float64]
    #: ns-3's containers of devices. There is no uplink under the genie.
    mbms: Any
    wifi: Any
    uplink: Any
    background: list[Any]


def build(scenario: Scenario) -> Topology:
    ns, native = load_ns3(), glue()
    embms = EmbmsHelper(scenario)
    embms.ApplyAttributes()
    standing = bridge.describe("ConstantPositionMobilityModel")
    seed_for = functools.partial(derive_seed, scenario.seed, scenario.run)
    positions = _phone_positions(scenario.devices, seed_for("phones"))
    base = native.PlaceNode(standing, 0, 0, BASE_HEIGHT_M)
    phones, on_wifi, everyone = ns.NodeContainer(), ns.NodeContainer(), ns.NodeContainer()
    everyone.Add(base)
    for index, (x, y) in enumerate(positions.tolist()):
        mobility = _walk(scenario.devices, positions, index) if scenario.devices.speed_mps else standing
        phone = native.PlaceNode(mobility, x, y, PHONE_HEIGHT_M)
        for container in (phones, on_wifi, everyone):
            container.Add(phone)
    strangers = scenario.wifi.background_stations if scenario.wifi.background_mbps else 0
    centre, radius_m = positions.mean(axis=0), scenario.devices.radius_m
    for x, y in _scatter(centre, radius_m, strangers, seed_for("background")).tolist():
        stranger = native.PlaceNode(standing, x, y, PHONE_HEIGHT_M)
        for container in (on_wifi, everyone):
            container.Add(stranger)
    native.InstallInternetStack(everyone, _INTERNET)

    mbms = embms.Install(base, phones)
    radios = listed(install_ad_hoc(scenario.wifi, on_wifi, _WIFI, lossless=scenario.repair.lossless))
    for devices, network in ((listed(mbms), _MBMS_NETWORK), (radios, _WIFI_NETWORK)):
        for host, device in enumerate(devices, 1):
            native.AssignAddress(device, int(network[host]), int(network.netmask))
    uplink = embms.InstallUplink() if scenario.repair.coordination == "feedback" else None
    embms.AssignStreams(_CELL)

    wifi = ns.NetDeviceContainer()
    for index, device in enumerate(radios[: len(positions)]):
        wifi.Add(device)
        if scenario.wifi.loss:
            native.EraseOnWifi(device, bridge.erasures(scenario.wifi.loss, _WIFI_LOSS + index))
    background = radios[len(positions) :]
    for index, device in enumerate(background):
        sender = _bursts(scenario.wifi.background_mbps / strangers, _BACKGROUND + 2 * index)
        native.InstallSender(device.GetNode(), sender, int(_WIFI_NETWORK.broadcast_address), _BACKGROUND_PORT)
    return Topology(embms, positions, mbms, wifi, uplink, background)


def _phone_positions(devices: Devices, seed: int) -> NDArray[np.float64]:
    if devices.positions_m:
        return np.array(devices.positions_m, float)
    return _scatter(np.array([devices.distance_m, 0]), devices.radius_m, devices.count, seed)


def _scatter(centre: NDArray[np.float64], radius_m: float, count: int, seed: int) -> NDArray[np.float64]:
    """Uniform over the group's disc. The first few stand where they would in a smaller group."""
    draws = np.random.default_rng(seed).random((count, 2))
    radii, angles = radius_m * np.sqrt(draws[:, :1]), 2 * np.pi * draws[:, 1]
    return np.asarray(centre + radii * np.column_stack([np.cos(angles), np.sin(angles)])).round(3)


def _walk(devices: Devices, positions: NDArray[np.float64], index: int) -> str:
    """Within ``radius_m``, east-west and north-south, of the group's centre or of its positions' box."""
    core = positions if devices.positions_m else np.array([[devices.distance_m, 0]])
    reach_m = devices.radius_m + 0.01  # ns-3 aborts for a walker on the border
    (west, south), (east, north) = core.min(axis=0) - reach_m, core.max(axis=0) + reach_m
    return bridge.describe(
        "RandomWalk2dMobilityModel",
        Bounds=f"{west}|{east}|{south}|{north}",
        Mode="Time",
        Speed=f"ns3::ConstantRandomVariable[Constant={devices.speed_mps}]",
        Direction=f"ns3::UniformRandomVariable[Min=0|Max={2 * np.pi}|Stream={_WALKS + index}]",
    )


def _bursts(rate_mbps: float, stream: int) -> str:
    """On for half of the time, in spells of random length, so that stations do not keep in step."""
    on, off = (f"ns3::ExponentialRandomVariable[Mean=0.01|Stream={stream + n}]" for n in (0, 1))
    rate = f"{max(round(2e6 * rate_mbps), 1)}bps"
    return bridge.describe(
        "OnOffApplication", DataRate=rate, PacketSize=_BACKGROUND_BYTES, OnTime=on, OffTime=off
    )
