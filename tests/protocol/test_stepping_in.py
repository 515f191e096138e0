"""A device helps although the picture of it is wrong, and the base station cannot put that right."""

import pytest

from ncmi_ns3.protocol.clock import SECOND
from ncmi_ns3.protocol.wire import Hearing
from tests.protocol.helpers import Network, Weather, make_session
from tests.protocol.rigs import Phone, hearing

CHAIN = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize("scheme", ["instant", "instant-plus", "idnc", "no-coding"])
def test_what_a_device_has_from_one_neighbour_it_passes_on_to_the_next(scheme):
    for seed in range(3):
        session = make_session(8 * 2, seed=seed, give_up_s=0.5, blind_rounds=0)
        network = Network(session, scheme, Weather([0, 1, 1], uplink_loss=1, links=CHAIN))
        assert network.run(SECOND).stores[2].joined() == network.content, seed


def repaired_phone():
    """Device 0 has said that it lacks packet 3, and has then had that from device 1."""
    phone = Phone("instant", generations=1).stage_one(lacks=[3]).at(5.2)
    return phone.told(1, hearing=hearing(0)).told(2, [3], hearing=hearing(0)).repaired(3, sender=1)


@pytest.mark.parametrize(("heard", "speaks"), [([0], True), ([0, 1], False)])
def test_it_tells_of_a_gain_only_if_no_other_sender_can_help(heard, speaks):
    phone = repaired_phone().at(12).told(2, [3], hearing=hearing(*heard))
    phone.at(16)
    assert phone.spoken[1:] == [(15, "asked")] * speaks


def test_a_weak_sender_passes_over_a_better_one_that_leaves_a_neighbour_stuck():
    phone = Phone("batch", generations=1).stage_one().at(6).told(1)
    for time_ms in range(10, 200, 20):
        phone.at(time_ms).told(2, [3], hearing=Hearing(strong=0b010, marked=0b011))
    assert phone.repair_times[0] == 170  # the first status after 150 ms without progress


@pytest.mark.parametrize("selfish", [False, True])
def test_a_helper_speaks_now_and_then_for_a_stuck_neighbour_that_does_not_hear_it(selfish):
    phone = Phone("batch", generations=1, selfish=selfish).stage_one()
    for time_ms in range(12, 500, 20):
        phone.at(time_ms).told(2, [3], hearing=hearing())
    late = [time_ms for time_ms, _ in phone.spoken if time_ms > 50]
    assert late == ([] if selfish else [175, 335])


def test_so_does_one_that_takes_another_quiet_device_to_be_in_that_neighbours_range():
    phone = Phone("batch", generations=2).stage_one().at(6).stage_one(generation=1).told(1, horizon=2)
    for time_ms in range(7, 300, 20):
        phone.at(time_ms).told(2, {1: [3]}, horizon=2, hearing=hearing())
    assert phone.repairs
