"""The built-in schemes under the genie, away from the paper's assumptions."""

import random

import pytest

from ncmi_ns3.coding.masks import mask_of
from ncmi_ns3.schemes import Mix, Xor
from ncmi_ns3.schemes.exact import ExactGroup
from ncmi_ns3.schemes.registry import BUILT_IN
from ncmi_ns3.schemes.scheme import cellular_move, local_move
from tests.theory.helpers import random_wants


def test_a_launched_packet_counts_until_it_is_lost():
    group = ExactGroup(3, {0: 0b011, 4: 0b110}, seed=1)
    assert (group.devices, group.lacking(), group.has(4)) == ((0, 4), {1}, {0})
    epoch = group.epoch
    flight = group.launch(Xor([1]))
    assert (group.wants(0), group.wants(4), group.has(4), group.lacking()) == ({0}, {2}, {0}, set())
    assert group.epoch == epoch
    group.land(flight, receivers=[0])
    assert (group.wants(0), group.wants(4), group.has(0), group.lacking()) == ({0}, {1, 2}, {1, 2}, set())
    assert group.epoch > epoch


def test_equal_ranks_are_not_equal_subspaces():
    group = ExactGroup(2, {0: 0b11, 1: 0b11, 2: 0b11}, seed=1)
    group.land(group.launch(Mix()), receivers=[0, 1])
    group.land(group.launch(Mix()), receivers=[2])
    assert [group.rank(device) for device in range(3)] == [1, 1, 1]
    assert (group.helps(0, 1), group.helps(0, 2), group.helps(2, 1)) == (False, True, True)


@pytest.mark.parametrize("lockstep", [True, False])
@pytest.mark.parametrize("name", BUILT_IN)
def test_schemes_finish_despite_losses_selfish_devices_and_leavers(name, lockstep):
    for seed in range(60):
        rng = random.Random(seed)
        wants = dict(enumerate(map(mask_of, random_wants(seed))))
        group = ExactGroup(14, wants, seed, selfish=[device for device in wants if rng.random() < 0.3])
        group.lockstep = lockstep
        scheme = BUILT_IN[name]()
        for turn in range(200):
            if turn == 2 and seed % 3 == 0:
                group.remove(0)
            if group.complete:
                break
            flights = []
            for ask in (cellular_move, local_move):
                if move := ask(scheme, group):
                    if name.startswith("instant"):
                        assert all(len(move.packets - group.has(device)) <= 1 for device in group.devices)
                    flights.append(group.launch(move))
            for flight in flights:
                group.land(flight, [device for device in wants if rng.random() > 0.3])
        assert group.complete, seed
