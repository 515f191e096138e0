"""Schemes are written for a room in which every sender reaches every device. This finds such rooms."""

from ncmi_ns3.coding.masks import mask_of, members
from ncmi_ns3.schemes.group import Group


class Neighbourhoods:
    def __init__(self, group: Group) -> None:
        self._group = group
        self._senders = mask_of(group.senders)
        #: For each device in need, the senders that count as reaching it.
        self.serving = {device: self._serving(device) for device, unseen in group.unseen.items() if unseen}

    def around(self, sender: int, free: int = -1, undisturbed: int = -1) -> Group | None:
        """The sender, the devices that it reaches, and as senders those of them that reach all in need.

        Only ``free`` devices may send, and only ``undisturbed`` ones can receive. None if nobody is in need.
        """
        group, links = self._group, self._group.links
        devices, senders, needy = 0, self._senders & free, False
        for device in group.missing:
            serving = self.serving.get(device)
            reached = (links.strong(device) if serving is None else serving) >> sender & 1
            if device == sender or (reached and undisturbed >> device & 1):
                devices |= 1 << device
                if serving is not None:
                    senders &= serving
                    needy = True
        senders &= devices
        if not needy:
            return None
        whole = senders == self._senders and devices.bit_count() == len(group.missing)
        return group if whole else group.within(devices, senders)

    def _serving(self, device: int) -> int:
        """Weak links waste the air, so they count only where no strong one has anything to bring."""
        group = self._group
        strong, audible = group.links.strong(device), group.links.audible(device)
        if not self._senders & audible & ~strong:
            return strong
        others = members(self._senders & strong & ~(1 << device))
        return strong if any(group.helps(sender, device) for sender in others) else audible
