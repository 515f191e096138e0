"""The cell: the eMBMS bearer, and beside it the LTE uplink."""

import contextlib
import ipaddress
import os
from collections.abc import Iterable
from typing import Any

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import Scenario, checked_scenario
from ncmi_ns3.sim import attributes, blocks, bridge, propagation
from ncmi_ns3.sim.bridge import listed
from ncmi_ns3.sim.captures import RAW_IP, UPPER_PDU, open_capture
from ncmi_ns3.sim.loader import glue, load_ns3
from ncmi_ns3.sim.shadowing import Shadowing

_SOURCE_ADDRESS = ipaddress.IPv4Address("10.255.255.1")
# Every phone needs a subframe of its own in each period for its sounding signal.
_SRS_PERIODS = (40, 80, 160, 320)

# By the base station's node and its device's index, so that NcmiHelper needs only the devices.
_installed: dict[tuple[int, int], "EmbmsHelper"] = {}


class EmbmsHelper:
    """Builds one cell on your nodes, as the scenario's ``cellular`` and ``uplink`` tables describe it."""

    def __init__(self, scenario: Scenario | None = None) -> None:
        self._scenario = checked_scenario(scenario, "EmbmsHelper") or Scenario()
        self._bearer: Any = None
        self._uplink: Any = None
        self._shadowing: Shadowing | None = None
        self._stream: int | None = None

    def Install(self, base: Any, phones: Any) -> Any:
        """Put the bearer on the base station's node and a ``NodeContainer``, all with mobility models.

        Returns a ``NetDeviceContainer``, the base station's device first. Give them IPv4 addresses of one
        subnet; whatever the base station sends to its broadcast address then goes out on the bearer.
        """
        if self._bearer is not None:
            raise InputError("an EmbmsHelper builds one cell, and this one has; make another")
        native, cellular = glue(), self._scenario.cellular
        if not (hasattr(base, "GetId") and isinstance(phones, load_ns3().NodeContainer)):
            raise InputError("EmbmsHelper.Install: expected the base station's Node, then a NodeContainer")
        self._base, self._phones = base, listed(phones)
        self._check_nodes()
        self._set_defaults()
        if cellular.shadowing_db:
            self._shadowing = Shadowing(cellular, self._phones)
            self._shadowing.stream = base.GetId()
        carrier = native.Carrier(
            propagation.cellular_path(self._scenario, propagation.DOWNLINK_HZ),
            propagation.fading(self._scenario, cellular.fading),
            cellular.antenna_gain_dbi,
            self._native_shadowing(),
        )
        for x, y in cellular.other_cells_m:
            carrier.AddCell(x, y, native.PositionOf(base)[2])
        mask = blocks.subframe_mask(cellular)
        self._bearer = bridge.keep(
            native.Bearer(base, carrier, cellular.prbs, cellular.mcs, mask, cellular.power_dbm)
        )
        self._add_phones()
        devices = load_ns3().NetDeviceContainer()
        for radio in range(1 + len(self._phones)):
            devices.Add(self._bearer.GetDevice(radio))
        _installed[_key(devices.Get(0))] = self
        bridge.at_destroy(self._forget)
        return devices

    def InstallUplink(self) -> Any:
        """Attach the phones to ns-3's LTE stack and EPC, and wire the base station's node to the gateway.

        The nodes need internet stacks. Returns their devices, the base station's first, with addresses.
        LTE never falls idle, so the script must call ``Simulator.Stop``.
        """
        self._require_cell("InstallUplink")
        native, cellular = glue(), self._scenario.cellular
        if any(helper._uplink is not None for helper in _installed.values()):
            raise InputError(
                "InstallUplink: a simulation can have one uplink, as ns-3's EPC has fixed addresses"
            )
        if not all(map(native.HasInternetStack, (self._base, *self._phones))):
            raise InputError("InstallUplink: install an internet stack on the base station and phones first")
        phones = load_ns3().NodeContainer()
        for phone in self._phones:
            phones.Add(phone)
        enb = native.PlaceNode(
            bridge.describe("ConstantPositionMobilityModel"), *native.PositionOf(self._base)
        )
        paths = (
            propagation.cellular_path(self._scenario, hz)
            for hz in (propagation.DOWNLINK_HZ, propagation.UPLINK_HZ)
        )
        with attributes.defaults(self._lte_defaults()):
            self._uplink = bridge.keep(
                native.Uplink(
                    self._base, enb, phones, *paths, cellular.antenna_gain_dbi, self._native_shadowing()
                )
            )
        self._uplink.Connect(int(_SOURCE_ADDRESS))
        self._erase_uplink(-1)
        if self._stream is not None:
            self.AssignStreams(self._stream)
        return load_ns3().NetDeviceContainer(self._uplink.devices)

    def AssignStreams(self, stream: int) -> int:
        """Fix the random streams of all that is installed, from this one on. Returns how many it took."""
        self._require_cell("AssignStreams")
        self._stream = stream
        if self._shadowing:
            self._shadowing.stream = stream
        taken = 1 + int(self._bearer.AssignStreams(stream + 1))
        if self._uplink is not None:
            self._erase_uplink(stream + taken)
            taken += 1 + self._uplink.AssignStreams(stream + taken + 1)
        return taken

    def EnablePcap(self, prefix: str | os.PathLike[str]) -> None:
        """Write ``PREFIX-base-mch.pcap``, ``PREFIX-base-mbms.pcap`` and ``PREFIX-device-N-mbms.pcap``."""
        self._require_cell("EnablePcap")
        open_capture(self._bearer.macCapture, prefix, "base-mch", UPPER_PDU)
        for radio, name in enumerate(["base", *(f"device-{n}" for n in range(len(self._phones)))]):
            open_capture(self._bearer.GetCapture(radio), prefix, f"{name}-mbms", RAW_IP)

    def _require_cell(self, method: str) -> None:
        if self._bearer is None:
            raise InputError(f"EmbmsHelper.{method}: call Install first")

    def _forget(self) -> None:
        _installed.clear()
        self._bearer = self._uplink = self._shadowing = self._base = self._stream = None
        self._phones = []

    def _check_nodes(self) -> None:
        cellular = self._scenario.cellular
        if not self._phones:
            raise InputError("EmbmsHelper.Install: there are no phones in the container")
        for key in ("loss", "wants"):
            if isinstance(values := getattr(cellular, key), tuple) and len(values) != len(self._phones):
                raise InputError(f"cellular.{key}: has {len(values)} entries for {len(self._phones)} phones")
        for node in (self._base, *self._phones):
            position = list(glue().PositionOf(node))
            if not position:
                raise InputError(f"node {node.GetId()} has no mobility model; install one first")
            if cellular.path_loss == "okumura-hata" and position[2] <= 0:
                raise InputError(
                    f"node {node.GetId()} is at height {position[2]:g}, where Okumura-Hata is undefined; "
                    "give it a height, such as 30 m for a base station and 1.5 m for a phone"
                )

    def _set_defaults(self) -> None:
        """They have to last, since ns-3 makes some objects, such as Jakes processes, on demand."""
        scenario, stack = self._scenario, contextlib.ExitStack()
        attributes.check(scenario.attributes)
        values = dict(scenario.attributes)
        if "correlated" in (scenario.cellular.fading, scenario.wifi.fading):
            values["ns3::JakesProcess::DopplerFrequencyHz"] = scenario.devices.doppler_hz
        stack.enter_context(attributes.defaults(values))
        bridge.at_destroy(stack.close)

    def _native_shadowing(self) -> Any:
        return self._shadowing.native if self._shadowing else glue().NO_SHADOWING

    def _add_phones(self) -> None:
        cellular = self._scenario.cellular
        noise_db = cellular.noise_figure_db
        if cellular.rate_correction:
            noise_db += blocks.rate_correction_db(cellular.mcs, cellular.prbs)
        erasures: Iterable[float]
        if isinstance(cellular.loss, tuple):
            erasures = cellular.loss
        else:
            erasures = [-1.0 if cellular.loss is None else cellular.loss] * len(self._phones)
        for phone, erasure in zip(self._phones, erasures, strict=True):
            self._bearer.AddDevice(phone, noise_db, erasure)
        for device, wants in enumerate(cellular.wants or ()):
            for packet in wants:
                self._bearer.ScriptLoss(device, packet)

    def _lte_defaults(self) -> dict[str, Any]:
        cellular = self._scenario.cellular
        ours = {
            "ns3::LteEnbPhy::TxPower": cellular.power_dbm,
            "ns3::LteUePhy::NoiseFigure": cellular.noise_figure_db,
            "ns3::LteEnbNetDevice::DlBandwidth": cellular.prbs,
            "ns3::LteEnbNetDevice::UlBandwidth": cellular.prbs,
            # After a radio link failure, ns-3's phone never gets its EPC bearer back.
            "ns3::LteUePhy::EnableRlfDetection": False,
        }
        if len(self._phones) >= _SRS_PERIODS[0] // 2:
            roomy = (period for period in _SRS_PERIODS if period > 2 * len(self._phones))
            ours["ns3::LteEnbRrc::SrsPeriodicity"] = next(roomy, _SRS_PERIODS[-1])
        return {name: value for name, value in ours.items() if name not in self._scenario.attributes}

    def _erase_uplink(self, stream: int) -> None:
        if self._scenario.uplink.loss:
            self._uplink.Erase(bridge.erasures(self._scenario.uplink.loss, stream))


def cell_of(device: Any) -> tuple[Any, Scenario]:
    """The native bearer whose base station has this device, and the scenario that it was built from."""
    helper = _installed.get(_key(device))
    if helper is None:
        raise InputError("expected the devices that EmbmsHelper.Install returned, the base station's first")
    return helper._bearer, helper._scenario


def _key(device: Any) -> tuple[int, int]:
    return device.GetNode().GetId(), device.GetIfIndex()
