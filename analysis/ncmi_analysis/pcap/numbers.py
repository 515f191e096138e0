"""The EtherTypes and IP protocol numbers that several layers use."""

NOTHING, IPV4, ARP, IPV6 = 0, 0x0800, 0x0806, 0x86DD

TCP, UDP, IPV6_FRAGMENT = 6, 17, 44
IPV6_EXTENSIONS = (0, 43, IPV6_FRAGMENT, 60)

_PROTOCOLS = {1: "icmp", 2: "igmp", TCP: "tcp", UDP: "udp", 48: "dsr", 58: "icmpv6"}


def protocol_name(number: int) -> str:
    return _PROTOCOLS.get(number, f"ip-{number}")
