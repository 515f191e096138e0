"""The scenario that a seed stands for. Most are tiny, since faults lie in the mix of conditions."""

import random
from dataclasses import dataclass

from ncmi_ns3.schemes.registry import BUILT_IN, FURTHER

SCHEMES = BUILT_IN | FURTHER
REPAIRING = [name for name, scheme in SCHEMES.items() if not scheme.delivered_by]
#: Each with its weight. Those that take any repairing scheme get more.
DELIVERIES = {
    "feedback": 6,
    "on-demand": 6,
    "genie": 2,
    "fec": 1,
    "unicast": 1,
    "fec-local": 2,
    "microcast": 2,
}
#: A deadline that no repair comes near.
AMPLE_DEADLINE_MS = 30_000


@dataclass(kw_only=True)
class Phone:
    group: int = 0
    #: The shares that it loses on each cellular link. With 1 the link is dead.
    bearer_loss: float = 0.0
    uplink_loss: float = 0.0
    downlink_loss: float = 0.0
    has_wifi: bool = True
    selfish: bool = False
    battery: float = 1.0
    joins_ms: int | None = None
    leaves_ms: int | None = None
    notice: bool = False


@dataclass(kw_only=True)
class Case:
    seed: int
    delivery: str
    scheme: str
    phones: list[Phone]
    #: ``links[sender][receiver]`` is the share of WiFi frames that arrive.
    links: list[list[float]]
    packets: int
    packet_bytes: int
    generation: int
    #: The scenario's tables of these names.
    repair: dict
    fec: dict
    power_save: bool = False
    #: Of a stream: the time between packets, and what becomes of late ones.
    release_ms: float = 0
    deadline_ms: int | None = None
    drop_late: bool = False

    @property
    def group_sizes(self):
        groups = [phone.group for phone in self.phones]
        return tuple(groups.count(group) for group in sorted(set(groups)))

    def those(self, condition):
        """The numbers of the phones that meet a condition."""
        return [number for number, phone in enumerate(self.phones) if condition(phone)]


def draw_case(seed):
    rng = random.Random(seed)
    delivery = _weighted(rng, DELIVERIES)
    is_large = rng.random() < 0.005
    count = rng.randint(5, 12) if is_large else _weighted(rng, {1: 1, 2: 5, 3: 6, 4: 4, 5: 2, 6: 1})
    phones = _phones(rng, count)
    case = Case(
        seed=seed,
        delivery=delivery,
        scheme=delivery if delivery in SCHEMES else rng.choice(REPAIRING),
        phones=phones,
        links=_links(rng, phones),
        packets=rng.randint(13, 80) if is_large else rng.randint(1, rng.choice([4, 12])),
        packet_bytes=rng.choice([1, 3, 8]),
        generation=rng.choice([1, 2, 3, 5, 16, 70]),
        repair=_repair(rng, delivery),
        fec=_fec(rng, delivery),
        power_save=delivery != "genie" and rng.random() < 0.2,
    )
    if case.fec.get("code") == "raptorq":
        case.packet_bytes = 8
    elif rng.random() < 0.25:
        case.release_ms = _weighted(rng, {0.5: 5, 4: 10, 30: 4, 400: 0.3})
        case.deadline_ms = rng.choice([None, 15, 150, 400, AMPLE_DEADLINE_MS])
        case.drop_late = case.deadline_ms is not None and rng.random() < 0.6
    return case


def _weighted(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def _phones(rng, count):
    """A dead link makes a run last until the nodes give up, so only some cases may have one."""
    dead = 2 if rng.random() < 0.25 else 0
    uplink_loss, splits = rng.choice([0, 0, 0.3]), rng.random() < 0.2
    phones, group = [], 0
    for number in range(count):
        group += bool(number) and splits and rng.random() < 0.4
        phone = Phone(
            group=group,
            bearer_loss=_weighted(rng, {0: 3, 0.3: 4, 0.6: 2, 1: 2 * dead}),
            uplink_loss=_weighted(rng, {uplink_loss: 7, 1: dead}),
            downlink_loss=_weighted(rng, {0: 8, 0.1: 4, 0.3: 2, 1: dead}),
            has_wifi=rng.random() > 0.06,
            selfish=rng.random() < 0.08,
            battery=rng.choice([1.0, 1.0, 0.5, 0.1]),
        )
        if rng.random() < 0.08:
            phone.joins_ms = _weighted(rng, {3: 4, 12: 4, 60: 4, 400: 2, 2500: 0.5})
        if rng.random() < 0.06:
            phone.leaves_ms = (phone.joins_ms or 0) + rng.randint(1, rng.choice([15, 80, 400]))
            phone.notice = rng.random() < 0.5
        phones.append(phone)
    return phones


def _links(rng, phones):
    shape, density = rng.choice(["room", "room", "chain", "star", "random", "one-way"]), rng.uniform(0.2, 0.9)
    shares = rng.choice([[1], [0.6, 0.8, 1, 1]]) + [0] * (shape == "one-way")
    links = [[0.0] * len(phones) for _ in phones]
    for a, one in enumerate(phones):
        for b, other in enumerate(phones[:a]):
            is_near = {"room": True, "chain": a == b + 1, "star": b == 0}.get(shape, rng.random() < density)
            if is_near and one.group == other.group and one.has_wifi and other.has_wifi:
                links[a][b], links[b][a] = rng.choices(shares, k=2)
    return links


def _repair(rng, delivery):
    repair = {"give_up_s": _weighted(rng, {0.5: 90, 1.0: 9, 5.0: 1})}
    if delivery in SCHEMES:
        return repair
    repair |= {"priority": rng.choice(["repair", "content"]), "window": _weighted(rng, {None: 6, 1: 1, 3: 1})}
    if delivery == "genie":
        repair["coordination"] = "genie"
    else:
        repair["control_loss"] = _weighted(rng, {0.0: 9, 0.2: 1})
    if delivery == "feedback":
        repair["blind_rounds"] = rng.choice([0, 1, 30])
    if delivery == "on-demand":
        repair |= {"reporting": "on-demand", "downlink": rng.choice(["bearer", "unicast", "either"])}
    if repair.get("downlink", "bearer") == "bearer" and rng.random() < 0.15:
        repair["pacing"] = "slotted"
    return repair


def _fec(rng, delivery):
    if delivery not in ("fec", "fec-local"):
        return {}
    return {
        "overhead": rng.choice([0.0, 0.2, 1.0]),
        "unicast_repair": rng.random() < 0.85,
        "code": rng.choice(["mixes", "raptorq"]) if delivery == "fec" else "mixes",
    }
