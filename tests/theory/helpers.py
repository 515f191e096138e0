"""The paper's worked examples, random cases that include the awkward devices, and ways to run them."""

import random
import sys
from typing import NamedTuple

import pytest

from ncmi_ns3.cli import main
from ncmi_ns3.cli.slots import parse_wants


class Example(NamedTuple):
    text: str
    #: M_c / M_l / M_d
    groups: str
    lower: int
    optimum: int
    batch: int
    upper_batch: int
    instant: int
    upper_instant: int

    @property
    def wants(self):
        return parse_wants(self.text)


# In the order of the paper. The values come from its text and from an independent slot model.
EXAMPLES = [
    Example("1; 2; 3,4", "/ 1+2+3 / 4", 1, 1, 1, 1, 1, 1),
    Example("1,2,3; 1,4,5; 1,6,7", "1 / 2+4+6 3+5+7 /", 2, 2, 2, 2, 2, 2),
    Example("1,2,3,5; 1,2,3,6,8; 1,2,4,7,9,10", "1 2 / 3+4 5+6+7 / 8+9 10", 3, 3, 3, 4, 4, 4),
    Example("1,2,3,4,5; 1,2,3,4,6,7; 1,2,3,4,6,8", "1 2 3 4 / 5+6 / 7+8", 4, 4, 4, 4, 4, 4),
    Example("1,2,5,8; 1,3,6,9,11; 1,4,7,10,11", "1 / 2+3+4 5+6+7 8+9+10 / 11", 3, 3, 3, 3, 3, 3),
    Example("1,2; 1,3,5,6,9; 1,4,5,7,8,10", "1 / 2+3+4 / 5 6+7 8+9 10", 3, 3, 3, 3, 3, 3),
]


def random_wants(seed, most_devices=8, most_packets=14):
    rng = random.Random(seed)
    packets = range(rng.randint(1, most_packets))
    loss = rng.uniform(0.1, 0.9)
    wants = []
    for _ in range(rng.randint(1, most_devices)):
        usual = {packet for packet in packets if rng.random() < loss}
        same = rng.choice(wants) if wants else usual
        wants += rng.choices([usual, set(), set(packets), same], weights=[20, 1, 1, 2])
    return wants


def independent_losses(seed, devices, packets, loss):
    rng = random.Random(seed)
    return [{packet for packet in range(packets) if rng.random() < loss} for _ in range(devices)]


def replay_xors(wants, run):
    """With sets alone: each XOR is in its sender's hands, and decodes at once wherever it is of use."""
    missing = [set(packets) for packets in wants]
    for slot in run.transcript:
        sent = [move for move in (slot.cellular, slot.local) if move]
        assert all(move.kind == "xor" for move in sent)
        assert all(len(lacked.intersection(move.packets)) <= 1 for move in sent for lacked in missing)
        assert not slot.local or missing[slot.local.sender].isdisjoint(slot.local.packets)
        arrived = {packet for move in sent for packet in move.packets}
        assert [lacked & arrived for lacked in missing] == list(map(set, slot.decoded))
        missing = [lacked - arrived for lacked in missing]
    assert not any(missing)


def command(name, monkeypatch, capsys):
    """A function that runs ``ncmi NAME`` in this process, and returns its status, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ncmi", name, *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def install_entry_points(folder, monkeypatch, module, source, **classes):
    """Make ``source`` importable as an installed package, with an entry point for each of ``classes``."""
    (folder / f"{module}.py").write_text(source)
    metadata = folder / f"{module}-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    points = "".join(f"{name} = {module}:{scheme}\n" for name, scheme in classes.items())
    (metadata / "entry_points.txt").write_text(f"[ncmi_ns3.schemes]\n{points}")
    monkeypatch.syspath_prepend(folder)
