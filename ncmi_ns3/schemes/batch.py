"""NCMI-Batch (Section IV-A of the paper): random linear coding on both links."""

from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.scheme import Mix, Move, Scheme


def base_station_mix(group: Group) -> Mix | None:
    """The base station sends combinations until every device has as many innovative packets as it lost."""
    return Mix() if group.needed_mask() else None


def largest_has_mix(group: Group) -> Mix | None:
    """The device with the largest Has set, of those that can help anyone, combines all that it holds."""
    ranks = {sender: group.rank(sender) for sender in group.helpers()}
    if not ranks:
        return None
    largest = max(ranks.values())
    return Mix(group.choose(sender for sender, rank in ranks.items() if rank == largest))


class Batch(Scheme):
    name = "batch"
    mixes_locally = True

    def cellular(self, group: Group) -> Move | None:
        return base_station_mix(group)

    def local(self, group: Group) -> Move | None:
        return largest_has_mix(group)
