"""A scheme of your own, compared with the built-in ones in the slot model, in ns-3 and in a sweep.

python scratch/custom_scheme.py --RngRun=3
"""

import sys
from collections import Counter
from collections.abc import Set

from ncmi_ns3 import Group, Scenario, Scheme, Xor, register_scheme, run_slots, simulate, sweep
from ncmi_ns3.sim import load_ns3


@register_scheme
class MostWanted(Scheme):
    """Start from the packet that most devices want, and add others while the XOR still decodes at once."""

    name = "most-wanted"

    def cellular(self, group: Group) -> Xor | None:
        # What no device holds goes first, since WiFi cannot supply it.
        packets = self.pack(group, group.lacking() or set(range(group.size)))
        return Xor(packets) if packets else None

    def local(self, group: Group) -> Xor | None:
        offers = {sender: self.pack(group, group.has(sender)) for sender in group.senders}
        senders = [sender for sender, packets in offers.items() if packets]
        if not senders:
            return None
        # A sender gains nothing from its own frame, so take one that needs little.
        fewest = min(map(group.needs, senders))
        # Under feedback each device decides for itself; `choose` gives all of them the same answer.
        sender = group.choose(sender for sender in senders if group.needs(sender) == fewest)
        return Xor(offers[sender], sender)

    def pack(self, group: Group, held: Set[int]) -> set[int]:
        demand = Counter(packet for device in group.devices for packet in group.wants(device) & held)
        has = [group.has(device) for device in group.devices]
        packets: set[int] = set()
        for packet in sorted(demand, key=lambda packet: (-demand[packet], packet)):
            if all(len((packets | {packet}) - known) <= 1 for known in has):
                packets.add(packet)
        return packets


def main() -> None:
    ns = load_ns3()
    ns.CommandLine().Parse(sys.argv)
    seed, run = ns.RngSeedManager.GetSeed(), ns.RngSeedManager.GetRun()
    schemes = ["most-wanted", "instant", "batch"]

    print("The paper's third example, in the slot model")
    wants = [{1, 2, 3, 5}, {1, 2, 3, 6, 8}, {1, 2, 4, 7, 9, 10}]
    for scheme in schemes:
        print(f"  {scheme:12} {run_slots(wants, scheme, seed).slots} slots")

    print(f"\n64 packets to five devices in ns-3, run {run}")
    scenario = Scenario(schemes=schemes, seed=seed, run=run, content={"packets": 64}, cellular={"loss": 0.4})
    for row in simulate(scenario).rows:
        print(f"  {row['scheme']:12} {row['total_ms']:.1f} ms")

    print(f"\nMean total_ms of three runs, from run {run} on")
    grid = scenario.with_values({"sweep": {"runs": 3, "cellular.loss": [0.2, 0.4]}})
    results = sweep(grid, jobs=1, progress=False)
    # A run that did not complete has no time, and a mean that skipped it would flatter its scheme.
    times = results.groupby(["scheme", "cellular.loss"], sort=False)["total_ms"]
    print(times.agg(lambda ms: ms.mean(skipna=False)).unstack().round(1))


if __name__ == "__main__":
    main()
