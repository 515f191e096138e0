"""The ``reason`` column of devices.csv."""

from ncmi_ns3.protocol.node import Link
from ncmi_ns3.protocol.session import SECOND
from ncmi_ns3.sim.apps.record import NOT_YET, DeviceLog
from ncmi_ns3.sim.apps.transfer import Transfer


def reason(transfer: Transfer, log: DeviceLog) -> str | None:
    """Why a device did not finish."""
    if log.completed_ns != NOT_YET:
        return None
    if log.left_ns != NOT_YET:
        return "it left"
    if not log.mbms_received:
        beyond = "too little" if log.wifi_received else "nothing"
        return f"out of coverage: it heard nothing on the bearer, and {beyond} on WiFi"
    if (
        transfer.source.cannot_hear(log.node)
        and log.count(Link.UPLINK) > transfer.record.source.statuses[log.node]
    ):
        return "the base station could not hear it on the uplink, and blind repairs did not suffice"
    stuck = f"nothing that it lacks reached it for {transfer.session.final_patience_ns / SECOND:g} s"
    return stuck if log.wifi_received else f"{stuck}, and it heard nothing on WiFi"
