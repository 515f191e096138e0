"""Block errors at a chosen SINR: on the bearer, and on ns-3's own unicast downlink."""

import functools
import math
from pathlib import Path

import numpy as np

from ncmi_ns3 import Scenario
from ncmi_ns3.runs.trial import simulation
from ncmi_ns3.sim import EmbmsHelper
from ncmi_ns3.sim.radio import blocks
from ncmi_ns3.sim.runtime import attributes, bridge
from ncmi_ns3.sim.runtime.loader import glue, load_ns3

POWER_DBM, NOISE_FIGURE_DB, PRBS = 30.0, 9.0, 100
# The spectral efficiency of the CQI that asks for each MCS.
EFFICIENCY = {4: 0.38, 20: 3.32}


def distance_for(sinr_db):
    """By Friis at 2120 MHz, over thermal noise in the resource blocks."""
    noise_dbm = -174 + 10 * math.log10(PRBS * 180e3) + NOISE_FIGURE_DB
    return 299_792_458 / 2120e6 / (4 * math.pi) * 10 ** ((POWER_DBM - noise_dbm - sinr_db) / 20)


@functools.cache
def native():
    load_ns3()
    import cppyy

    cppyy.include(str(Path(__file__).with_name("references.h")))
    return cppyy.gbl.references


def _pair(sinr_db):
    standing = bridge.describe("ConstantPositionMobilityModel")
    return [glue().PlaceNode(standing, x, 0, 1.5) for x in (0, distance_for(sinr_db))]


def bearer_losses(mcs, sinr_db, count, corrected=False, fading="none", cells=1):
    """Whether each of so many blocks, a packet in each, was lost."""
    cellular = {
        "mcs": mcs,
        "prbs": PRBS,
        "power_dbm": POWER_DBM,
        "antenna_gain_dbi": 0.0,
        "path_loss": "friis",
    }
    cellular |= {"fading": fading, "rate_correction": corrected}
    cellular["other_cells_m"] = [[2 * distance_for(sinr_db), 0]] * (cells - 1)
    scenario = Scenario(cellular=cellular)
    with simulation(scenario) as ns:
        base, phone = _pair(sinr_db)
        helper = EmbmsHelper(scenario)
        devices = helper.Install(base, ns.NodeContainer(phone))
        helper.AssignStreams(0)
        filling = blocks.block_bits(mcs, PRBS) // 8 - 2  # less the MAC and RLC headers
        return np.array(list(native().BearerLosses(devices.Get(0), devices.Get(1), filling, count)), bool)


def unicast_block_error_rate(mcs, sinr_db, count):
    """Of the first transmissions that fill the band at this MCS."""
    # ns-3 has no fixed MCS, but its link adaptation picks this one when told to aim for this bit error rate.
    gap = 10 ** (sinr_db / 10) / (2 ** (EFFICIENCY[mcs] + 0.1) - 1)
    settings = {
        "ns3::LteAmc::AmcModel": "PiroEW2010",
        "ns3::LteAmc::Ber": math.exp(-1.5 * gap) / 5,
        "ns3::LteEnbNetDevice::DlBandwidth": PRBS,
        "ns3::LteEnbPhy::TxPower": POWER_DBM,
        "ns3::LteSpectrumPhy::CtrlErrorModelEnabled": False,
        "ns3::LteUePhy::EnableRlfDetection": False,
    }
    with simulation(Scenario()), attributes.defaults(settings):
        return native().UnicastErrorRate(*_pair(sinr_db), mcs, count)


if __name__ == "__main__":
    for mcs, sinr_db in [(4, -3.4), (4, -3.2), (20, 12.0), (20, 12.1), (20, 12.2), (20, 12.3)]:
        print(
            mcs,
            sinr_db,
            bearer_losses(mcs, sinr_db, 1000).mean(),
            unicast_block_error_rate(mcs, sinr_db, 1000),
        )
