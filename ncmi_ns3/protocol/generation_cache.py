"""Whole generations, brought back from storage to be coded."""

from collections import OrderedDict

from ncmi_ns3.coding import Decoder
from ncmi_ns3.protocol.node import Readable, Setup


class GenerationCache:
    """Keeps only the generations last used, so that memory does not grow with the content."""

    def __init__(self, setup: Setup, storage: Readable) -> None:
        self._setup = setup
        self._storage = storage
        self._recent: OrderedDict[int, Decoder] = OrderedDict()

    def padded(self, generation: int) -> bytes:
        session = self._setup.session
        return self._storage.read(generation).ljust(session.size(generation) * session.packet_bytes, b"\0")

    def packet(self, generation: int, index: int) -> bytes:
        step = self._setup.session.packet_bytes
        return self._storage.read(generation)[index * step : (index + 1) * step].ljust(step, b"\0")

    def decoder(self, generation: int) -> Decoder:
        if generation in self._recent:
            self._recent.move_to_end(generation)
        else:
            session = self._setup.session
            decoder = self._setup.decoder(session.size(generation), session.packet_bytes)
            decoder.load(self.padded(generation))
            self.keep(generation, decoder)
        return self._recent[generation]

    def keep(self, generation: int, decoder: Decoder) -> None:
        self._recent[generation] = decoder
        if len(self._recent) > self._setup.session.working_set:
            self._recent.popitem(last=False)
