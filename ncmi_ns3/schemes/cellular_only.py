"""The paper's baseline "Single-Interface NC, via Cellular Links"."""

from ncmi_ns3.schemes.batch import base_station_mix
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.scheme import Move, Scheme


class CellularOnly(Scheme):
    """Batch without WiFi. Takes max |W_n| slots."""

    name = "cellular-only"

    def cellular(self, group: Group) -> Move | None:
        return base_station_mix(group)
