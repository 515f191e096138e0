import itertools
import subprocess
import sys

import numpy as np
import pytest

from ncmi_ns3.errors import InputError
from ncmi_ns3.theory import Bounds, bounds, packet_groups, run_slots
from tests.theory.helpers import EXAMPLES, independent_losses, random_wants


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.text)
def test_the_papers_examples(example):
    expected = Bounds(example.lower, example.optimum, example.upper_batch, example.upper_instant)
    assert bounds(example.wants) == expected
    groups = packet_groups(example.wants)
    assert [groups.common, groups.local, groups.direct] == [
        tuple(tuple(map(int, xor.split("+"))) for xor in group.split()) for group in example.groups.split("/")
    ]
    assert groups.richest == 0


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for place, block in enumerate(rest):
            yield [*rest[:place], [items[0], *block], *rest[place + 1 :]]


def optimum_by_definition(wants):
    counts = [[len(set.intersection(*block)) for block in blocks] for blocks in partitions(wants)]
    for slots in itertools.count():
        if all(sum(max(0, n - slots) for n in blocks) <= (len(blocks) - 1) * slots for blocks in counts):
            return slots


def test_the_optimum_is_that_of_a_search_through_every_partition():
    above_lower = 0
    for seed in range(400):
        wants = random_wants(seed, most_devices=6, most_packets=90)
        limits = bounds(wants)
        assert limits.optimum == optimum_by_definition(wants), wants
        above_lower += limits.optimum > limits.lower
    assert above_lower >= 20


def test_two_cliques_that_must_take_turns():
    # Each clique needs 6 packets, and only one of them gains from a WiFi frame: 3T >= 12.
    wants = [range(6)] * 8 + [range(6, 12)] * 8
    assert bounds(wants) == Bounds(lower=3, optimum=4, upper_batch=4, upper_instant=4)
    assert bounds([*wants, range(6)]) == Bounds(lower=3, optimum=None, upper_batch=4, upper_instant=4)


@pytest.mark.parametrize("devices", [12, 16])
def test_batch_meets_the_optimum_of_a_large_group(devices):
    wants = independent_losses(devices, devices, 40, 0.8)
    assert bounds(wants).optimum == run_slots(wants, "batch").slots


@pytest.mark.parametrize(
    ("wants", "slots"), [([[]], 0), ([[], []], 0), ([[4, 5, 6]], 3), ([[1, 2]] * 3, 2), ([[], range(5)], 3)]
)
def test_degenerate_groups(wants, slots):
    assert bounds(wants) == Bounds(slots, slots, slots, slots)


@pytest.mark.parametrize(
    "respell",
    [
        lambda wants: [{packet - 5 for packet in packets} for packets in wants],
        lambda wants: [[packet * 10**30 for packet in packets] for packets in wants],
        lambda wants: [np.array(packets, np.uint8) for packets in wants],
        lambda wants: (reversed(packets * 2) for packets in wants),
    ],
    ids=["negative", "huge", "numpy", "iterators with repeats"],
)
def test_labels_are_any_integers(respell):
    assert bounds(respell(EXAMPLES[2].wants)) == Bounds(3, 3, 4, 4)
    assert run_slots(respell(EXAMPLES[2].wants), "instant").slots == 4


@pytest.mark.parametrize(
    ("wants", "message"),
    [
        ([], "wants is empty"),
        (None, "wants = None"),
        ("1,2;3", "wants = '1,2;3'"),
        ({0: {1}}, "a list with a set of packets for each device"),
        ([1, 2], r"wants\[0\] = 1: expected a set of packets"),
        ([[1], [2.5]], r"wants\[1\] holds 2.5: expected a whole number"),
        ([[True, False]], "holds True"),
        (np.eye(2, dtype=bool), "expected a whole number"),
        ([[1]] * 251, "more than 250 devices"),
        ([range(10**12)], "more than 4,096 packets"),
    ],
)
def test_bad_wants_are_refused(wants, message):
    with pytest.raises(InputError, match=message):
        bounds(wants)


def test_the_limits_themselves_are_accepted():
    assert bounds([[1]] * 250).lower == 1
    assert bounds([range(4096), []]) == Bounds(2048, 2048, 2048, 2048)


def test_the_theory_needs_neither_ns3_nor_pandas():
    code = "import sys; from ncmi_ns3.theory import run_slots; run_slots([[1]], 'batch'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "ncmi_ns3.theory" in modules.split()
    assert not {"cppyy", "pandas", "ncmi_ns3.protocol"} & set(modules.split())
