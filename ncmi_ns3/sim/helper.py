"""Installs a transfer on nodes that have their radios."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ncmi_ns3.errors import InputError
from ncmi_ns3.playback.saving import save_videos
from ncmi_ns3.protocol.clock import SECOND
from ncmi_ns3.protocol.node import Link
from ncmi_ns3.protocol.registry import delivery_for
from ncmi_ns3.protocol.wire import PORT
from ncmi_ns3.scenario import Scenario, checked_scenario, effects
from ncmi_ns3.schemes import find_scheme
from ncmi_ns3.schemes.parameters import for_script
from ncmi_ns3.sim.apps import readiness
from ncmi_ns3.sim.apps.transfer import NetDevices, Transfer
from ncmi_ns3.sim.output.script_results import ScriptResults
from ncmi_ns3.sim.output.traces import capture_other_links, monitor_flows
from ncmi_ns3.sim.radio import routing
from ncmi_ns3.sim.radio.cell import Cell
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.bridge import listed
from ncmi_ns3.sim.runtime.loader import glue, load_ns3
from ncmi_ns3.sim.runtime.script import advising, caution


class NcmiHelper:
    """One transfer by one scheme. See docs/guide/plugin.md#ncmihelper.

    Without a scenario, it takes that of the ``EmbmsHelper``. ``on_progress(device, packets, time_s)`` is
    called whenever a device has decoded more, and ``on_complete(device, time_s)`` when it has everything.
    Transfers on the same nodes each need a UDP ``port`` of their own, and share the bearer equally.
    """

    @advising
    def __init__(
        self,
        scheme: str = "batch",
        scenario: Scenario | None = None,
        *,
        on_progress: Callable[[int, int, float], object] | None = None,
        on_complete: Callable[[int, float], object] | None = None,
        port: int = PORT,
    ) -> None:
        if not isinstance(scheme, str):
            raise InputError("NcmiHelper takes a scheme's name first, such as 'batch', then the scenario")
        for name, callback in (("on_progress", on_progress), ("on_complete", on_complete)):
            if callback is not None and not callable(callback):
                raise InputError(f"NcmiHelper: {name} = {callback!r}: expected a function")
        if isinstance(port, bool) or not isinstance(port, int | np.integer) or not 1 <= port <= 65535:
            raise InputError(f"NcmiHelper: port = {port!r}: expected a whole number from 1 to 65535")
        self._port = int(port)
        self._scheme = find_scheme(scheme)
        self._scenario = checked_scenario(scenario, "NcmiHelper")
        self._on_progress = on_progress
        self._on_complete = on_complete
        self._installed: Transfer | None = None
        self._results: ScriptResults | None = None

    @advising
    def Install(self, mbms: Any, wifi: Any, uplink: Any = None) -> Any:
        """Takes what ``EmbmsHelper`` returned, and the phones' WiFi devices in the phones' order.

        The genie, and ``fec`` without unicast repair, need no uplink.
        Returns an ``ApplicationContainer``, the source first.
        """
        from ncmi_ns3.sim.apps.applications import NcmiDeviceApplication, NcmiSourceApplication

        if self._installed is not None:
            raise InputError("an NcmiHelper installs one transfer, and this one has; make another")
        for name, devices in (("mbms", mbms), ("wifi", wifi), ("uplink", mbms if uplink is None else uplink)):
            if not isinstance(devices, load_ns3().NetDeviceContainer):
                raise InputError(
                    f"NcmiHelper.Install: {name} is a {type(devices).__name__}; expected a NetDeviceContainer"
                )
        if not mbms.GetN():
            raise InputError("NcmiHelper.Install: there are no eMBMS devices in the container")
        cell = Cell.of(mbms.Get(0))
        net = NetDevices(
            cell,
            listed(mbms),
            listed(wifi),
            [] if uplink is None else listed(uplink),
        )
        _check_devices(net)
        given = self._scenario or cell.scenario
        needs_uplink = Link.UPLINK in delivery_for(self._scheme, given).links
        scenario = _as_installed(given, cell.scenario, len(net.wifi), needs_uplink)
        scheme, unused = for_script(self._scheme, scenario.parameters, cell.scenario.parameters)
        delivery = delivery_for(scheme, scenario)
        delivery.check()
        if needs_uplink and not net.uplink:
            raise InputError(
                f"NcmiHelper.Install: {delivery.name} needs the devices of EmbmsHelper.InstallUplink"
            )
        idle = effects.idle_keys(scenario, delivery.idle_keys())
        idle |= effects.in_script(
            scenario, cell.scenario, self._scenario, self._scheme.name, delivery.reads()
        )
        idle_settings = [*effects.warnings_of(idle), *unused]
        for message in idle_settings:
            caution(message)
        transfer = Transfer(delivery, net, self._port)
        readiness.enrol(transfer)
        self._installed, self._results = transfer, ScriptResults(transfer, scenario, idle_settings)
        bridge.at_destroy(self._forget)
        if Link.DOWNLINK in transfer.delivery.links and cell.uplink:
            cell.uplink.carry_downlink()
        routing.hide(net.mbms)
        readiness.prepare_at_run(transfer)
        if on_progress := self._on_progress:
            transfer.on_decoded = lambda log, now: on_progress(log.node, log.packets_decoded, now / SECOND)
        if on_complete := self._on_complete:
            transfer.on_completed.append(lambda log, now: on_complete(log.node, now / SECOND))

        container = load_ns3().ApplicationContainer()
        container.Add(_hand_over(NcmiSourceApplication(transfer), net.mbms[0].GetNode()))
        for index, device in enumerate(net.wifi):
            container.Add(_hand_over(NcmiDeviceApplication(transfer, index), device.GetNode()))
        return container

    @advising
    def AssignStreams(self, stream: int) -> int:
        """Fix the stream of the coefficients, the jitter and the random content. Returns 1."""
        self._transfer("AssignStreams").stream = stream
        return 1

    @advising
    def EnablePcap(self, prefix: str | os.PathLike[str]) -> None:
        """Write ``PREFIX-device-N-wifi.pcap`` and ``PREFIX-base-uplink.pcap``.

        A scheme that uses the unicast downlink adds ``PREFIX-base-downlink.pcap`` and one for each device.
        """
        capture_other_links(self._transfer("EnablePcap"), prefix, "EnablePcap")

    @advising
    def EnableFlowMonitor(self) -> Any:
        """A ``FlowMonitor`` with a flow for each sender and receiver. Call it once addresses are assigned."""
        return monitor_flows(self._transfer("EnableFlowMonitor"), "EnableFlowMonitor", periodic=True)

    @advising
    def SaveReceived(self, folder: str | os.PathLike[str]) -> None:
        """Each device that finishes writes what it decoded to ``FOLDER/device-N.bin``.

        Of a video file, ``Simulator.Destroy`` writes what each device showed to ``FOLDER/device-N.mp4``.
        """
        transfer = self._transfer("SaveReceived")
        if transfer.frames and not transfer.frames.has_pictures:
            caution("NcmiHelper.SaveReceived writes nothing, since a frame trace has no pictures")
            return
        if transfer.frames and not transfer.received_folder:
            bridge.at_destroy(lambda: _save_videos(transfer))
        transfer.received_folder = Path(folder)
        transfer.received_folder.mkdir(parents=True, exist_ok=True)

    @advising
    def GetPlayback(self) -> list[dict[str, float | None]]:
        """For each device, what it has shown of ``content.video``. Call it between Run and Destroy."""
        transfer = self._transfer("GetPlayback")
        if not transfer.endpoints:
            raise InputError("NcmiHelper.GetPlayback: no device has started; call Simulator.Run first")
        if (viewing := transfer.viewing()) is None:
            raise InputError("NcmiHelper.GetPlayback: the scenario has no content.video")
        return [viewing.measures(device) for device in range(len(viewing.shown))]

    @advising
    def WriteResults(
        self, folder: str | os.PathLike[str], *, traces: bool = True, report: bool = True
    ) -> None:
        """Write a run's folder, as ``ncmi run`` does. What the script's own network makes unknown is empty.

        Called before ``Simulator.Run``, it records the transfer, and ``Simulator.Destroy`` completes the
        folder. Called between the two, it writes the folder at once, without traces.

        Args:
            folder: A new or empty folder. Nothing is ever overwritten.
            traces: Whether it gets the events, captures and flows that ``ncmi verify`` audits.
            report: Whether it gets ``report.html`` and the plots.
        """
        if self._results is None:
            raise InputError("NcmiHelper.WriteResults: call it after Install, and before Simulator.Destroy")
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"NcmiHelper.WriteResults: folder = {folder!r}: expected a path")
        self._results.write(Path(folder), traces=traces, report=report)

    def _forget(self) -> None:
        self._installed = self._results = None

    def _transfer(self, method: str) -> Transfer:
        if self._installed is None:
            raise InputError(f"NcmiHelper.{method}: call Install first")
        return self._installed


def transfer_of(helper: NcmiHelper) -> Transfer:
    """For the package's own runs, which measure more than the helper shows."""
    return helper._transfer("Install")


