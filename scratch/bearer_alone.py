"""The bearer without NCMI: a stock OnOffApplication broadcasts to PacketSinks. Try --RngRun=3."""

import sys

from ncmi_ns3 import Scenario
from ncmi_ns3.sim import EmbmsHelper, load_ns3

ns = load_ns3("mobility", "internet", "applications")
ns.CommandLine().Parse(sys.argv)
distances_m = [250, 500, 1000, 2000]

base, phones = ns.NodeContainer(1), ns.NodeContainer(len(distances_m))
places = ns.CreateObject[ns.ListPositionAllocator]()
for place in [(0, 0, 30), *((distance, 0, 1.5) for distance in distances_m)]:
    places.Add(ns.Vector(*place))
mobility = ns.MobilityHelper()
mobility.SetPositionAllocator(places)
mobility.Install(ns.NodeContainer(base, phones))
ns.InternetStackHelper().Install(ns.NodeContainer(base, phones))

bearer = EmbmsHelper(Scenario(cellular={"mcs": 15})).Install(base.Get(0), phones)
ns.Ipv4AddressHelper(ns.Ipv4Address("10.1.0.0"), ns.Ipv4Mask("/24")).Assign(bearer)

group = ns.InetSocketAddress(ns.Ipv4Address("10.1.0.255"), 9).ConvertTo()
sender = ns.OnOffHelper("ns3::UdpSocketFactory", group)
sender.SetConstantRate(ns.DataRate("2Mbps"), 500)
sender.SetAttribute("MaxBytes", ns.UintegerValue(500 * 1000))
sender.Install(base)
anyone = ns.InetSocketAddress(ns.Ipv4Address.GetAny(), 9).ConvertTo()
sinks = ns.PacketSinkHelper("ns3::UdpSocketFactory", anyone).Install(phones)

ns.Simulator.Stop(ns.Seconds(3))
ns.Simulator.Run()
for index, distance in enumerate(distances_m):
    received = sinks.Get(index).GetObject[ns.PacketSink]().GetTotalRx() // 500
    print(f"at {distance} m: {received} of 1000 packets")
ns.Simulator.Destroy()
