"""A user's script in parts, for tests to alter."""

from ncmi_ns3 import Scenario
from ncmi_ns3.sim import EmbmsHelper, NcmiHelper, load_ns3

CLOSE = [(1000, 0, 1.5), (1000, 5, 1.5), (1005, 0, 1.5)]


class Script:
    def __init__(self, places=CLOSE, mac=None, standard=None, moves=None, **values):
        ns = self.ns = load_ns3("mobility", "internet")
        self.scenario = Scenario(content={"packets": 64}, cellular={"loss": 0.3}).with_values(values)
        self.base, self.phones = ns.NodeContainer(1), ns.NodeContainer(len(places))
        self.nodes = ns.NodeContainer(self.base, self.phones)
        allocator, mobility = ns.CreateObject[ns.ListPositionAllocator](), ns.MobilityHelper()
        for place in [(0, 0, 30), *places]:
            allocator.Add(ns.Vector(*place))
        mobility.SetPositionAllocator(allocator)
        mobility.Install(self.base)
        if moves:
            mobility.SetMobilityModel(*moves)
        mobility.Install(self.phones)
        self.phy, self.radios, macs = ns.YansWifiPhyHelper(), ns.WifiHelper(), ns.WifiMacHelper()
        self.phy.SetChannel(ns.YansWifiChannelHelper.Default().Create())
        if mac:
            macs.SetType(mac)
        self.radios.SetStandard(standard or ns.WIFI_STANDARD_80211a)
        self.wifi = self.radios.Install(self.phy, macs, self.phones)
        self.radios.AssignStreams(self.wifi, 100)
        self.embms, self.done = EmbmsHelper(self.scenario), {}

    def stacks(self, routing=None, on_base=True):
        stack = self.ns.InternetStackHelper()
        if not on_base:
            stack.Install(self.base)
        if routing:
            stack.SetRoutingHelper(routing)
        stack.Install(self.nodes if on_base else self.phones)
        stack.AssignStreams(self.nodes, 500)
        return self

    def assign(self, devices, network):
        ns = self.ns
        return ns.Ipv4AddressHelper(ns.Ipv4Address(network), ns.Ipv4Mask("/24")).Assign(devices)

    def cell(self, wifi_network="10.2.0.0", bearer_first=False):
        self.bearer = self.embms.Install(self.base.Get(0), self.phones)
        subnets = [(self.wifi, wifi_network), (self.bearer, "10.1.0.0")]
        for devices, network in reversed(subnets) if bearer_first else subnets:
            self.assign(devices, network)
        return self

    def transfer(self, start_s=0.2):
        feedback = self.scenario.repair.coordination == "feedback"
        self.uplink = self.embms.InstallUplink() if feedback else None
        self.embms.AssignStreams(1000)
        self.ncmi = NcmiHelper("batch", on_complete=self.done.__setitem__)
        self.applications = self.ncmi.Install(self.bearer, self.wifi, self.uplink)
        self.applications.Start(self.ns.Seconds(start_s))
        return self

    def run(self, until_s=0.6):
        self.ns.Simulator.Stop(self.ns.Seconds(until_s))
        self.ns.Simulator.Run()
        return self.done
