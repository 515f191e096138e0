"""The group's true state, as the paper's all-knowing scheduler sees it."""

import random
from collections.abc import Collection, Mapping

from ncmi_ns3.coding import PortableDecoder
from ncmi_ns3.coding.masks import full_mask, members, xor_coefficients
from ncmi_ns3.schemes.group import Group
from ncmi_ns3.schemes.scheme import Move, Xor

# One draw fails a given device once in 256 times, so even 250 devices are all served by two draws in five.
_MOST_DRAWS = 100


class ExactGroup(Group):
    """Tracks each device's subspace, without payloads: what it holds, and what it expects to hold."""

    def __init__(self, size: int, wants: Mapping[int, int], seed: int, selfish: Collection[int] = ()) -> None:
        """``wants`` gives each device's losses in stage one, as a mask."""
        super().__init__(size, seed)
        self.senders = tuple(device for device in sorted(wants) if device not in selfish)
        self._random = random.Random(seed)
        self._flying: list[bytes] = []
        self._held = {device: PortableDecoder(size) for device in wants}
        for device, lost in wants.items():
            for packet in members(full_mask(size) & ~lost):
                self._held[device].add_original(packet)
        self._expect()

    @property
    def complete(self) -> bool:
        """Every device has decoded everything."""
        return not any(self.missing.values())

    def rank(self, device: int) -> int:
        return self.size - self._held[device].unseen.bit_count()

    def helps(self, sender: int, device: int) -> bool:
        return not self._expected[device].covers(self._held[sender])

    def helpers(self) -> list[int]:
        needy = [device for device, unseen in self.unseen.items() if unseen]
        return [sender for sender in self.senders if any(self.helps(sender, device) for device in needy)]

    def lacking_mask(self) -> int:
        return self._pooled.unseen & self.needed_mask()

    def launch(self, move: Move) -> bytes:
        """Count a move as on its way, and return its coefficients."""
        if isinstance(move, Xor):
            coefficients = xor_coefficients(move.packets, self.size)
        else:
            coefficients = self._draw(move.sender)
        self._flying.append(coefficients)
        self._count_in(coefficients)
        self._publish()
        return coefficients

    def land(self, coefficients: bytes, receivers: Collection[int]) -> None:
        """A launched packet has reached these devices, and no others."""
        self._flying.remove(coefficients)
        lost = False
        for device, held in self._held.items():
            if device in receivers:
                held.add(coefficients)
            else:
                lost = lost or not held.holds(coefficients)
        if lost:
            self._expect()
        else:
            self._publish()

    def land_all(self) -> None:
        """Every launched packet has reached every device."""
        self._flying.clear()
        self._held = {device: span.copy() for device, span in self._expected.items()}
        self._publish()

    def remove(self, device: int) -> None:
        """Stop serving a device, and stop counting on it."""
        if self._held.pop(device, None) is not None:
            self.senders = tuple(sender for sender in self.senders if sender != device)
            self._expect()

    def _draw(self, sender: int | None) -> bytes:
        """Stand in for the paper's "sufficiently large field": redraw until all who could gain do."""
        spans = [*self._expected.values(), self._pooled]
        held = None if sender is None else self._held[sender]
        gainers = [span for span in spans if span.unseen and (held is None or not span.covers(held))]
        for _ in range(_MOST_DRAWS):
            weights = self._random.randbytes(self.size)
            coefficients = weights if held is None else held.combine(weights)
            if not any(span.holds(coefficients) for span in gainers):
                break
        return coefficients

    def _expect(self) -> None:
        self._expected = {device: span.copy() for device, span in self._held.items()}
        self._pooled = PortableDecoder(self.size)
        for sender in self.senders:
            if self._pooled.unseen:
                self._pooled.absorb(self._held[sender])
        for coefficients in self._flying:
            self._count_in(coefficients)
        self.epoch += 1
        self._publish()

    def _count_in(self, coefficients: bytes) -> None:
        for span in self._expected.values():
            span.add(coefficients)
        if self.senders:
            self._pooled.add(coefficients)

    def _publish(self) -> None:
        self.missing = {device: span.wants for device, span in self._held.items()}
        self.open = {device: span.wants for device, span in self._expected.items()}
        self.unseen = {device: span.unseen for device, span in self._expected.items()}
