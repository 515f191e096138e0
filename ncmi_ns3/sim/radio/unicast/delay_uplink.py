"""``uplink.model = "delay"``. See delay_uplink.h."""

import ipaddress
import math
from pathlib import Path

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario.sections import Uplink
from ncmi_ns3.sim.radio.site import Site
from ncmi_ns3.sim.radio.unicast.uplink import AnyUplink
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue

# All as in ns-3's LTE stack.
_FIRST_PHONE = ipaddress.IPv4Address("7.0.0.2")
_PHONE_DBM, _CELL_NOISE_FIGURE_DB = 23, 5


class DelayUplink(AnyUplink):
    def __init__(self, settings: Uplink, site: Site) -> None:
        super().__init__(settings, site)
        addresses = [_FIRST_PHONE + index for index in range(len(site.phones))]
        for address in addresses:
            if glue().IsAddressAllocated(int(address)):
                raise InputError(
                    f"InstallUplink: {address} is taken, and the uplink needs it; use another subnet"
                )
        cellular = site.cellular
        noise_dbm = -174 + 10 * math.log10(180e3 * cellular.prbs)
        self._native = bridge.keep(
            glue(Path(__file__).with_suffix(".h")).DelayUplink(
                self._budget,
                cellular.prbs,
                cellular.power_dbm - cellular.noise_figure_db - noise_dbm,
                _PHONE_DBM - _CELL_NOISE_FIGURE_DB - noise_dbm,
            )
        )
        self._connect()
        for cell, node in self._cell_nodes():
            self._native.AddCell(node, cell)
        for phone, cell, address in zip(site.phones, self._serving, addresses, strict=True):
            self._native.AddPhone(phone, cell, int(address))
        self._finish()
