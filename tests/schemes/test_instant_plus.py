import itertools
import random

import pytest

from ncmi_ns3.coding.masks import mask_of
from ncmi_ns3.paper.cases import Point, draw_case
from ncmi_ns3.schemes import Group
from ncmi_ns3.schemes.instant_plus import InstantPlus, Neediest
from ncmi_ns3.schemes.packing import heaviest_xor
from ncmi_ns3.schemes.scheme import cellular_move, local_move
from ncmi_ns3.theory import bounds, run_slots
from tests.theory.helpers import independent_losses


def test_it_is_close_to_the_optimum_where_instant_is_not():
    cases = [draw_case(Point(40), trial, seed=1).wants for trial in range(200)]
    optimum = sum(bounds(wants).optimum for wants in cases)
    assert sum(run_slots(wants, "instant-plus").slots for wants in cases) <= 1.015 * optimum
    assert sum(run_slots(wants, "instant").slots for wants in cases) >= 1.03 * optimum


def test_it_falls_back_on_instants_plan():
    wants = [[1, 2, 4, 7, 8, 9], [0, 1, 3, 4, 5, 6, 8], [1, 2, 5, 7, 9], [0, 1, 2, 6, 7]]
    assert run_slots(wants, Neediest).slots > run_slots(wants, "instant").slots
    assert run_slots(wants, "instant-plus").slots == run_slots(wants, "instant").slots


@pytest.mark.parametrize("devices", [50, 100])
@pytest.mark.parametrize("loss", [0.03, 0.4])
def test_large_groups(devices, loss):
    wants = independent_losses(1, devices, 64, loss)
    assert run_slots(wants, "instant-plus").slots <= run_slots(wants, "instant").slots


def heard_state(seed, order=sorted):
    """What a node might know under feedback: devices unheard or selfish, and repairs on their way."""
    rng = random.Random(seed)
    devices = rng.sample(range(40), rng.randint(0, 5))
    missing = {device: rng.getrandbits(8) & rng.getrandbits(8) for device in devices}
    arriving = {device: rng.getrandbits(8) & rng.getrandbits(8) for device in devices}
    group = Group(8, seed)
    group.senders = tuple(sorted(rng.sample(devices, rng.randint(0, len(devices)))))
    group.missing = {device: missing[device] for device in order(devices)}
    group.open = group.unseen = {device: missing[device] & ~arriving[device] for device in order(devices)}
    return group


def worth(group, packets):
    return sum(len(group.wants(device)) ** 2 for device in group.devices if group.wants(device) & packets)


def test_each_move_is_the_best_of_all_instantly_decodable_xors():
    for seed in range(400):
        group = heard_state(seed)
        wanted = set().union(*map(group.wants, group.devices))
        xors = [
            set(packets)
            for count in range(1, len(wanted) + 1)
            for packets in itertools.combinations(wanted, count)
            if all((mask_of(packets) & missing).bit_count() <= 1 for missing in group.missing.values())
        ]
        held = [xor for xor in xors if any(xor <= group.has(sender) for sender in group.senders)]
        unheld = {packet for packet in wanted if {packet} not in held}

        local, cellular = local_move(InstantPlus(), group), cellular_move(InstantPlus(), group)
        assert (bool(local), bool(cellular)) == (bool(held), bool(xors))
        if local:
            assert local.packets in held
            assert worth(group, local.packets) == max(worth(group, xor) for xor in held)
        if cellular:
            assert cellular.packets in xors
            if unheld:
                assert cellular.packets & unheld
            else:
                assert worth(group, cellular.packets) == max(worth(group, xor) for xor in xors)


def test_nodes_that_hold_the_same_state_agree():
    veteran = InstantPlus()
    for seed in range(200):
        move = veteran.local(heard_state(seed))
        heaviest_xor.cache_clear()
        assert InstantPlus().local(heard_state(seed, order=reversed)) == move
