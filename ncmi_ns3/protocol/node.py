"""What the state machines have in common: their surroundings, and the inputs and outputs of each role."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Protocol

from ncmi_ns3.coding import Decoder, DecoderFactory
from ncmi_ns3.coding.masks import xor_coefficients
from ncmi_ns3.protocol.playout import Playout
from ncmi_ns3.protocol.session import BASE, Session
from ncmi_ns3.protocol.wire import Codec, Holding, Kind, Malformed, Message, Repair
from ncmi_ns3.schemes import Move, Scheme, Xor
from ncmi_ns3.schemes.group import without_dropped


class Link(StrEnum):
    CELLULAR = "cellular"
    WIFI = "wifi"
    UPLINK = "uplink"
    DOWNLINK = "downlink"


@dataclass(frozen=True)
class Setup:
    """What every node of one transfer starts from."""

    session: Session
    scheme: type[Scheme]
    decoder: DecoderFactory

    @cached_property
    def codec(self) -> Codec:
        return Codec(self.session)

    @cached_property
    def uses_wifi(self) -> bool:
        return self.scheme.local is not Scheme.local

    @cached_property
    def orders_generations(self) -> bool:
        return self.scheme.precedence is not Scheme.precedence

    @cached_property
    def playout(self) -> Playout:
        return Playout(self.session)


class Readable(Protocol):
    """Whole generations, without padding."""

    def read(self, generation: int) -> bytes: ...


class Storage(Readable, Protocol):
    def write(self, generation: int, data: bytes) -> None: ...

    def write_packet(self, generation: int, index: int, payload: bytes) -> None:
        """A padded packet of a generation that will not be whole."""


class Observer:
    """Is told what one node does, for measurement. Nothing that it learns flows back."""

    def sent(self, now: int, link: Link, message: Message, length: int) -> None:
        pass

    def received(self, now: int, message: Message, length: int, useful: bool | None) -> None:
        """``useful`` says of data whether it raised the rank."""

    def rejected(self, now: int) -> None:
        """A malformed or foreign datagram was dropped."""

    def decoded(self, now: int, generation: int, packets: int) -> None:
        """``packets`` is the mask of those newly decoded."""

    def completed(self, now: int) -> None:
        pass


class Node:
    def __init__(self, setup: Setup, observer: Observer) -> None:
        self.setup = setup
        self.session = setup.session
        self._codec = setup.codec
        self._playout = setup.playout
        self._observer = observer
        #: Says of each status or poll received whether to ignore it, to study the loss of control messages.
        self.ignores_control: Callable[[], bool] = lambda: False

    def _parse(self, now: int, datagram: bytes) -> Message | None:
        try:
            return self._codec.decode(datagram)
        except Malformed:
            self._observer.rejected(now)
            return None

    def _encode(self, now: int, link: Link, message: Message) -> bytes:
        datagram = self._codec.encode(message)
        self._observer.sent(now, link, message, len(datagram))
        return datagram


def build_repair(
    move: Move,
    generation: int,
    size: int,
    decoder: Decoder,
    weights: Callable[[int], bytes],
    sequence: int = 0,
    dropped: int = 0,
) -> Repair:
    """Carry out a move on real bytes. ``weights(size)`` supplies those of a mix, less the ``dropped``."""
    sender = BASE if move.sender is None else move.sender
    holding = None if sender == BASE else Holding(decoder.wants, decoder.unseen)
    if isinstance(move, Xor):
        packets = tuple(sorted(move.packets))
        row = decoder.combine(xor_coefficients(packets, size))
        return Repair(Kind.XOR, sender, generation, row, packets, holding, sequence)
    row = decoder.combine(without_dropped(weights(size), dropped))
    return Repair(Kind.CODED, sender, generation, row, (), holding, sequence)
