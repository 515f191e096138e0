"""The ``reason`` column of devices.csv."""

import numpy as np

from ncmi_ns3.coding.masks import members
from ncmi_ns3.protocol.node import Link
from ncmi_ns3.protocol.session import SECOND
from ncmi_ns3.runs.measures.wifi_meter import WifiMeter
from ncmi_ns3.sim.apps.record import NOT_YET, DeviceLog
from ncmi_ns3.sim.apps.transfer import Transfer

#: Of a device that did as ``stream.drop_late`` asks. That is a result, and nothing to warn of.
DROPPED = "it dropped packets that were past their time"


def only_dropped(transfer: Transfer, log: DeviceLog) -> bool:
    return transfer.session.drop_late and log.stayed and log.packets_decoded > 0


def reason(transfer: Transfer, meter: WifiMeter, log: DeviceLog) -> str | None:
    """Why a device did not finish: what kept each of its two links from serving it."""
    if log.completed_ns != NOT_YET:
        return None
    if log.left_ns != NOT_YET:
        return "it left"
    if only_dropped(transfer, log):
        return DROPPED
    if transfer.plan:
        return _from_operator(transfer, log)
    helpers = [
        other
        for other in members(meter.possible.audible(log.node) & ~(1 << log.node))
        if other not in transfer.settings.devices.selfish
    ]
    on_wifi = _on_wifi(transfer, meter, log, helpers)
    if not log.mbms_received:
        unreachable = "out of coverage: " * (not helpers or not transfer.source.setup.uses_wifi)
        return f"{unreachable}it heard nothing on the bearer, and {on_wifi}"
    sent, delivered = log.count(Link.UPLINK), transfer.record.source.statuses[log.node]
    if transfer.source.cannot_hear(log.node) and sent > delivered:
        return (
            f"the base station could not hear it on the uplink, blind repairs did not suffice, and {on_wifi}"
        )
    patience_s = transfer.session.final_patience_ns / SECOND
    return f"the bearer brought nothing that it lacks for {patience_s:g} s, and {on_wifi}"


def _from_operator(transfer: Transfer, log: DeviceLog) -> str:
    if not transfer.uses_downlink:
        got = "too few packets of a generation" if log.mbms_received else "nothing"
        return f"it heard {got} on the bearer, and fec.unicast_repair is false"
    if not log.count(Link.UPLINK):
        return "it heard nothing on the bearer in time, and all was dropped before it could ask"
    if not transfer.record.source.statuses[log.node]:
        return "the base station could not hear its requests on the uplink"
    return (
        f"the downlink brought nothing that it asked for in {transfer.session.final_patience_ns / SECOND:g} s"
    )


def _on_wifi(transfer: Transfer, meter: WifiMeter, log: DeviceLog, helpers: list[int]) -> str:
    if not transfer.source.setup.uses_wifi:
        return "the scheme does not use WiFi"
    if not helpers:
        return "no helper reaches it on WiFi"
    present = [other for other in helpers if transfer.record.devices[other].left_ns == NOT_YET]
    if not present:
        return "the helpers that reach it on WiFi have left"
    heard, collided, lost = np.sum([meter.frames[other, log.node] for other in present], axis=0)
    if collided > max(heard, lost):
        return "most of its helpers' WiFi frames collided"
    if not heard:
        return "it heard nothing on WiFi"
    mine = transfer.devices[log.node]
    if not any(
        mine.holding(generation).unseen & ~transfer.devices[other].holding(generation).unseen
        for generation in range(mine.base, transfer.session.generations)
        for other in present
    ):
        return "its helpers on WiFi lack the same"
    if lost > heard:
        return "most of its helpers' WiFi frames were lost"
    return "its helpers on WiFi did not send what it lacks"
