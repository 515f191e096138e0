"""The 5G cell: multicast or broadcast, and unicast, on one scheduler. See docs/model/5g.md."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncmi_ns3.protocol.clock import MS
from ncmi_ns3.scenario import Scenario
from ncmi_ns3.scenario.sections import Cellular, for_each
from ncmi_ns3.sim.radio import transmissions
from ncmi_ns3.sim.radio.cell import Cell
from ncmi_ns3.sim.radio.nr.feedback_cost import feedback_prb_ms
from ncmi_ns3.sim.radio.scheduler.schedulers import Schedulers
from ncmi_ns3.sim.radio.site import Site
from ncmi_ns3.sim.radio.unicast.delay_uplink import DelayUplink
from ncmi_ns3.sim.radio.unicast.uplink import AnyUplink
from ncmi_ns3.sim.runtime import bridge
from ncmi_ns3.sim.runtime.loader import glue

_HEADERS = [Path(__file__).with_name(name) for name in ("nr_link.h", "multicast_bearer.h")]
# What MAC, RLC and PDCP add to a packet, and to a block that cuts one. See scheduler/packet_queue.h.
_PACKET_HEADER_BYTES, _BLOCK_HEADER_BYTES = 6, 8
# In place of a phone's probability of loss.
_RADIO_ERRORS = -1.0


class NrCell(Cell):
    """The bearer's rate follows the phones' CQI, unless ``cellular.link_adaptation`` is off."""

    technology = "nr"
    mac_capture_name = "base-mac"

    def __init__(self, scenario: Scenario, site: Site) -> None:
        super().__init__(scenario, site)
        native, cellular = glue(*_HEADERS), site.cellular
        self._link = native.NrLink(cellular.numerology, cellular.prbs, cellular.mcs_table == "256qam")
        self._schedulers = Schedulers(site, scenario.uplink, self._link)
        self._scheduler = self._schedulers.of_cell[0]
        self.block_ns = int(self._link.slotNs)
        self.connects_phones = cellular.link_adaptation != "off" or cellular.harq != "none"
        self.uses_helpers = cellular.link_adaptation == "worst-group"
        self.bearer = bridge.keep(
            native.MulticastBearer(
                site.base, self._schedulers.air, self._scheduler, _group_settings(cellular)
            )
        )
        erasures = for_each(_RADIO_ERRORS if cellular.loss is None else cellular.loss, len(site.phones))
        for phone, erasure in zip(site.phones, erasures, strict=True):
            self.bearer.AddDevice(phone, erasure)

    def make_uplink(self) -> AnyUplink:
        return DelayUplink(self.scenario.uplink, self.site, self._schedulers)

    def set_helpers(self, phone: int, helpers: list[int]) -> None:
        self.bearer.SetHelpers(phone, helpers)

    def packet_ns(self, ip_bytes: int) -> int:
        cellular = self.site.cellular
        is_adapted = cellular.link_adaptation != "off" and cellular.harq != "none"
        transmissions_each = 1 + cellular.block_error_target if is_adapted else 1
        return round(self._blocks_for(ip_bytes) * transmissions_each * self.block_ns)

    def packet_prb_ms(self, ip_bytes: int) -> float:
        return self.site.cellular.prbs * self.packet_ns(ip_bytes) / self.block_ns

    def surest_packet_ns(self, ip_bytes: int) -> int:
        return (1 + math.ceil(self._blocks_for(ip_bytes))) * self.block_ns

    @property
    def wait_ns(self) -> int:
        # With HARQ, a packet is settled only once the feedback on it has come.
        cellular = self.site.cellular
        return int(self._scheduler.leadNs) + (
            0 if cellular.harq == "none" else cellular.feedback_delay_ms * MS
        )

    def bearer_log(self) -> transmissions.Log:
        log = self._schedulers.log()
        return np.extract(log["on_bearer"], log)

    def prb_ms_of(self, phone: int) -> int:
        """The bearer may repeat a block for one phone, so its blocks count too."""
        return transmissions.prb_ms_of(self._schedulers.log(), phone)

    def block_numbers(self, bearer_log: transmissions.Log) -> NDArray[np.int64]:
        numbers: NDArray[np.int64] = np.cumsum(bearer_log["retransmission"] == 0) - 1
        latest: dict[int, int] = {}
        for row, (process, attempt) in enumerate(bearer_log[["harq_process", "retransmission"]].tolist()):
            numbers[row] = latest[process] = latest[process] if attempt else numbers[row]
        return numbers

    def block_loss(self) -> float | None:
        shares = [self.bearer.FirstLoss(phone) for phone in range(len(self.site.phones))]
        known = [share for share in shares if not math.isnan(share)]
        return sum(known) / len(known) if known else None

    def feedback_prb_ms(self, log: transmissions.Log) -> int:
        return feedback_prb_ms(log, self.site.cellular, len(self.site.phones), self.connects_phones)

    def _blocks_for(self, ip_bytes: int) -> float:
        return (ip_bytes + _PACKET_HEADER_BYTES) / (self._usual_block_bytes - _BLOCK_HEADER_BYTES)

    @cached_property
    def _usual_block_bytes(self) -> int:
        """By the CQI that the cell has when it is first asked, which is before a transfer starts."""
        return int(self._link.BlockBytes(self.bearer.ChooseMcs(), self.site.cellular.prbs))


def _group_settings(cellular: Cellular) -> Any:
    settings = glue().GroupSettings()
    if cellular.link_adaptation == "off":
        settings.fixedMcs = cellular.mcs
    settings.lowestMcs = cellular.lowest_mcs
    settings.hasHarq, settings.sharesNack = cellular.harq != "none", cellular.harq == "nack-only"
    return settings
