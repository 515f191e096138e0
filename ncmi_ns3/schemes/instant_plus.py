from ncmi_ns3.schemes.instant import Instant


class InstantPlus(Instant):
    name = "instant-plus"
