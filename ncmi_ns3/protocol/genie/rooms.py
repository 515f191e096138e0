"""Who may start a WiFi frame beside those that are on the air, and for whom."""

from collections.abc import Iterator, Mapping

from ncmi_ns3.coding.masks import lowest, mask_of, members
from ncmi_ns3.protocol.air import Air
from ncmi_ns3.schemes.exact import ExactGroup
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.neighbourhood import Neighbourhoods


def free_rooms(air: Air, group: ExactGroup, on_air: Mapping[int, int], resting: int) -> Iterator[Group]:
    """The neighbourhoods in which a frame could start now, those with most to gain first.

    ``on_air`` has, for each device that is sending, the mask of those that it is serving. Devices in the
    mask ``resting`` may not send.
    """
    disturbed = noisy = occupied = barely_hearing = 0
    for sender, receivers in on_air.items():
        disturbed |= air.disturbs[sender]
        noisy |= air.adds_noise_at[sender]
        occupied |= receivers | 1 << sender
        barely_hearing |= receivers & air.barely_reaches[sender]
    harmless = mask_of(
        sender
        for sender in group.senders
        if not (air.disturbs[sender] & occupied or air.adds_noise_at[sender] & barely_hearing)
    )
    free = harmless & ~(disturbed | resting)
    if not free:
        return

    def deaf_to(sender: int) -> int:
        return disturbed | (noisy & air.barely_reaches[sender])

    around = Neighbourhoods(group)
    centre = lowest(free)
    # A room has only those that its centre reaches, and a device in need may not reach its helpers.
    reaches_all_senders = not free & ~(group.links.reached(centre) | 1 << centre)
    if not on_air and reaches_all_senders and group.has_flawless_links():
        senders = [centre]  # there is one room, whoever is at its centre
    else:
        gains = {sender: _gain(air, group, around, sender, deaf_to(sender)) for sender in members(free)}
        senders = sorted((sender for sender in gains if gains[sender]), key=lambda sender: -gains[sender])
    for sender in senders:
        if room := around.around(sender, free, ~deaf_to(sender)):
            yield room


def _gain(air: Air, group: Group, around: Neighbourhoods, sender: int, deaf: int) -> float:
    """The sum of need times chance of delivery, over the devices that a mix from this sender would help."""
    return sum(
        group.needs(device) * air.links.delivery(sender, device)
        for device, serving in around.serving.items()
        if serving >> sender & 1
        and device != sender
        and not deaf >> device & 1
        and group.helps(sender, device)
    )
