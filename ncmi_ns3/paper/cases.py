"""The random cases behind the paper's two figures (Section V)."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

DEVICES = 5
#: Where a point gives no loss probability, each device draws its own from this range, anew in each case.
LOSS_RANGE = (0.3, 0.5)


@dataclass(frozen=True, slots=True)
class Point:
    #: M: the packets that at least one device lost.
    lost_packets: int
    loss: float | None = None

    @property
    def figure(self) -> str:
        return "lost-packets" if self.loss is None else "loss-probability"


POINTS = (
    *(Point(lost_packets) for lost_packets in (10, 20, 30, 40, 50)),
    *(Point(20, loss) for loss in (0.1, 0.3, 0.5, 0.7, 0.9)),
)


@dataclass(frozen=True, slots=True)
class Case:
    point: Point
    trial: int
    #: For each device, its lost packets, which count from 0.
    wants: tuple[tuple[int, ...], ...]
    #: For the coefficients and the ties; valid as a scenario's seed too.
    seed: int


def draw_case(point: Point, trial: int, seed: int) -> Case:
    """A case depends on these three alone, so both engines get the same ones, however many they play."""
    rng = random.Random(f"{seed} {point.lost_packets} {point.loss} {trial}")
    losses = [rng.uniform(*LOSS_RANGE) if point.loss is None else point.loss for _ in range(DEVICES)]
    wants = draw_wants(rng, point.lost_packets, losses)
    # Of Python's draws, only random() is promised to stay the same between versions.
    return Case(point, trial, wants, 1 + int(rng.random() * 2**30))


def draw_wants(rng: random.Random, lost_packets: int, losses: Sequence[float]) -> tuple[tuple[int, ...], ...]:
    """Broadcast packets until ``lost_packets`` of them have been lost by some device, and keep those."""
    losers: list[list[bool]] = []
    while len(losers) < lost_packets:
        lost = [rng.random() < loss for loss in losses]
        if any(lost):
            losers.append(lost)
    return tuple(
        tuple(packet for packet, lost in enumerate(losers) if lost[device]) for device in range(len(losses))
    )
