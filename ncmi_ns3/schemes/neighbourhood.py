"""Schemes are written for a room in which every sender reaches every device. This finds such rooms."""

import functools

from ncmi_ns3.coding.masks import mask_of, members
from ncmi_ns3.schemes.group import Group

# Every device of a group asks about the same few sets in turn.
_mask = functools.lru_cache(256)(mask_of)


class Neighbourhoods:
    def __init__(self, group: Group) -> None:
        self._group = group
        self._senders = _mask(group.senders)
        #: For each device in need, the senders that count as reaching it.
        self.serving = {device: self._serving(device) for device, unseen in group.unseen.items() if unseen}

    def around(self, sender: int, free: int = -1, undisturbed: int = -1) -> Group | None:
        """The sender, the devices that it reaches, and as senders those of them that reach all in need.

        Only ``free`` devices may send, and only ``undisturbed`` ones can receive. None if nobody is in need.
        """
        group, own = self._group, 1 << sender
        present, senders, needy = _mask(tuple(group.missing)), self._senders & free, False
        open_to = undisturbed | own
        devices = present & (group.links.reached(sender) & undisturbed | own)
        for device, serving in self.serving.items():
            if (serving & own or device == sender) and open_to >> device & 1:
                devices |= 1 << device
                senders &= serving
                needy = True
        senders &= devices
        if not needy:
            return None
        whole = senders == self._senders and devices == present
        return group if whole else group.within(devices, senders)

    def _serving(self, device: int) -> int:
        """Weak links waste the air, so they count only where no strong one has anything to bring."""
        group = self._group
        strong, audible = group.links.strong(device), group.links.audible(device)
        if not self._senders & audible & ~strong:
            return strong
        others = members(self._senders & strong & ~(1 << device))
        return strong if any(group.helps(sender, device) for sender in others) else audible
