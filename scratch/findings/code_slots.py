"""Does the choice of code matter in the slot model, if repairs can be lost? See docs/findings/code.md.

python scratch/findings/code_slots.py [--cases 200]
"""

import argparse
import random
import statistics

from ncmi_analysis import intervals
from ncmi_ns3 import run_slots

SCHEMES = ("batch", "instant", "instant-plus", "idnc", "adaptive", "no-coding")
DEVICES, PACKETS, CELLULAR_LOSS = 5, 32, 0.4
# Each link sends one packet in a slot, so a slow WiFi is one that loses more of them.
WIFI_LOSSES = (0.1, 0.6)


def play(case, scheme, wifi_loss):
    """The slots until all have everything, and the mean slot in which a lost packet is decoded."""
    rng = random.Random(case)
    wants = [[it for it in range(PACKETS) if rng.random() < CELLULAR_LOSS] for _ in range(DEVICES)]
    run = run_slots(wants, scheme, case, cellular_loss=CELLULAR_LOSS, wifi_loss=wifi_loss)
    decoded = [sum(map(len, slot.decoded)) for slot in run.transcript]
    return run.slots, statistics.fmean(range(1, len(decoded) + 1), weights=decoded)


def beside_batch(values, of_batch):
    _, ratio, low, high = intervals.ratio(values, of_batch)
    return f"{statistics.fmean(values):5.1f}, {ratio:.2f} ({low:.2f} to {high:.2f})"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--cases", type=int, default=200)
cases = range(1, parser.parse_args().cases + 1)

for wifi_loss in WIFI_LOSSES:
    print(f"WiFi loses {wifi_loss:.0%}. Means, and their ratios to Batch's with 95% intervals:")
    played = {
        name: list(zip(*(play(case, name, wifi_loss) for case in cases), strict=True)) for name in SCHEMES
    }
    for name in SCHEMES:
        slots, delay = map(beside_batch, played[name], played["batch"])
        print(f"  {name:13} slots {slots}   decoding delay {delay}")
