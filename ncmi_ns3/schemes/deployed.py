"""What operators deploy. These choose no repairs: ``protocol/operator`` has their own state machines."""

from ncmi_ns3.schemes.scheme import Scheme


class Deployed(Scheme):
    """Neither WiFi nor statuses."""


class Fec(Deployed):
    """MBMS file delivery: mixes sent unasked, and what is still missing fetched by unicast afterwards."""

    name = "fec"


class Unicast(Deployed):
    """The paper's "default operation": each device fetches everything for itself."""

    name = "unicast"
