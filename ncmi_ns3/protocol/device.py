"""What a device does under any coordination: decode what it hears, and store it."""

from abc import ABC, abstractmethod

from ncmi_ns3.coding import Decoder
from ncmi_ns3.coding.masks import full_mask
from ncmi_ns3.protocol.generation_cache import GenerationCache
from ncmi_ns3.protocol.node import Link, Node, Observer, Setup, Storage
from ncmi_ns3.protocol.session import NEVER
from ncmi_ns3.protocol.wire import COMPLETE, Holding, Original, Repair


class Device(Node, ABC):
    """After each input, send what is in ``outbox``, and call :meth:`wake` at ``deadline``."""

    def __init__(self, setup: Setup, index: int, storage: Storage, observer: Observer, selfish: bool) -> None:
        super().__init__(setup, observer)
        self.index = index
        self.selfish = selfish
        self.outbox: list[tuple[Link, bytes]] = []
        self.deadline = NEVER
        #: The first generation that is not complete.
        self.base = 0
        self._storage = storage
        self._generations = GenerationCache(setup, storage)
        self._partial: dict[int, Decoder] = {}
        self._whole = bytearray(self.session.generations + 1)  # one more, which stops `base`

    def start(self, now: int) -> None:
        """The application has started."""

    @abstractmethod
    def receive(self, now: int, datagram: bytes) -> None:
        """A datagram has come, on either link."""

    @abstractmethod
    def sent(self, now: int) -> None:
        """The device's own WiFi radio has finished, or dropped, the oldest frame given to it."""

    @abstractmethod
    def wake(self, now: int) -> None:
        """The deadline has come."""

    @abstractmethod
    def leave(self) -> None:
        """The device has stopped. It gets no more datagrams, and starts no more transmissions."""

    @property
    def complete(self) -> bool:
        return self.base == self.session.generations

    def holding(self, generation: int) -> Holding:
        if decoder := self._partial.get(generation):
            return Holding(decoder.wants, decoder.unseen)
        if self._whole[generation]:
            return COMPLETE
        everything = full_mask(self.session.size(generation))
        return Holding(everything, everything)

    def decoder(self, generation: int) -> Decoder:
        """For recoding, of a generation of which something is held."""
        return self._partial.get(generation) or self._generations.decoder(generation)

    def _absorb(self, now: int, message: Original | Repair, length: int) -> bool:
        """Decode what can be, and say whether the packet was innovative."""
        generation = message.generation
        decoder = self._partial.get(generation)
        if decoder is None:
            if self._whole[generation]:
                self._observer.received(now, message, length, False)
                return False
            decoder = self.setup.decoder(self.session.size(generation), self.session.packet_bytes)
            self._partial[generation] = decoder
        wanted = decoder.wants
        if isinstance(message, Original):
            useful = decoder.add_original(message.index, message.payload)
        else:
            useful = decoder.add(message.row)
        self._observer.received(now, message, length, useful)
        if decoder.wants != wanted:
            self._observer.decoded(now, generation, wanted & ~decoder.wants)
            if not decoder.wants:
                self._store(now, generation)
        return useful

    def _store(self, now: int, generation: int) -> None:
        decoder = self._partial.pop(generation)
        start, end = self.session.byte_range(generation)
        self._storage.write(generation, decoder.payloads()[: end - start])
        self._generations.keep(generation, decoder)
        self._whole[generation] = True
        self.base = self._whole.index(0, self.base)
        if self.complete:
            self._observer.completed(now)