def _save_videos(transfer: Transfer) -> None:
    if transfer.endpoints and transfer.received_folder and (viewing := transfer.viewing()):
        save_videos(viewing, transfer.received_folder)


def _hand_over(application: Any, node: Any) -> Any:
    """From here on ns-3 owns the application, and deletes it with the last pointer to it."""
    application.__python_owns__ = False
    # cppyy keeps a table of objects by address. Deleted from C++, ours would stay in it, and corrupt
    # the heap when the address is next used. So it is held until this call has struck it out.
    bridge.at_destroy(application.__destruct__)
    return bridge.keep(glue().Adopt(node, application))


def _as_installed(scenario: Scenario, cell: Scenario, phones: int, uses_uplink: bool) -> Scenario:
    """The cell's settings and the number of phones are facts of what was installed."""
    if scenario is cell and scenario.devices.total == phones:
        return scenario
    if scenario.devices.group_sizes and scenario.devices.total != phones:
        raise InputError(
            f"NcmiHelper.Install: devices.group_sizes adds up to {scenario.devices.total}, "
            f"but there are {phones} phones"
        )
    facts = {
        "preset": cell.preset,
        "cellular": cell.cellular,
        "attributes": cell.attributes,
        "devices.doppler_hz": cell.devices.doppler_hz,
        "devices.count": phones,
    }
    if scenario.devices.total == phones:
        del facts["devices.count"]
    else:
        facts["devices.groups"] = 1
    uplink = {"uplink": cell.uplink} if uses_uplink else {}
    return scenario.with_values(facts | uplink)


def _check_devices(net: NetDevices) -> None:
    def nodes(devices: list[Any]) -> list[int]:
        return [device.GetNode().GetId() for device in devices]

    if not all(glue().IsLive(device.GetNode()) for device in (*net.mbms, *net.wifi, *net.uplink)):
        raise InputError(
            "NcmiHelper.Install: some of these devices ended with Simulator.Destroy; make new ones"
        )
    if len(net.mbms) < 2:
        raise InputError("NcmiHelper.Install: there are no phones among the eMBMS devices")
    if nodes(net.wifi) != nodes(net.mbms[1:]) or not all(map(glue().IsWifi, net.wifi)):
        raise InputError("NcmiHelper.Install: expected one WiFi device for each phone, in the phones' order")
    if net.uplink and nodes(net.uplink) != nodes(net.mbms):
        raise InputError(
            "NcmiHelper.Install: expected uplink devices of the base station, then of each phone"
        )
