import pytest

from ncmi_ns3 import Xor, run_slots
from ncmi_ns3.schemes import Outlook
from ncmi_ns3.schemes.exact import ExactGroup
from ncmi_ns3.schemes.group import Urgency
from ncmi_ns3.schemes.instant_video import InstantVideo


class Given(Urgency):
    def __init__(self, due_s, weights):
        self.due_s, self.weight = due_s.__getitem__, weights.__getitem__


def group_of(due_s, weights, wants=0b111):
    group = ExactGroup(3, {0: wants, 1: 0}, seed=1)
    group.urgency = Given(due_s, weights)
    return group


@pytest.mark.parametrize(
    ("due_s", "weights", "first"),
    [([0.2, 0.05, 0.3], [1, 1, 1], 1), ([0.1, 0.1, 0.1], [1, 9, 2], 1), ([-0.1, 0.5, 0.6], [0, 1, 1], 1)],
    ids=["due soonest", "most needed", "not what is of no use"],
)
def test_both_links_send_the_most_pressing_packet(due_s, weights, first):
    group = group_of(due_s, weights)
    assert (InstantVideo().cellular(group), InstantVideo().local(group)) == (Xor([first]), Xor([first], 1))


def test_a_key_frames_generation_goes_before_an_older_one_of_b_frames():
    old, key = group_of([0.05] * 3, [1] * 3), group_of([0.1] * 3, [30] * 3)
    assert InstantVideo().precedence(key) > InstantVideo().precedence(old)


def test_what_is_of_no_use_waits_for_new_content():
    group = group_of([-1] * 3, [0] * 3)
    assert InstantVideo().cellular(group)
    group.outlook = Outlook(spare=False)
    assert InstantVideo().cellular(group) is None


def test_it_codes_and_runs_without_a_stream():
    assert run_slots([{1}, {2}, {3}], "instant-video").slots == 1
