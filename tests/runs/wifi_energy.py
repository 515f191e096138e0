"""ns-3's own account of WiFi's energy, to hold ours against."""

from ncmi_ns3.runs import topology
from ncmi_ns3.runs.trial import start_ns
from ncmi_ns3.sim import NcmiHelper, load_ns3


def wifi_energy_models(ns, scenario):
    """Builds a transfer by Batch to three phones, and returns ns-3's energy model of each WiFi radio."""
    load_ns3("energy", "wifi")
    net = topology.build(scenario)
    NcmiHelper("batch").Install(net.mbms, net.wifi, net.uplink).Start(ns.NanoSeconds(start_ns(scenario)))
    phones, battery = ns.NodeContainer(), ns.BasicEnergySourceHelper()
    for device in range(3):
        phones.Add(net.wifi.Get(device).GetNode())
    battery.Set("BasicEnergySourceInitialEnergyJ", ns.DoubleValue(100))
    return ns.WifiRadioEnergyModelHelper().Install(net.wifi, battery.Install(phones))
