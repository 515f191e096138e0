"""The ad hoc network, as a scenario's ``wifi`` table describes it."""

from typing import Any

from ncmi_ns3.scenario.sections import WIFI_MODES, Wifi
from ncmi_ns3.sim.radio.channel import propagation
from ncmi_ns3.sim.runtime import attributes, bridge
from ncmi_ns3.sim.runtime.loader import glue

_CHANNELS = {2412e6: "{1, 20, BAND_2_4GHZ, 0}", 5180e6: "{36, 20, BAND_5GHZ, 0}"}
# ns-3 drops a frame below -82 dBm or 4 dB of SNR before its error model sees it: one range for most rates.
_DETECT_EVERY_PREAMBLE = {
    "ns3::ThresholdPreambleDetectionModel::MinimumRssi": -200,
    "ns3::ThresholdPreambleDetectionModel::Threshold": -100,
}


def install_ad_hoc(wifi: Wifi, nodes: Any, stream: int, *, lossless: bool) -> Any:
    """Returns a ``NetDeviceContainer``. A ``lossless`` channel is the same at any distance."""
    frequency_hz = 5180e6 if wifi.standard in ("802.11a", "802.11ac") else 2412e6
    if lossless:
        path, fading = bridge.describe("FixedRssLossModel", Rss=-30), ""
    else:
        path, fading = propagation.wifi_path(wifi, frequency_hz), propagation.fading(wifi.fading)
    standard, mode = wifi.standard.removeprefix("802.11"), WIFI_MODES[wifi.standard][wifi.rate_mbps]
    with attributes.defaults(attributes.unless_held(_DETECT_EVERY_PREAMBLE)):
        return glue().InstallAdHoc(
            nodes, standard, _CHANNELS[frequency_hz], mode, wifi.power_dbm, path, fading, stream
        )
